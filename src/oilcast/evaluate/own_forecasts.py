"""A user's own forecasts, scored with the same tables as the models'."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import interpolate, special

from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import month_range
from oilcast.config.run import Evaluation
from oilcast.data.archive import Archive
from oilcast.data.hindsight import outcomes
from oilcast.data.market import HORIZONS, TARGETS
from oilcast.data.provenance import Provenance
from oilcast.data.read import cells
from oilcast.data.read.grids import read_grids
from oilcast.data.read.layouts.tidy import record_dates, records
from oilcast.data.read.table import find_header, labels
from oilcast.data.vintage import Vintage
from oilcast.evaluate.record import Record
from oilcast.evaluate.tables import score_tables
from oilcast.models.base import REAL_PRICES

_QUANTILE = re.compile(r"q(\d\d?)(?:_(\d+))?")
_KEY = ["model", "vintage", "target", "horizon"]
_GRID = special.ndtri((np.arange(1000) + 0.5) / 1000)
_WRONG_UNIT = (
    5.0  # Forecasts that typically miss the last price by this factor are in another unit.
)


def read_forecasts(path: Path) -> pd.DataFrame:
    """The file as a frame whose index names each row's place."""
    for grid in read_grids(path):
        header = find_header(grid, ["vintage", "horizon"])
        names = labels(grid, header) if header is not None else []
        prices = [name for name in names if name in ("point", "draw") or _QUANTILE.fullmatch(name)]
        texts = [name for name in ("model", "target", "unit") if name in names]
        found = records(grid, "vintage", "horizon", *prices, *texts)
        if found is not None and prices and len(found):
            places = [grid.place(line) for line in found.index]
            mark = cells.decimal_mark(found[prices].to_numpy().ravel()) or (
                "." if grid.delimiter == "," else None
            )
            columns = {
                name: cells.numbers(list(found[name]), mark, places.__getitem__)
                for name in ["horizon", *prices]
            }
            frame = pd.DataFrame(
                columns | {"vintage": record_dates(grid, found["vintage"]), "model": path.stem},
                places,
            )
            return frame.assign(
                **{name: [str(cell).strip() for cell in found[name]] for name in texts}
            )
    raise InputError(
        f"{path}: needs the columns vintage, horizon, and one of point, draw or q05, q50, ..."
    )


def _levels(frame: pd.DataFrame) -> dict[str, float]:
    found = {name: _QUANTILE.fullmatch(str(name)) for name in frame}
    levels = {name: float(f"{m[1]}.{m[2] or 0}") / 100 for name, m in found.items() if m}
    return dict(sorted(levels.items(), key=lambda item: item[1]))


def _checked(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    prices = [name for name in ("point", "draw") if name in frame] + list(_levels(frame))
    if not prices or not {"vintage", "horizon"} <= set(frame):
        raise InputError(
            "forecasts need the columns vintage, horizon, and one of point, draw or q05, q50, ..."
        )
    frame = frame.assign(
        **{
            k: v
            for k, v in {"model": "own", "target": "rac", "unit": "real"}.items()
            if k not in frame
        }
    )
    frame = frame.assign(target=frame["target"].str.lower(), unit=frame["unit"].str.lower())
    frame["vintage"] = pd.PeriodIndex(frame["vintage"].astype(str), freq="M")
    faults = {
        f"the horizon must be a whole number from 1 to {HORIZONS}": ~frame["horizon"].isin(
            range(1, HORIZONS + 1)
        ),
        f"the target must be one of {', '.join(TARGETS)}": ~frame["target"].isin(TARGETS),
        "the unit must be real or nominal": ~frame["unit"].isin(["real", "nominal"]),
        "prices must be positive": (frame[prices] <= 0).any(axis=1),
        "the quantiles cross": (frame[list(_levels(frame))].diff(axis=1) < 0).any(axis=1),
        "a second forecast for this vintage and horizon": frame.duplicated(_KEY)
        & ~frame.duplicated([*_KEY, *prices])
        & ("draw" not in frame),
    }
    for cause, rows in faults.items():
        if rows.any():
            raise InputError(f"{rows.idxmax()}: {cause}")
    return frame.astype({"horizon": int}), prices


def _log_draws(rows: pd.DataFrame, levels: dict[str, float]) -> Vector:
    """Draws as given, or quantiles joined by normal pieces, which also give the tails."""
    if "draw" in rows:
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


def _predictive(rows: pd.DataFrame) -> Predictive:
    levels, point = _levels(rows), np.full((len(TARGETS), HORIZONS), np.nan)
    found = {}
    for (target, horizon), cell in rows.groupby(["target", "horizon"]):
        place = TARGETS.index(target), horizon - 1
        found[place] = draws = _log_draws(cell, levels)
        stated = [
            cell[name].iloc[0]
            for name in ("point", "q50")
            if name in cell and cell[name].iloc[0] > 0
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
            "cpi" not in vintage and (rows["unit"] == "nominal").any()
        ):
            raise InputError(
                f"{rows.index[0]}: the data give no real {target} price at vintage {vintage.month}"
            )
    rows = rows.assign(last=[vintage[f"real_{target}"][-1] for target in rows["target"]])
    if (nominal := rows["unit"] == "nominal").any():
        level = vintage["cpi"][-1] * (1 + vintage.expected_inflation()[rows["horizon"] - 1])
        rows[prices] = rows[prices].div(np.where(nominal, level, 1.0), axis=0)
    return rows


def score_forecasts(
    frame: pd.DataFrame, archive: Archive, settings: Evaluation
) -> tuple[dict[str, pd.DataFrame], str]:
    """The tables, and the kind of data that the benchmarks in them rest on."""
    frame, prices = _checked(frame)
    months = month_range(frame["vintage"].min(), frame["vintage"].max())
    record = Record(
        list(frame["model"].unique()), months, outcomes(archive.folder, settings.last_outcome)
    )
    provenance, ratios = Provenance(archive.folder), []
    for month, given in frame.groupby("vintage"):
        assembly = archive.assemble(month)
        provenance.count(assembly, REAL_PRICES)
        record.add_vintage(assembly.vintage)
        rows = _deflated(given, prices, assembly.vintage)
        ratios.append(rows[prices].mean(axis=1) / rows["last"])
        for model, own in rows.groupby("model"):
            record.add(model, month, _predictive(own))
    if not 1 / _WRONG_UNIT < (typical := pd.concat(ratios).median()) < _WRONG_UNIT:
        raise InputError(
            f"{frame.index[0]}: the forecasts are about {typical:.3g} times the real price, "
            "which is dollars over the CPI; for dollars, add a column `unit` that says nominal"
        )
    return score_tables(record.to_dataset(), archive.folder, settings, {}), provenance.label
