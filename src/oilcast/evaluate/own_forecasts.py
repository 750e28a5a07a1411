"""A user's own forecasts, scored with the same tables as the models'."""

import numpy as np
import pandas as pd
from scipy import interpolate, special

from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import month_range
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.ex_post import outcomes
from oilcast.data.provenance import Provenance
from oilcast.data.vintage import Vintage
from oilcast.evaluate.backtest import Backtest
from oilcast.evaluate.own_tables import checked_forecasts, quantile_levels
from oilcast.evaluate.tables import score_tables

_GRID = special.ndtri((np.arange(1000) + 0.5) / 1000)
# A model that typically misses the last price by the first factor is in another unit; so is
# a single forecast that misses it by the second.
_WRONG_UNIT, _WRONG_ROW = 5.0, 25.0


def _log_draws(rows: pd.DataFrame, levels: dict[str, float]) -> Vector:
    """Draws as given, or quantiles joined by normal pieces, which also give the tails."""
    if "draw" in rows and rows["draw"].notna().any():
        return np.log(rows["draw"].dropna().to_numpy())
    known = {
        level: rows[name].iloc[0]
        for name, level in levels.items()
        if 0 < level < 1 and rows[name].iloc[0] > 0
    }
    if len(known) < 2:
        return np.empty(0)
    return np.asarray(
        interpolate.make_interp_spline(
            special.ndtri(list(known)), np.log(list(known.values())), k=1
        )(_GRID)
    )


def _predictive(rows: pd.DataFrame, config: Config) -> Predictive:
    levels, point = quantile_levels(rows), np.full((len(config.targets), config.horizons), np.nan)
    found = {}
    for (target, horizon), cell in rows.groupby(["target", "horizon"]):
        place = config.targets.index(target), horizon - 1
        draws = _log_draws(cell, levels)
        found[place] = draws if len(draws) > 1 else draws[:0]
        stated = [
            price for name in ("point", "q50") if name in cell for price in cell[name].dropna()
        ]
        point[place] = stated[0] if stated else np.exp(np.median(draws)) if len(draws) else np.nan
    size = max(1, *map(len, found.values()))
    padded, weights = np.full((*point.shape, size), np.nan), np.ones((*point.shape, size))
    for place, draws in found.items():
        if len(draws):
            padded[place] = np.pad(draws, (0, size - len(draws)), "edge")
            weights[place][len(draws) :] = 0.0
    return Predictive.of(padded, weights, point)


def _deflated(rows: pd.DataFrame, prices: list[str], vintage: Vintage) -> pd.DataFrame:
    for target in rows["target"].unique():
        if f"real_{target}" not in vintage or (
            "cpi" not in vintage and (rows["unit"] != "real").any()
        ):
            raise InputError(
                f"{rows.index[0]}: the data give no real {target} price at vintage {vintage.month}"
            )
    rows = rows.assign(last=[vintage[f"real_{target}"][-1] for target in rows["target"]])
    if (in_dollars := rows["unit"] != "real").any():
        inflation = vintage.expected_inflation(rows["horizon"].max())[rows["horizon"] - 1]
        level = vintage["cpi"][-1] * np.where(rows["unit"] == "nominal", 1 + inflation, 1.0)
        rows[prices] = rows[prices].div(np.where(in_dollars, level, 1.0), axis=0)
    return rows


def _check_units(rows: pd.DataFrame) -> None:
    typical = rows.groupby(["model", "target"])["ratio"].transform("median")
    for ratios, limit in ((typical, _WRONG_UNIT), (rows["ratio"], _WRONG_ROW)):
        if len(wrong := ratios[~ratios.between(1 / limit, limit)]):
            raise InputError(
                f"{wrong.index[0]}: the forecast is about {wrong.iloc[0]:.3g} times the real "
                "price, which is dollars over the CPI; for dollars, add a column `unit` that says "
                "nominal"
            )


def score_forecasts(
    frame: pd.DataFrame, archive: Archive, config: Config
) -> tuple[dict[str, pd.DataFrame], str]:
    """The tables, and the kind of data that the benchmarks in them rest on."""
    frame, prices = checked_forecasts(frame, config)
    months = month_range(frame["vintage"].min(), frame["vintage"].max())
    happened = outcomes(archive.folder, config.evaluation.last_outcome, config.targets)
    record = Backtest(list(frame["model"].unique()), months, happened, config)
    provenance, ratios = Provenance(archive.folder), []
    for month, given in frame.groupby("vintage"):
        assembly = archive.assemble(month)
        for target in given["target"].unique():
            assembly.refuse_gaps(f"real_{target}")
        provenance.count(assembly, [f"real_{target}" for target in config.targets])
        record.add_vintage(assembly.vintage)
        rows = _deflated(given, prices, assembly.vintage)
        ratios.append(
            rows[["model", "target"]].assign(ratio=rows[prices].median(axis=1) / rows["last"])
        )
        for model, own in rows.groupby("model"):
            record.add(model, month, _predictive(own, config))
    _check_units(pd.concat(ratios))
    tables = score_tables(record.to_dataset(), archive.folder, config.evaluation, {})
    return tables, provenance.label
