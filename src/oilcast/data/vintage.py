"""All that a model may see."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.common.display import Summarised, Summary
from oilcast.common.months import Month
from oilcast.config.targets import USUAL_HORIZONS

INFLATION_START = Month("1986-07", "M")


@dataclass(frozen=True, repr=False)
class Vintage(Summarised):
    """The data as known at the end of `month`, with late series nowcast up to it.

    `vintage[name]` is an array that ends in that month and starts where the series does, and
    `name in vintage` says whether there is one. `to_frame()` gives them all, by month. Oil prices
    are dollars a barrel, and those named `real_` are dollars over the CPI.

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> print(vintage.month, vintage["wti"][-1].round(2), "wti_futures_1" in vintage)
    2008-06 133.88 False
    """

    month: Month
    series: dict[str, Vector]
    nowcast_months: dict[str, int] = field(default_factory=dict)
    paths: dict[str, Vector] = field(default_factory=dict)
    """Others' published forecasts, as changes of a log real price 1 to 24 months on."""

    def __getitem__(self, name: str) -> Vector:
        return self.series[name]

    def __contains__(self, name: str) -> bool:
        return name in self.series

    def _summary(self) -> Summary:
        rows = [
            (name, self.month - len(values) + 1, values[-1], self.nowcast_months.get(name, 0))
            for name, values in self.series.items()
            if len(values)
        ]
        table = pd.DataFrame(rows, columns=["series", "from", "last value", "months nowcast"])
        title = f"The data as known at the end of {self.month}"
        return Summary(title, table, ["to_frame() gives every month."], "{:.6g}")

    def matrix(self, *names: str) -> Matrix:
        """These series as columns, over the months that they share."""
        months = min(len(self[name]) for name in names)
        return np.column_stack([self[name][-months:] for name in names])

    def to_frame(self) -> pd.DataFrame:
        months = max(map(len, self.series.values()), default=0)
        index = pd.period_range(end=self.month, periods=months, freq="M", name="month")
        columns = {name: pd.Series(v, index[-len(v) :]) for name, v in self.series.items()}
        return pd.DataFrame(columns, index)

    def select(self, names: Iterable[str]) -> "Vintage":
        names = list(names)
        kept = {name: self[name] for name in names if name in self}
        late = {name: self.nowcast_months.get(name, 0) for name in kept}
        return Vintage(self.month, kept, late, {n: p for n, p in self.paths.items() if n in names})

    def digest(self) -> str:
        content = hashlib.sha256(str(self.month).encode())
        for name in sorted(self.series):
            content.update(f"{name} {len(self[name])} {self.nowcast_months.get(name, 0)}".encode())
            content.update(self[name].tobytes())
        for name in sorted(self.paths):
            content.update(name.encode() + self.paths[name].tobytes())
        return content.hexdigest()[:20]

    def expected_inflation(self, horizons: int = USUAL_HORIZONS) -> Vector:
        """Inflation over each horizon, at its mean rate so far (2.4)."""
        rate = mean_inflation(self["cpi"], self.month.ordinal)
        return (1 + rate) ** np.arange(1, horizons + 1) - 1


def mean_inflation(cpi: Vector, end: int) -> float:
    """Monthly, in logs, since 1986-07; over all history until that gives a year."""
    months = end - INFLATION_START.ordinal
    months = min(months if months >= 12 else len(cpi), len(cpi) - 1)
    return float(np.log(cpi[-1] / cpi[-1 - months]) / months) if months else 0.0
