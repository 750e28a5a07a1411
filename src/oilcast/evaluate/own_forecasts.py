"""Scoring a user's own forecasts with the same tables as the models'."""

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
from oilcast.evaluate.own_checks import validate_forecasts
from oilcast.evaluate.own_headers import quantile_levels
from oilcast.evaluate.tables import score_tables

# A forecast given as quantiles becomes 1000 draws, at the normal scores of even probabilities.
_NORMAL_SCORES = special.ndtri((np.arange(1000) + 0.5) / 1000)
# Forecasts that miss the last real price by more than these factors must be in another unit.
_MAX_MEDIAN_RATIO = 5.0  # for the median over a model's forecasts of one target
_MAX_SINGLE_RATIO = 25.0  # for any one forecast


def _log_draws(rows: pd.DataFrame, levels: dict[str, float]) -> Vector:
    """Return draws of the log price from the rows of one forecast, or none if it has no density.

    Draws are used as given. Quantiles, whose probabilities are in `levels`, are interpolated and
    extrapolated linearly in their normal scores, so that the log price is piecewise normal.
    """
    if "draw" in rows and rows["draw"].notna().any():
        return np.log(rows["draw"].dropna().to_numpy())
    probabilities = []
    quantiles = []
    for column, probability in levels.items():
        quantile = rows[column].iloc[0]
        if 0 < probability < 1 and quantile > 0:  # A missing quantile is NaN, and fails this too.
            probabilities.append(probability)
            quantiles.append(quantile)
    if len(quantiles) < 2:
        return np.empty(0)
    log_price_at = interpolate.make_interp_spline(
        special.ndtri(probabilities), np.log(quantiles), k=1
    )
    return np.asarray(log_price_at(_NORMAL_SCORES))


def _point_forecast(rows: pd.DataFrame, log_draws: Vector) -> float:
    """Return one forecast's stated point, else its stated median, else the median of its draws."""
    for column in ("point", "q50"):
        if column in rows and rows[column].notna().any():
            return float(rows[column].dropna().iloc[0])
    if len(log_draws) == 0:
        return np.nan
    return float(np.exp(np.median(log_draws)))


def _build_predictive(rows: pd.DataFrame, config: Config) -> Predictive:
    """Turn a user's rows for one model and vintage, in real prices, into a `Predictive`.

    Targets and horizons without a row are NaN. All forecasts must have equally many draws, so the
    shorter ones are padded with draws of weight zero.
    """
    levels = quantile_levels(rows)
    point = np.full((len(config.targets), config.horizons), np.nan)
    draws_by_cell = {}
    for (target, horizon), forecast_rows in rows.groupby(["target", "horizon"]):
        cell = (config.targets.index(target), horizon - 1)
        log_draws = _log_draws(forecast_rows, levels)
        point[cell] = _point_forecast(forecast_rows, log_draws)
        if len(log_draws) > 1:  # A single draw is no density.
            draws_by_cell[cell] = log_draws

    draw_count = max(map(len, draws_by_cell.values()), default=1)
    draws = np.full((*point.shape, draw_count), np.nan)
    weights = np.ones(draws.shape)
    for cell, log_draws in draws_by_cell.items():
        draws[cell] = np.pad(log_draws, (0, draw_count - len(log_draws)), mode="edge")
        weights[cell][len(log_draws) :] = 0.0
    return Predictive.from_draws(draws, weights, point=point)


def _deflate(rows: pd.DataFrame, price_columns: list[str], vintage: Vintage) -> pd.DataFrame:
    """Return a copy of one vintage's rows with all prices real, that is, divided by the CPI.

    Dollars of the vintage's month are divided by its last CPI, and nominal dollars by the CPI that
    it expects at their horizon. An InputError is raised if the vintage lacks the series needed.
    """
    in_dollars = rows["unit"] != "real"
    lacks_needed_cpi = in_dollars.any() and "cpi" not in vintage
    for target in rows["target"].unique():
        if f"real_{target}" not in vintage or lacks_needed_cpi:
            raise InputError(
                f"{rows.index[0]}: the data give no real {target} price at vintage {vintage.month}"
            )
    rows = rows.copy()
    if in_dollars.any():
        inflation_by_horizon = vintage.expected_inflation(rows["horizon"].max())
        inflation = inflation_by_horizon[rows["horizon"] - 1]
        cpi = vintage["cpi"][-1] * np.where(rows["unit"] == "nominal", 1 + inflation, 1.0)
        deflator = np.where(in_dollars, cpi, 1.0)
        rows[price_columns] = rows[price_columns].div(deflator, axis=0)
    return rows


def _ratios_to_last_price(
    rows: pd.DataFrame, price_columns: list[str], vintage: Vintage
) -> pd.DataFrame:
    """Return each row's model, target, and `ratio` of its median price to the vintage's last."""
    last_price = np.array([vintage[f"real_{target}"][-1] for target in rows["target"]])
    median_forecast = rows[price_columns].median(axis=1)
    return rows[["model", "target"]].assign(ratio=median_forecast / last_price)


def _refuse_wrong_units(ratios: pd.DataFrame) -> None:
    """Raise an InputError if forecasts are so far from the last real price that the unit is wrong.

    `ratios` has each forecast's `model`, `target` and `ratio` to that price.
    """
    median_ratio = ratios.groupby(["model", "target"])["ratio"].transform("median")
    for ratio, limit in ((median_ratio, _MAX_MEDIAN_RATIO), (ratios["ratio"], _MAX_SINGLE_RATIO)):
        wrong = ratio[~ratio.between(1 / limit, limit)]
        if len(wrong):
            raise InputError(
                f"{wrong.index[0]}: the forecast is about {wrong.iloc[0]:.3g} times the real "
                "price, which is dollars over the CPI; for dollars, add a column `unit` that says "
                "nominal"
            )


def score_forecasts(
    frame: pd.DataFrame, archive: Archive, config: Config
) -> tuple[dict[str, pd.DataFrame], str]:
    """Validate a user's table of forecasts, and score it against outcomes and benchmarks.

    It returns the tables of accuracy by name, and a label for the kind of data, such as real-time,
    that the benchmarks rest on. The index of `frame` names the rows in error messages.
    """
    frame, price_columns = validate_forecasts(frame, config)
    models = list(frame["model"].unique())
    months = month_range(frame["vintage"].min(), frame["vintage"].max())
    actual_prices = outcomes(
        archive.folder, last=config.evaluation.last_outcome, targets=config.targets
    )
    backtest = Backtest(models, months, actual_prices, config)
    provenance = Provenance(archive.folder)

    ratios = []
    for month, rows in frame.groupby("vintage"):
        assembly = archive.assemble(month)
        for target in rows["target"].unique():
            assembly.raise_if_refused(f"real_{target}")
        provenance.count(assembly, [f"real_{target}" for target in config.targets])
        backtest.add_vintage(assembly.vintage)
        real_rows = _deflate(rows, price_columns, assembly.vintage)
        ratios.append(_ratios_to_last_price(real_rows, price_columns, assembly.vintage))
        for model, model_rows in real_rows.groupby("model"):
            backtest.add_forecast(model, month, _build_predictive(model_rows, config))
    _refuse_wrong_units(pd.concat(ratios))

    tables = score_tables(backtest.to_dataset(), archive.folder, config.evaluation, equal_pools={})
    return tables, provenance.label
