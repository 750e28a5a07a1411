"""The signals that move the headline forecast away from the last price.

Each is defined here and nowhere else. To add one, subclass `Signal` and list it in `SIGNALS`. It
then enters the median, the series that `outlook` reads, the table of parts and the report.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES, MARKETS
from oilcast.data.curve import Curve, curve_name
from oilcast.data.market import MARKET_VARIABLES, futures_curve
from oilcast.data.vintage import Vintage
from oilcast.models.direct import horizon_numbers, last_months, published_changes
from oilcast.models.spreads import CURVES, futures_spreads
from oilcast.models.var import PRICE_POSITION, Var, market_frame
from oilcast.models.var_least_squares import iterated_mean

# The near contracts mostly repeat the spot price, so a curve gets its full weight only from here.
_PHASE_IN_MONTHS = 6


@dataclass(frozen=True)
class SignalInputs:
    """All that a signal may see."""

    vintage: Vintage
    config: Config
    horizons: int


class Signal:
    """One predictor's contribution to the forecast change in a log real price, weight included.

    In every method, `market` is the crude that the target follows: `wti` or `brent`.
    """

    name: ClassVar[str]
    """Its column in the table of parts."""
    label: ClassVar[str]
    """Its heading in printed tables."""
    description: ClassVar[str]
    """What a sentence calls it, as in "Pushing it up: futures prices"."""
    series: ClassVar[tuple[str, ...]]
    """The series of a vintage that it reads. It is shown no others."""

    def __init__(self, inputs: SignalInputs) -> None:
        self.inputs = inputs
        self.vintage = inputs.vintage
        self.horizons = inputs.horizons

    def current(self, market: str) -> Vector | None:
        """Today's contribution at each horizon, or None if there are no data for it."""
        raise NotImplementedError

    def history(self, market: str, months: int) -> Matrix | None:
        """Its contribution at each of the last `months` origins, shaped (month, horizon).

        The forecast's past errors, which set the width of its intervals, allow for it. A signal
        that cannot be rebuilt from one vintage returns None.
        """
        return None

    def missing_input(self, market: str) -> str | None:
        """What the forecast's notes say that it went without, if this signal lacks its data."""
        has_data = all(name in self.vintage for name in self.series)
        return None if has_data else self.label


class FuturesCurve(Signal):
    """The slope of the futures curve, less inflation, phased in over six months.

    A curve is flat in dollars beyond its last contract. WTI's is used where Brent has none.
    """

    name = "futures"
    label = "futures"
    description = "futures prices"
    series = (*map(curve_name, MARKETS), *CURVES, *MARKETS, "cpi")

    def current(self, market: str) -> Vector | None:
        if not self.vintage.curves:  # A vintage that a user made may have only monthly means.
            history = self.history(market, months=1)
            return None if history is None else history[-1]
        curve = curve_for(self.vintage, market)
        if curve is None or "cpi" not in self.vintage:
            return None
        nominal_slope = curve.log_spreads(self.horizons)
        return _phase_in(nominal_slope - self.vintage.expected_inflation(self.horizons))

    def history(self, market: str, months: int) -> Matrix | None:
        """The signal at past origins (month, horizon), from each month's mean curve.

        It is zero in months without one.
        """
        if not _has_monthly_curve(self.vintage, market):
            return None
        inflation = self.vintage.expected_inflation(self.horizons)
        real_slopes = np.zeros((months, self.horizons))
        # The market's own curve comes last, so that it overwrites WTI's wherever it is quoted.
        for source in dict.fromkeys(("wti", market)):
            if source in self.vintage:
                spreads = pd.DataFrame(futures_spreads(self.vintage, source, self.horizons))
                nominal_slopes = spreads.ffill(axis=1).to_numpy()
                slopes = last_months(nominal_slopes - inflation, months)
                real_slopes = np.where(slopes != 0, slopes, real_slopes)
        return _phase_in(real_slopes)

    def missing_input(self, market: str) -> str | None:
        """Never: `SteoPath` takes the curve's place, and says so if both are missing."""
        return None


