"""The sections that show the backtest itself: every model's forecasts, and the pools' weights."""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.months import Month
from oilcast.report.chart import (
    BY_CELL,
    BY_MODEL,
    OBSERVED_PRICE,
    POINT_FORECAST,
    PREDICTION_INTERVAL_68,
    PREDICTION_INTERVAL_90,
    STEO_FORECAST,
    Chart,
    Layer,
    Section,
)
from oilcast.report.newest import INTERVAL_QUANTILES
from oilcast.report.results import Results

_FAN_LAYERS = (PREDICTION_INTERVAL_90, PREDICTION_INTERVAL_68, POINT_FORECAST, OBSERVED_PRICE)


def backtest_rows(results: Results) -> pd.DataFrame:
    """Gather every forecast, the prices around each vintage and the newest STEO in one table.

    Each row has a `target`, a `vintage`, a `horizon` and the `month` that it is for. Only the
    models' forecasts have a `model`, so a chart shows the other rows whichever model is chosen.
    Prices are real, in the unit `Results.dollars`. Times `price_level` they are nominal.
    """
    backtest = results.forecasts
    base_cpi = results.dollars.factor
    parts = [
        _forecast_rows(backtest, base_cpi=base_cpi),
        _recent_price_rows(backtest, base_cpi=base_cpi),
        _outcome_rows(backtest, base_cpi=base_cpi),
    ]
    headline = results.tables.get("outlook", pd.DataFrame())
    if len(headline) and headline["eia"].notna().any():
        parts.append(_steo_rows(headline, results.newest_vintage))

    rows = pd.concat(parts, ignore_index=True)
    vintages = rows["vintage"].to_numpy().astype("datetime64[M]")
    rows["month"] = (vintages + rows["horizon"].to_numpy()).astype(str)
    rows["vintage"] = vintages.astype(str)
    return rows


def _forecast_rows(backtest: xr.Dataset, *, base_cpi: float) -> pd.DataFrame:
    """A row for each forecast: its point, its quantiles, and its chances of an extreme price.

    Prices are in dollars of the month whose CPI is `base_cpi`. `price_level` is the CPI that the
    vintage expected for the month forecast, divided by `base_cpi`.
    """
    forecasts = backtest[["chance_high", "chance_low"]].round(2)
    for column, probability in INTERVAL_QUANTILES.items():
        forecasts[column] = backtest["quantiles"].sel(probability=probability, drop=True) * base_cpi
    forecasts["point"] = backtest["point"] * base_cpi
    expected_cpi = backtest["cpi"] * (1 + backtest["inflation"])
    forecasts["price_level"] = expected_cpi / base_cpi
    rows = forecasts.to_dataframe(dim_order=["model", "target", "vintage", "horizon"])
    return rows.dropna(subset="point").reset_index()


def _recent_price_rows(backtest: xr.Dataset, *, base_cpi: float) -> pd.DataFrame:
    """The `price` of the months up to each vintage, as known then, at horizons of zero or less.

    Prices are in dollars of the month whose CPI is `base_cpi`.
    """
    recent = (backtest["recent"] * base_cpi).to_dataset(name="price")
    # The first release did not store this CPI.
    recent["price_level"] = backtest.get("recent_cpi", np.nan) / base_cpi
    rows = recent.rename(month_offset="horizon").to_dataframe()
    return rows.dropna(subset="price").reset_index()


def _outcome_rows(backtest: xr.Dataset, *, base_cpi: float) -> pd.DataFrame:
    """The `price` that followed each vintage, in dollars of the month whose CPI is `base_cpi`.

    `was_high` and `was_low` are 1 where it passed the vintage's threshold for an extreme price.
    Elsewhere they are NaN, so that a chart draws a dot only where the event happened.
    """
    outcome = backtest["outcome"]
    was_high = outcome > backtest["high"]
    was_low = outcome < backtest["low"]
    outcomes = (outcome * base_cpi).to_dataset(name="price")
    outcomes["was_high"] = was_high.where(was_high)
    outcomes["was_low"] = was_low.where(was_low)
    # The first release did not store this CPI.
    outcomes["price_level"] = backtest.get("outcome_cpi", np.nan) / base_cpi
    return outcomes.to_dataframe().dropna(subset="price").reset_index()


def _steo_rows(headline: pd.DataFrame, vintage: Month) -> pd.DataFrame:
    """The STEO's forecast from the table `outlook`, as rows of the newest `vintage`.

    The table is in nominal dollars, and the rows are deflated to dollars of the vintage's month.
    """
    horizons = pd.PeriodIndex(headline["month"], freq="M").asi8 - vintage.ordinal
    columns = {
        "target": headline["target"],
        "vintage": vintage.start_time,
        "horizon": horizons,
        "eia": headline["eia"] / headline["inflation"],
        "price_level": headline["inflation"],
    }
    return pd.DataFrame(columns).dropna()


def past_forecasts_section(results: Results, rows: pd.DataFrame) -> Section:
    """Build the section that draws any model's forecasts. `rows` come from `backtest_rows`."""
    charts = [_fan_chart(results, rows), _forecasts_against_outcomes_chart(results, rows)]
    return Section("Earlier forecasts, and other models'", charts=charts)


def _fan_chart(results: Results, rows: pd.DataFrame) -> Chart:
    """Draw one vintage's forecasts at all horizons, with the prices before and after it."""
    layers = (*_FAN_LAYERS, STEO_FORECAST) if "eia" in rows else _FAN_LAYERS
    return Chart(
        "fan",
        title="Any model's forecast, from any vintage",
        caption="The price should fall in the darker prediction interval two times in three, and "
        "in the wider nine times in ten.",
        data=rows,
        select=("target", "model", "vintage"),
        x="month",
        layers=layers,
        x_label="month",
        y_label=results.dollars.unit,
        dollars=results.units,
    )


def _forecasts_against_outcomes_chart(results: Results, rows: pd.DataFrame) -> Chart:
    """Draw all vintages' forecasts at one horizon, with the prices that came about."""
    return Chart(
        "past_forecasts",
        title="Past forecasts against outcomes",
        caption="Each forecast stands at the month that it was for.",
        data=rows,
        select=BY_MODEL,
        x="month",
        layers=_FAN_LAYERS,
        x_label="month forecast",
        y_label=results.dollars.unit,
        dollars=results.units,
    )


def pool_weights_section(results: Results) -> Section:
    weights = Chart(
        "pool_weights",
        title="Each member's weight",
        caption="Weights use only outcomes that were published at the time.",
        data=results.tables["pool_weights"],
        select=(*BY_CELL, "pool"),
        x="vintage",
        layers=(Layer("line", "weight"),),
        x_label="vintage",
        y_label="weight",
        colour="member",
    )
    return Section("How the pools weigh their members", charts=[weights])
