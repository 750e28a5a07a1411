"""One issue of EIA's Short-Term Energy Outlook, in which history and forecasts share a row."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month, month_at


class Row(NamedTuple):
    code: str
    lag: int  # Its last reported month is this far before the issue's; later ones are estimates.
    factor: float = 1.0  # to the series' unit
    plus_reserve: bool = False  # EIA prints commercial stocks


ROWS = {
    "rac": Row("raimuus", 4),
    "wti": Row("wtipuus", 1),
    "brent": Row("brepuus", 1),
    "cpi": Row("cicpius", 2, 100.0),
    "production": Row("copr_world", 4, 1e3),
    "us_ip": Row("zotoius", 2),
    "us_crude_stocks": Row("cosxpus", 3, plus_reserve=True),
    "us_petroleum_stocks": Row("pasxpus", 3, plus_reserve=True),
    "oecd_petroleum_stocks": Row("pasc_oecd_t3", 4, plus_reserve=True),
}
RESERVE = "cosqpus"
CODES = {RESERVE, *(row.code for row in ROWS.values())}
PROXIES = {
    "oecd_petroleum_stocks": (
        "OECD commercial stocks plus the US strategic reserve, without other public stocks"
    )
}


@dataclass(frozen=True)
class SteoRelease:
    month: Month
    start: int  # the ordinal of every row's first month
    rows: dict[str, Vector]  # by EIA's code, in EIA's units

    @classmethod
    def of(cls, month: Month, table: pd.DataFrame) -> "SteoRelease":
        """From a row per month and a column per code."""
        table = table.reindex(pd.period_range(table.index.min(), table.index.max()))
        rows = {str(code): values.to_numpy(float) for code, values in table.items()}
        return cls(month, table.index[0].ordinal, rows)

    def values(self, series: str) -> Vector | None:
        """History, estimates and forecasts from `start` on, in the series' own unit."""
        row = ROWS[series]
        if row.code not in self.rows:
            return None
        reserve = self.rows.get(RESERVE, np.nan) if row.plus_reserve else 0.0
        return (self.rows[row.code] + reserve) * row.factor

    def series(self, name: str) -> pd.Series:
        """The same by month; empty if this issue does not print it."""
        values = self.values(name)
        values = np.empty(0) if values is None else values
        return pd.Series(
            values, pd.period_range(month_at(self.start), periods=len(values))
        ).dropna()

    def reported(self, name: str) -> pd.Series:
        return self.series(name)[: self.month - ROWS[name].lag]

    def real_prices(self, target: str, first: Month, months: int) -> Vector:
        """EIA's prices over its own CPI, NaN where it gives none."""
        prices, cpi = self.values(target), self.values("cpi")
        if prices is None or cpi is None or first.ordinal < self.start:
            return np.full(months, np.nan)
        real = (prices / cpi)[first.ordinal - self.start :]
        return np.append(real, np.full(months, np.nan))[:months]