class SteoPath(Signal):
    """Half the real change that EIA's newest STEO expects. It is used only without a curve."""

    name = "eia"
    label = "EIA's path"
    description = "EIA's expected path"
    series = tuple(f"eia_{market}" for market in MARKETS)

    # The STEO and no change count alike, since too few releases exist to estimate a weight.
    WEIGHT = 0.5

    def current(self, market: str) -> Vector | None:
        paths = self.vintage.paths
        path = paths.get(f"eia_{market}", paths.get("eia_wti"))
        if path is None or self._has_curve(market):
            return None
        return self.WEIGHT * _phase_in(_extend_flat(path, self.horizons))

    def missing_input(self, market: str) -> str | None:
        has_either = self._has_curve(market) or bool(self.vintage.paths)
        return None if has_either else "futures or EIA's forecast"

    def _has_curve(self, market: str) -> bool:
        return FuturesCurve(self.inputs).current(market) is not None


class RawMaterialsMomentum(Signal):
    """Half the real change in raw materials' prices over their last min(horizon, 3) months."""

    name = "raw_materials"
    label = "raw materials"
    description = "raw materials' prices"
    series = ("raw_materials", "cpi")

    WEIGHT = 0.5
    LONGEST_WINDOW = 3  # months

    def current(self, market: str) -> Vector | None:
        history = self.history(market, months=1)
        return None if history is None else history[-1]

    def history(self, market: str, months: int) -> Matrix | None:
        """The signal at past origins (month, horizon), from the changes published by each."""
        if self.missing_input(market):
            return None
        nominal_changes = published_changes(self.vintage, "raw_materials", self.horizons)
        real_changes = nominal_changes - self.vintage.expected_inflation(self.horizons)
        # Column k of the changes is over k + 1 months.
        windows = np.minimum(horizon_numbers(self.horizons), self.LONGEST_WINDOW)
        return self.WEIGHT * last_months(real_changes[:, windows - 1], months)


class MarketVar(Signal):
    """A quarter of the change in real RAC that the least-squares oil market VAR forecasts."""

    name = "var"
    label = "market VAR"
    description = "a model of the oil market"
    series = MARKET_VARIABLES

    WEIGHT = 0.25
    LAGS = 12

    @classmethod
    def model(cls, config: Config) -> Var:
        """The VAR on the oil market's four series, whatever variables the config gives others."""
        oil_market = {"targets": list(CRUDES), "var_variables": None}
        return Var(f"var-{cls.LAGS}", config.model_copy(update=oil_market), cls.LAGS)

    def current(self, market: str) -> Vector | None:
        return self._contribution

    def missing_input(self, market: str) -> str | None:
        return None if self._can_be_fitted() else "the oil market VAR"

    @cached_property
    def _contribution(self) -> Vector | None:
        """It is the same for every market, so the VAR is fitted once."""
        if not self._can_be_fitted():
            return None
        observed = market_frame(self.vintage).to_numpy()
        mean_path = iterated_mean(observed, lags=self.LAGS, horizons=self.horizons)
        log_price_change = mean_path[:, PRICE_POSITION] - observed[-1, PRICE_POSITION]
        return np.asarray(self.WEIGHT * log_price_change)

    def _can_be_fitted(self) -> bool:
        """Whether all four series are there, vary, and have twice the VAR's least length."""
        var = self.model(self.inputs.config)
        if var.lacks(self.vintage):
            return False
        values = self.vintage.matrix(*MARKET_VARIABLES)
        all_vary = bool(np.ptp(values, axis=0).min() > 1e-10)
        return all_vary and len(values) >= 2 * var.least_months()


def curve_for(vintage: Vintage, market: str) -> Curve | None:
    """The market's own futures curve if it has quotes, else WTI's if that has, else None."""
    curves = (vintage.curves.get(curve_name(source)) for source in (market, "wti"))
    return next((curve for curve in curves if curve and curve.quotes), None)


def _has_monthly_curve(vintage: Vintage, market: str) -> bool:
    """Whether the vintage has futures of this market or of WTI, and the CPI to deflate them."""
    contracts = (*futures_curve(market), *futures_curve("wti"))
    return "cpi" in vintage and any(name in vintage for name in contracts)


def _phase_in(changes: Matrix) -> Matrix:
    """Weight changes by min(horizon / 6, 1). The horizon is the last axis."""
    weights = np.minimum(horizon_numbers(changes.shape[-1]) / _PHASE_IN_MONTHS, 1)
    return np.asarray(weights * changes)


def _extend_flat(path: Vector, horizons: int) -> Vector:
    """Repeat a path's last value until it has this many horizons."""
    return np.pad(path, (0, horizons - len(path)), "edge")


# In the order in which tables show them.
SIGNALS: tuple[type[Signal], ...] = (FuturesCurve, SteoPath, RawMaterialsMomentum, MarketVar)
