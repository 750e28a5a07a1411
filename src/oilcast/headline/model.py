"""One forecast to act on: the month's last price, moved by three signals, with fat tails.

Its weights are fixed, since weights learnt in real time did worse in the design sample. Its
spread is learnt inside the vintage, from the errors that it would have made before.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.config.targets import CRUDES, MARKETS
from oilcast.data.market import MARKET_VARIABLES, futures_curve
from oilcast.data.vintage import Vintage
from oilcast.models.base import forecast_tree, market_of, priced_targets, with_student_law
from oilcast.models.benchmarks import MonthEnd, NoChange
from oilcast.models.direct import future_values, published_changes, steps, unit_paths
from oilcast.models.spreads import CURVES, futures_spreads
from oilcast.models.var import PRICE, Var, market_frame, with_few_draws

_MOMENTUM_WEIGHT, _MOMENTUM_MONTHS, _VAR_WEIGHT = 0.5, 3, 0.25
_EIA_WEIGHT = 0.5  # EIA's path and no change count alike: its record is too short to say more.
_FUTURES_MONTHS = 6  # The near contracts mostly repeat the spot price, so the curve phases in.
_FREEDOM = 6
_HALF_LIFE, _PERSISTENCE = 3, 0.85  # of volatility, in months and per month
_MEMORY, _MONTH_DAYS = 360, 21
FUTURES, EIA, RAW_MATERIALS, MARKET = "futures", "eia", "raw_materials", "var"


@dataclass(frozen=True)
class Rule:
    """The forecast of one log real price, by horizon: the start, plus signals, plus t shocks."""

    start: float
    signals: dict[str, Vector]
    centre: Vector
    spread: Vector


def phased_in(changes: Matrix) -> Matrix:
    return np.asarray(np.minimum(steps(changes.shape[-1]) / _FUTURES_MONTHS, 1) * changes)


def held_flat(path: Vector, horizons: int) -> Vector:
    return np.pad(path, (0, horizons - len(path)), "edge")


def mean_miss() -> float:
    """The mean absolute value of the shocks."""
    return float(np.abs(t_quantiles(10_000)).mean())


def _recent(values: Matrix, months: int) -> Matrix:
    """The last months of a signal, zero before it starts and wherever it is missing."""
    return np.pad(np.nan_to_num(values[-months:]), ((max(months - len(values), 0), 0), (0, 0)))


def t_quantiles(count: int) -> Vector:
    return np.asarray(special.stdtrit(_FREEDOM, (np.arange(count) + 0.5) / count))


class Outlook(NoChange):
    """The month's last price, moved by the futures curve, raw materials and the VAR.

        log p[t+h] = log last + min(h/6, 1) curve[h] + momentum[h]/2 + var[h]/4 + s[h] t(6)

    p is the real price. `curve` is the log futures price over spot, or else half the change that
    EIA forecasts; `momentum` is the change in log raw materials over their last min(h, 3) months;
    both are less inflation. `var` is the change that the VAR forecasts. A signal without data is
    zero. The scale s follows recent daily volatility. A price that follows no crude gets no signal.

    Example: oilcast.fit("outlook", vintage)
    """

    uses = (
        *MonthEnd.uses,
        *MARKET_VARIABLES,
        *("cpi", "raw_materials", *CURVES),
        *(name for market in MARKETS for name in (f"{market}_volatility", f"eia_{market}")),
    )

    def compile(self) -> None:
        self._var().compile()

    def went_without(self, vintage: Vintage, target: str, *, has_curve: bool = False) -> list[str]:
        if not (spot := market_of(self, target)):
            return ["any signal, as it follows no crude"]
        has_curve = has_curve or self._has_curve(vintage, spot)
        present = {
            "the month-end price": spot in vintage and f"{spot}_month_end" in vintage,
            "futures or EIA's forecast": has_curve or bool(vintage.paths),
            "raw materials": "raw_materials" in vintage and "cpi" in vintage,
            "the oil market VAR": self._has_market(vintage),
            "daily volatility": f"{spot}_volatility" in vintage,
        }
        return [name for name, there in present.items() if not there]

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        shocks, market = t_quantiles(self.draws)[self.ranks(rng)], self.market_signal(vintage, rng)
        rules = {t: self.rule(vintage, t, market) for t in priced_targets(self, vintage)}
        tree = forecast_tree(
            {target: rule.centre + rule.spread * shocks for target, rule in rules.items()},
            points={target: np.exp(rule.centre) for target, rule in rules.items()},
        )
        tree.attrs = {f"{t}_went_without": ", ".join(self.went_without(vintage, t)) for t in rules}
        return with_student_law(tree, {t: rule.spread for t, rule in rules.items()}, _FREEDOM)

    def ranks(self, rng: Generator) -> Indices:
        """Each horizon gets the exact quantiles, in the order of a random walk's paths."""
        return unit_paths(self.draws, self.horizons, rng).argsort(axis=0).argsort(axis=0)

    def rule(
        self, vintage: Vintage, target: str, market: Vector, since: Vector | None = None
    ) -> Rule:
        """`since` holds the daily log changes after the vintage's month, if any are known."""
        start, happened = self._record(vintage, target)
        gap, past = self._signals(vintage, target, len(start))
        predicted, scale = sum(past.values(), gap), self._scales(vintage, target, len(start), since)
        # Mean absolute errors set the spread, as one crash would dominate squared ones.
        misses = np.nanmean(np.abs(happened - predicted) / scale[:-1], axis=0)
        # Long horizons have few independent errors, so none is trusted to beat a shorter one's.
        spread = np.maximum.accumulate(misses) * scale[-1] / mean_miss()
        # These two have no record inside the vintage.
        spot = market_of(self, target)
        today = {MARKET: _VAR_WEIGHT * market} if spot else {}
        path = vintage.paths.get(f"eia_{spot}", vintage.paths.get("eia_wti"))
        if spot and path is not None and not self._has_curve(vintage, spot):
            today[EIA] = _EIA_WEIGHT * phased_in(held_flat(path, self.horizons))
        signals = {name: values[-1] for name, values in past.items()} | today
        centre = start[-1] + predicted[-1] + sum(today.values())
        return Rule(start[-1] + gap[-1, 0], signals, centre, spread)

    def _has_curve(self, vintage: Vintage, spot: str) -> bool:
        curves = (*futures_curve(spot), *futures_curve("wti"))
        return "cpi" in vintage and any(name in vintage for name in curves)

    def _var(self) -> Var:
        market = {"targets": list(CRUDES), "var_variables": None}
        return Var("var-12", with_few_draws(self.config).model_copy(update=market), 12)

    def _has_market(self, vintage: Vintage) -> bool:
        if self._var().lacks(vintage):
            return False
        values = vintage.matrix(*MARKET_VARIABLES)
        varies = bool(np.ptp(values, axis=0).min() > 1e-10)
        return varies and len(values) >= 2 * self._var().least_months()

    def market_signal(self, vintage: Vintage, rng: Generator) -> Vector:
        if not self._has_market(vintage):
            return np.zeros(self.horizons)
        frame = market_frame(vintage)
        mean = self._var().simulate(frame, rng).mean_path
        assert mean is not None
        return np.asarray(mean[:, PRICE] - frame.iloc[-1, PRICE])

    def _record(self, vintage: Vintage, target: str) -> tuple[Vector, Matrix]:
        """Each month's log price as it would have been nowcast, and the change that followed."""
        price = np.log(vintage[f"real_{target}"])
        late = vintage.nowcast_months.get(target, vintage.nowcast_months.get(f"real_{target}", 0))
        start, published, spot = price.copy(), price.copy(), market_of(self, target)
        if late:
            published[-late:] = np.nan
            guide = np.log(vintage.series.get(f"real_{spot}", np.ones(len(price))))[-len(price) :]
            growth = guide[late:] - guide[:-late]
            start[len(price) - len(growth) :] = price[-len(guide) : -late] + growth
        if not np.isclose(start[-1], price[-1], rtol=0, atol=1e-9):
            start[-1] = price[-1]  # Today's nowcast may be better informed, as by EIA's estimates.
        happened = future_values(published, self.horizons) - start[:, None]
        month_ends = len(vintage.series.get(f"{spot}_month_end", price))
        months = min(max(month_ends, self.least_months()), _MEMORY)
        return start[-months:], happened[-months:]

    def _signals(
        self, vintage: Vintage, target: str, months: int
    ) -> tuple[Matrix, dict[str, Matrix]]:
        """The month's last price over its mean, and the signals, in logs (month, horizon)."""
        gap = MonthEnd("month_end", self.config).log_changes(vintage, target)
        curve, spot = np.zeros((months, self.horizons)), market_of(self, target)
        gap = np.zeros_like(curve) if gap is None else _recent(gap, months)
        signals: dict[str, Matrix] = {}
        if "cpi" not in vintage or not spot:
            return gap, signals
        inflation = vintage.expected_inflation(self.horizons)
        for market in (m for m in dict.fromkeys(("wti", spot)) if m in vintage):
            # A short curve is flat beyond its end, and WTI's stands in where Brent has none.
            spreads = pd.DataFrame(futures_spreads(vintage, market, self.horizons))
            slopes = _recent(spreads.ffill(axis=1).to_numpy() - inflation, months)
            curve = np.where(slopes != 0, slopes, curve)
        if "raw_materials" in vintage:
            reach = np.minimum(steps(self.horizons), _MOMENTUM_MONTHS) - 1
            past = published_changes(vintage, "raw_materials", self.horizons) - inflation
            signals[RAW_MATERIALS] = _MOMENTUM_WEIGHT * _recent(past[:, reach], months)
        if curve.any():
            signals[FUTURES] = phased_in(curve)
        return gap, signals

    def _scales(self, vintage: Vintage, target: str, months: int, since: Vector | None) -> Matrix:
        """Volatility up to each horizon, by month and then for today: recent fading into usual."""
        daily = vintage.series.get(f"{market_of(self, target)}_volatility")
        moves = np.diff(np.log(vintage[f"real_{target}"])) if daily is None else daily
        squares = np.pad(moves**2, (max(months - len(moves), 0), 0), "mean")[-months:]
        usual = squares.mean() + 1e-12
        recent = pd.Series(squares).ewm(halflife=_HALF_LIFE).mean().to_numpy()
        today = recent[-1]
        if since is not None and daily is not None:
            weight = 1 - 0.5 ** (len(since) / _MONTH_DAYS / _HALF_LIFE)
            today += weight * (np.mean(since**2) - today)
        recent = np.append(recent, today)
        fading = _PERSISTENCE ** steps(self.horizons)
        return np.sqrt(np.cumsum(usual + np.outer(recent - usual, fading), axis=1))
