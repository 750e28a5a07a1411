"""All that a model may see."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.common.display import Summarised, Summary
from oilcast.common.months import Month
from oilcast.config.targets import USUAL_HORIZONS, OwnSeries
from oilcast.data.curve import Curve

INFLATION_START = Month("1986-07", "M")
_MIN_INFLATION_MONTHS = 12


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
    """How many of each series' last months are nowcasts, and not published values."""
    paths: dict[str, Vector] = field(default_factory=dict)
    """Others' published forecasts, as changes of a log real price 1 to 24 months on."""
    curves: dict[str, Curve] = field(default_factory=dict)
    """The futures curves `wti_curve` and `brent_curve`. A curve may have no quotes."""
    declared: dict[str, OwnSeries] = field(default_factory=dict)
    """The columns of your own that its data were loaded with, so that `fit` knows them too."""

    def __getitem__(self, name: str) -> Vector:
        return self.series[name]

    def __contains__(self, name: str) -> bool:
        return name in self.series

    def _summary(self) -> Summary:
        """Return the table that a notebook shows: each series' start, last value and nowcasts."""
        rows = []
        for name, values in self.series.items():
            if len(values):
                first_month = self.month - len(values) + 1
                rows.append((name, first_month, values[-1], self.nowcast_months.get(name, 0)))
        table = pd.DataFrame(rows, columns=["series", "from", "last value", "months nowcast"])
        title = f"The data as known at the end of {self.month}"
        return Summary(title, table, ["to_frame() gives every month."], "{:.6g}")

    def matrix(self, *names: str) -> Matrix:
        """Return these series as columns, shaped (months, series), over the months they share."""
        shared_months = min(len(self[name]) for name in names)
        return np.column_stack([self[name][-shared_months:] for name in names])

    def to_frame(self) -> pd.DataFrame:
        """Return a row per month and a column per series, with NaN before a series starts."""
        longest = max(map(len, self.series.values()), default=0)
        months = pd.period_range(end=self.month, periods=longest, freq="M", name="month")
        columns = {
            name: pd.Series(values, months[-len(values) :]) for name, values in self.series.items()
        }
        return pd.DataFrame(columns, months)

    def select(self, names: Iterable[str]) -> "Vintage":
        """Return a vintage with only these series, paths and curves. Other names are ignored."""
        names = list(names)
        series = {name: self[name] for name in names if name in self}
        return Vintage(
            month=self.month,
            series=series,
            nowcast_months={name: self.nowcast_months.get(name, 0) for name in series},
            paths={name: path for name, path in self.paths.items() if name in names},
            curves={name: curve for name, curve in self.curves.items() if name in names},
        )

    def digest(self) -> str:
        """Return a short hash of the month, the series with their nowcasts, paths and curves."""
        hasher = hashlib.sha256(str(self.month).encode())
        for name in sorted(self.series):
            hasher.update(f"{name} {len(self[name])} {self.nowcast_months.get(name, 0)}".encode())
            hasher.update(self[name].tobytes())
        for name in sorted(self.paths):
            hasher.update(name.encode() + self.paths[name].tobytes())
        for name, curve in sorted(self.curves.items()):
            if curve.quotes:
                numbers = np.append(curve.maturities, curve.carried_prices() / curve.spot)
                hasher.update(name.encode() + numbers.tobytes())
        return hasher.hexdigest()[:20]

    def expected_inflation(self, horizons: int = USUAL_HORIZONS) -> Vector:
        """Return cumulative inflation over 1 to `horizons` months, as fractions.

        The CPI's mean monthly rate so far is compounded, as in the thesis's equation 2.4.
        """
        monthly_rate = mean_inflation(self["cpi"], end=self.month.ordinal)
        return (1 + monthly_rate) ** np.arange(1, horizons + 1) - 1


def mean_inflation(cpi: Vector, *, end: int) -> float:
    """Return the mean monthly log change of a CPI whose last month has the ordinal `end`.

    The mean is taken since 1986-07, or over all of `cpi` if it starts later or if that would give
    less than a year. A single value gives 0.
    """
    changes_available = len(cpi) - 1
    changes_since_start = end - INFLATION_START.ordinal
    if changes_since_start >= _MIN_INFLATION_MONTHS:
        changes = min(changes_since_start, changes_available)
    else:
        changes = changes_available
    if changes == 0:
        return 0.0
    return float(np.log(cpi[-1] / cpi[-1 - changes]) / changes)
