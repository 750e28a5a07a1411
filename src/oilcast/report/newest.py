"""The newest forecast of each price, with its last two years: what the page opens with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.months import Month
from oilcast.data.calendars import last_day
from oilcast.report.results import Results

BANDS = {"q05": 0.05, "q16": 0.16, "q84": 0.84, "q95": 0.95}
PRICES = ["point", *BANDS, "eia", "price"]


@dataclass(frozen=True)
class Newest:
    target: str
    model: str
    vintage: Month  # the last whole month
    as_of: pd.Timestamp
    eia_issue: Month | None
    months: pd.DataFrame
    """`price` as observed, then forecasts, in `Results.dollars`; times `price_level`, nominal."""

    def prices(self, dollars: str) -> pd.DataFrame:
        level = self.months["price_level"] if dollars == "nominal" else 1.0
        return self.months[PRICES].mul(level, axis=0)

    @property
    def ahead(self) -> pd.PeriodIndex:
        return self.months.index[self.months["point"].notna()]

    @property
    def year_on(self) -> Month:
        """A year after the day of the forecast, or the nearest month that has one."""
        wanted = Month(self.as_of, "M") + 12
        return min(self.ahead, key=lambda month: abs((month - wanted).n))


def newest_forecasts(results: Results) -> list[Newest]:
    found = (_newest(results, target) for target in results.targets)
    return [newest for newest in found if newest]


def _newest(results: Results, target: str) -> Newest | None:
    today = results.tables.get("outlook", pd.DataFrame(columns=["target"]))
    today = today[today["target"] == target]
    last = Month(today["month"].iloc[0], "M") - 1 if len(today) else None
    if not (lead := results.lead_for(target, last)):
        return None
    model, vintage = lead
    record = results.forecasts.sel(model=model, target=target, vintage=vintage.start_time)
    factor, cpi = results.dollars[0], float(record["cpi"])
    past = pd.DataFrame(
        {
            "price": record["recent"].values * factor,
            "price_level": record["recent_cpi"].values / factor if results.has_nominal else np.nan,
        },
        pd.period_range(end=vintage, periods=record.sizes["month_offset"]),
    )
    if model == "outlook" and len(today):
        today = today.set_axis(pd.PeriodIndex(today["month"], freq="M"))
        level = today["inflation"] * cpi / factor
        future = today[["point", *BANDS, "eia"]].div(level, axis=0).assign(price_level=level)
        as_of, issue = pd.Timestamp(today["as_of"].iloc[0]), today.get("eia_issue", level[:0])
        eia_issue = Month(issue.iloc[0], "M") if issue.notna().any() else None
    else:
        columns = {name: record["quantiles"].sel(probability=p) for name, p in BANDS.items()}
        future = pd.DataFrame(
            {
                name: values.values * factor
                for name, values in (columns | {"point": record["point"]}).items()
            },
            pd.period_range(vintage + 1, periods=record.sizes["horizon"]),
        ).assign(eia=np.nan, price_level=cpi * (1 + record["inflation"].values) / factor)
        as_of, eia_issue = last_day(vintage), None
    months = pd.concat([past.dropna(subset="price"), future.dropna(subset="point")])
    return Newest(target, model, vintage, as_of, eia_issue, months.rename_axis("month"))
