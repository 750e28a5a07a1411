"""One forecast to act on: the month's last price, moved by three signals, with fat tails.

Its weights are fixed, since weights learnt in real time did worse in the design sample. Its
spread is learnt inside the vintage, from the errors that it would have made before.
"""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Matrix, Vector
from oilcast.data.market import HORIZONS, MARKET_VARIABLES, TARGETS, futures_curve
from oilcast.data.vintage import Vintage
from oilcast.models.base import forecast_tree
from oilcast.models.benchmarks import MonthEnd, NoChange
from oilcast.models.direct import STEPS, future_values, published_changes, spot_market, unit_paths
from oilcast.models.spreads import futures_spreads
from oilcast.models.var import PRICE, Var, briefly, market_frame

_MOMENTUM_WEIGHT, _MOMENTUM_MONTHS, _VAR_WEIGHT = 0.5, 3, 0.25
_FUTURES_MONTHS = 6  # The near contracts mostly repeat the spot price, so the curve phases in.
_FREEDOM = 6
_HALF_LIFE, _PERSISTENCE = 3, 0.85  # of volatility, in months and per month
_MEMORY = 360


def _recent(values: Matrix, months: int) -> Matrix:
    """The last months of a signal, zero before it starts and wherever it is missing."""
    return np.pad(np.nan_to_num(values[-months:]), ((max(months - len(values), 0), 0), (0, 0)))


def _t_quantiles(count: int) -> Vector:
    return np.asarray(special.stdtrit(_FREEDOM, (np.arange(count) + 0.5) / count))


