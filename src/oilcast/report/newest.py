"""The newest forecast of each price, with its last two years: what the page opens with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.months import Month
from oilcast.data.calendars import last_day
from oilcast.report.results import YEAR_AHEAD, Results

# The edges of the 90% and the 68% prediction interval: each column, and its probability.
INTERVAL_QUANTILES = {"q05": 0.05, "q16": 0.16, "q84": 0.84, "q95": 0.95}
_FORECAST_COLUMNS = ["point", *INTERVAL_QUANTILES, "eia", "futures"]


@dataclass(frozen=True, kw_only=True)
class NewestForecast:
    """One target's newest forecast, joined to its recent observed prices."""

    target: str
    model: str
    vintage: Month
    """The last whole month."""
    as_of: pd.Timestamp
    steo_month: Month | None
    """The month of the STEO release that the column `eia` is from."""
    curve: str
    """Which futures curve it used, or why none. It is empty for a model other than `outlook`."""
    months: pd.DataFrame
    """A row for each month: first the observed `price`, then `point`, quantiles, `eia`, `futures`.

    All are real prices in the unit `Results.dollars`. Times `price_level` they are nominal.
    """

    def prices(self, dollars: str) -> pd.DataFrame:
        """The observed and forecast prices by month, in "real" or in "nominal" dollars."""
        price_level = self.months["price_level"] if dollars == "nominal" else 1.0
        return self.months[[*_FORECAST_COLUMNS, "price"]].mul(price_level, axis=0)

    @property
    def forecast_months(self) -> pd.PeriodIndex:
        return self.months.index[self.months["point"].notna()]

    @property
    def month_a_year_ahead(self) -> Month:
        """The month a year after the forecast's day, or the nearest one that has a forecast."""
        wanted = Month(self.as_of, "M") + YEAR_AHEAD
        return min(self.forecast_months, key=lambda month: abs((month - wanted).n))


def newest_forecasts(results: Results) -> list[NewestForecast]:
    """The newest forecast of each of the run's targets that has any forecast."""
    forecasts = [_newest_forecast(results, target) for target in results.targets]
    return [forecast for forecast in forecasts if forecast is not None]


def _newest_forecast(results: Results, target: str) -> NewestForecast | None:
    """Assemble a target's newest forecast, or return None if no model forecast it.

    The table `outlook` holds the headline forecast as of the day of the newest data, so it is used
    where that model leads. Otherwise the forecast is the backtest's, made at a month's end.
    """
    headline = results.tables.get("outlook", pd.DataFrame(columns=["target"]))
    headline = headline[headline["target"] == target]
    last_whole_month = Month(headline["month"].iloc[0], "M") - 1 if len(headline) else None
    lead = results.lead_for(target, latest=last_whole_month)
    if lead is None:
        return None

    stored = results.forecasts.sel(model=lead.model, target=target, vintage=lead.vintage.start_time)
    base_cpi = results.dollars.factor
    if lead.model == "outlook" and len(headline):
        future = _headline_months(headline, vintage_cpi=float(stored["cpi"]), base_cpi=base_cpi)
        as_of = pd.Timestamp(headline["as_of"].iloc[0])
        steo_month = _steo_month(headline)
        curve = _curve_note(headline)
    else:
        future = _backtest_months(stored, lead.vintage, base_cpi=base_cpi)
        as_of = last_day(lead.vintage)
        steo_month = None
        curve = ""

    past = _observed_months(results, stored, lead.vintage)
    months = pd.concat([past.dropna(subset="price"), future.dropna(subset="point")])
    return NewestForecast(
        target=target,
        model=lead.model,
        vintage=lead.vintage,
        as_of=as_of,
        steo_month=steo_month,
        curve=curve,
        months=months.rename_axis("month"),
    )


def _observed_months(results: Results, stored: xr.Dataset, vintage: Month) -> pd.DataFrame:
    """The real `price` and the `price_level` of the months up to a vintage, as known then.

    `stored` is the backtest at that vintage for one target. The price level is the month's CPI
    divided by the newest vintage's, and is NaN if the run did not store it.
    """
    base_cpi = results.dollars.factor
    price = stored["recent"].values * base_cpi
    price_level = stored["recent_cpi"].values / base_cpi if results.has_nominal else np.nan
    months = pd.period_range(end=vintage, periods=stored.sizes["month_offset"])
    return pd.DataFrame({"price": price, "price_level": price_level}, index=months)


def _headline_months(
    headline: pd.DataFrame, *, vintage_cpi: float, base_cpi: float
) -> pd.DataFrame:
    """Deflate one target's rows of the table `outlook` to real dollars, indexed by month.

    The table is in nominal dollars, and its `inflation` is each month's CPI divided by
    `vintage_cpi`. The result is in dollars of the month whose CPI is `base_cpi`, with the
    `price_level` that turns it back.
    """
    by_month = headline.set_axis(pd.PeriodIndex(headline["month"], freq="M"))
    price_level = by_month["inflation"] * vintage_cpi / base_cpi
    real_prices = by_month.reindex(columns=_FORECAST_COLUMNS).div(price_level, axis=0)
    return real_prices.assign(price_level=price_level)


def _backtest_months(stored: xr.Dataset, vintage: Month, *, base_cpi: float) -> pd.DataFrame:
    """Tabulate the backtest's forecast for one model, target and vintage, indexed by month.

    `stored` is in dollars over the CPI. The result is in dollars of the month whose CPI is
    `base_cpi`, with the `price_level` that makes it nominal. It has no STEO or curve.
    """
    real_prices = {}
    for column, probability in INTERVAL_QUANTILES.items():
        real_prices[column] = stored["quantiles"].sel(probability=probability).values * base_cpi
    real_prices["point"] = stored["point"].values * base_cpi
    expected_cpi = float(stored["cpi"]) * (1 + stored["inflation"].values)
    months = pd.period_range(vintage + 1, periods=stored.sizes["horizon"])
    table = pd.DataFrame(real_prices, index=months)
    return table.assign(eia=np.nan, futures=np.nan, price_level=expected_cpi / base_cpi)


def _curve_note(headline: pd.DataFrame) -> str:
    """What rows of the table `outlook` say about their futures curve. Older runs say nothing."""
    if "curve" not in headline or headline["curve"].isna().all():
        return ""
    return str(headline["curve"].iloc[0])


def _steo_month(headline: pd.DataFrame) -> Month | None:
    """The month of the STEO release that rows of the table `outlook` quote, if they quote one."""
    if "eia_issue" not in headline or headline["eia_issue"].isna().all():
        return None
    return Month(headline["eia_issue"].iloc[0], "M")
