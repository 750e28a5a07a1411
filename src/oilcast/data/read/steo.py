"""One release of EIA's Short-Term Energy Outlook (STEO), where history and forecasts share rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month, month_at
from oilcast.data.steo_calendar import usual_closing_day


class SteoRow(NamedTuple):
    """Where the STEO has one of our series, and how to read it."""

    code: str
    lag: int  # Its last reported month is this far before the release's; later ones are estimates.
    factor: float = 1.0  # to the series' unit
    plus_reserve: bool = False  # The STEO has commercial stocks, so the strategic reserve is added.


ROWS = {
    "rac": SteoRow("raimuus", lag=4),
    "wti": SteoRow("wtipuus", lag=1),
    "brent": SteoRow("brepuus", lag=1),
    "cpi": SteoRow("cicpius", lag=2, factor=100.0),
    "production": SteoRow("copr_world", lag=4, factor=1e3),
    "us_ip": SteoRow("zotoius", lag=2),
    "us_crude_stocks": SteoRow("cosxpus", lag=3, plus_reserve=True),
    "us_petroleum_stocks": SteoRow("pasxpus", lag=3, plus_reserve=True),
    "oecd_petroleum_stocks": SteoRow("pasc_oecd_t3", lag=4, plus_reserve=True),
}
RESERVE = "cosqpus"  # the code of the US strategic reserve
CODES = {RESERVE, *(row.code for row in ROWS.values())}
PROXIES = {
    "oecd_petroleum_stocks": (
        "OECD commercial stocks plus the US strategic reserve, without other public stocks"
    )
}


@dataclass(frozen=True)
class SteoRelease:
    """The rows that we read from the STEO of one month. Each has values for consecutive months."""

    month: Month
    start: int  # the ordinal of every row's first month
    rows: dict[str, Vector]  # by EIA's code, in EIA's units
    closed: pd.Timestamp | None = None  # the day on which its forecast closed, if it says

    @classmethod
    def from_table(
        cls, month: Month, table: pd.DataFrame, *, closed: pd.Timestamp | None = None
    ) -> "SteoRelease":
        """Make the release of `month` from a table with a row per month and a column per code."""
        table = table.reindex(pd.period_range(table.index.min(), table.index.max()))
        rows = {str(code): values.to_numpy(float) for code, values in table.items()}
        return cls(month, start=table.index[0].ordinal, rows=rows, closed=closed)

    @property
    def closing_day(self) -> pd.Timestamp:
        """The day on which EIA closed this forecast: the one that it states, or the usual one."""
        return self.closed or usual_closing_day(self.month)

    def values(self, series: str) -> Vector | None:
        """Return a series' history, estimates and forecasts from `start` on, in its own unit.

        The result is None if the release lacks its row, and NaN for stocks if it lacks the reserve.
        """
        row = ROWS[series]
        if row.code not in self.rows:
            return None
        reserve = self.rows.get(RESERVE, np.nan) if row.plus_reserve else 0.0
        return (self.rows[row.code] + reserve) * row.factor

    def series(self, name: str) -> pd.Series:
        """Return a series' history, estimates and forecasts by month; empty if it has no row."""
        values = self.values(name)
        if values is None:
            values = np.empty(0)
        months = pd.period_range(month_at(self.start), periods=len(values))
        return pd.Series(values, months).dropna()

    def reported(self, name: str) -> pd.Series:
        """Return a series' reported history by month, without EIA's estimates and forecasts."""
        last_reported = self.month - ROWS[name].lag
        return self.series(name)[:last_reported]

    def real_prices(self, target: str, first: Month, months: int) -> Vector:
        """Return EIA's price over its own CPI for `months` months from `first`.

        Months after the release's last are NaN. All are NaN if it lacks either row, or starts after
        `first`.
        """
        prices = self.values(target)
        cpi = self.values("cpi")
        result = np.full(months, np.nan)
        if prices is None or cpi is None or first.ordinal < self.start:
            return result
        offset = first.ordinal - self.start
        available = (prices / cpi)[offset : offset + months]
        result[: len(available)] = available
        return result