class Outlook(NoChange):
    """The month's last price, moved by the futures curve, raw materials and the VAR.

        log p[t+h] = log last + min(h/6, 1) curve[h] + momentum[h]/2 + var[h]/4 + s[h] t(6)

    p is the real price. `curve` is the log futures price over spot, `momentum` the change in log
    raw materials over the last min(h, 3) months, both less inflation, and `var` the change that
    the VAR forecasts. A signal without data is zero. The scale s follows recent daily volatility.

    Example: oilcast.fit("outlook", vintage)
    """

    uses = (
        *MonthEnd.uses,
        *MARKET_VARIABLES,
        *("cpi", "raw_materials", "wti_volatility", "brent_volatility"),
        *futures_curve("wti"),
        *futures_curve("brent"),
    )

    def compile(self) -> None:
        self._var().compile()

    def went_without(self, vintage: Vintage, target: str) -> list[str]:
        spot = spot_market(target)
        curves = [
            name for market in (spot, "wti") for name in futures_curve(market) if name in vintage
        ]
        present = {
            "the month-end price": spot in vintage and f"{spot}_month_end" in vintage,
            "futures": bool(curves) and "cpi" in vintage,
            "raw materials": "raw_materials" in vintage and "cpi" in vintage,
            "the oil market VAR": self._has_market(vintage),
            "daily volatility": f"{spot}_volatility" in vintage,
        }
        return [name for name, there in present.items() if not there]

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        # Each horizon gets the exact quantiles, in the order of a random walk's paths.
        ranks = unit_paths(self.draws, rng).argsort(axis=0).argsort(axis=0)
        shocks, market = _t_quantiles(self.draws)[ranks], self._market_signal(vintage, rng)
        draws, points, without = {}, {}, {}
        for target in (t for t in TARGETS if f"real_{t}" in vintage):
            start, happened = self._record(vintage, target)
            predicted = self._signals(vintage, target, len(start))
            scale = self._scales(vintage, target, len(start))
            # Mean absolute errors set the spread, as one crash would dominate squared ones.
            misses = np.nanmean(np.abs(happened - predicted) / scale, axis=0)
            # Long horizons have few independent errors, so none is trusted to beat a shorter one's.
            spread = np.maximum.accumulate(misses) * scale[-1] / np.abs(_t_quantiles(10_000)).mean()
            centre = start[-1] + predicted[-1] + _VAR_WEIGHT * market
            draws[target], points[target] = centre + spread * shocks, np.exp(centre)
            without[f"{target}_went_without"] = ", ".join(self.went_without(vintage, target))
        tree = forecast_tree(draws, points=points)
        tree.attrs = without
        return tree

    def _var(self) -> Var:
        return Var("var-12", briefly(self.config), 12)

    def _has_market(self, vintage: Vintage) -> bool:
        if self._var().lacks(vintage):
            return False
        values = vintage.matrix(*MARKET_VARIABLES)
        varies = bool(np.ptp(values, axis=0).min() > 1e-10)
        return varies and len(values) >= 2 * self._var().least_months()

    def _market_signal(self, vintage: Vintage, rng: Generator) -> Vector:
        if not self._has_market(vintage):
            return np.zeros(HORIZONS)
        frame = market_frame(vintage)
        mean = self._var().simulate(frame, rng).mean_path
        assert mean is not None
        return np.asarray(mean[:, PRICE] - frame.iloc[-1, PRICE])

    def _record(self, vintage: Vintage, target: str) -> tuple[Vector, Matrix]:
        """Each month's log price as it would have been nowcast, and the change that followed."""
        price = np.log(vintage[f"real_{target}"])
        late = vintage.nowcast_months.get(target, vintage.nowcast_months.get(f"real_{target}", 0))
        start, published = price.copy(), price.copy()
        if late:
            published[-late:] = np.nan
            wti = np.log(vintage.series.get("real_wti", np.ones(len(price))))[-len(price) :]
            growth = wti[late:] - wti[:-late]
            start[len(price) - len(growth) :] = price[-len(wti) : -late] + growth
        happened = future_values(published) - start[:, None]
        month_ends = len(vintage.series.get(f"{spot_market(target)}_month_end", price))
        months = min(max(month_ends, self.least_months()), _MEMORY)
        return start[-months:], happened[-months:]

    def _signals(self, vintage: Vintage, target: str, months: int) -> Matrix:
        """The predicted log change (month, horizon), but for the VAR's share."""
        total = np.zeros((months, HORIZONS))
        if (gap := MonthEnd("month_end", self.config).log_changes(vintage, target)) is not None:
            total += _recent(gap, months)
        if "cpi" not in vintage:
            return total
        inflation, curve = vintage.expected_inflation(), np.zeros((months, HORIZONS))
        for market in (m for m in dict.fromkeys(("wti", spot_market(target))) if m in vintage):
            # A short curve is flat beyond its end, and WTI's stands in where Brent has none.
            slopes = _recent(
                pd.DataFrame(futures_spreads(vintage, market)).ffill(axis=1).to_numpy() - inflation,
                months,
            )
            curve = np.where(slopes != 0, slopes, curve)
        if "raw_materials" in vintage:
            reach = np.minimum(STEPS, _MOMENTUM_MONTHS) - 1
            past = published_changes(vintage, "raw_materials") - inflation
            total += _MOMENTUM_WEIGHT * _recent(past[:, reach], months)
        return total + np.minimum(STEPS / _FUTURES_MONTHS, 1) * curve

    def _scales(self, vintage: Vintage, target: str, months: int) -> Matrix:
        """Volatility up to each horizon, by month: the recent level fading into the usual one."""
        daily = vintage.series.get(f"{spot_market(target)}_volatility")
        moves = np.diff(np.log(vintage[f"real_{target}"])) if daily is None else daily
        squares = np.pad(moves**2, (max(months - len(moves), 0), 0), "mean")[-months:]
        usual = squares.mean() + 1e-12
        recent = pd.Series(squares).ewm(halflife=_HALF_LIFE).mean().to_numpy()
        return np.sqrt(np.cumsum(usual + np.outer(recent - usual, _PERSISTENCE**STEPS), axis=1))
