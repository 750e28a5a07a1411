"""Baumeister and Kilian's forecasts from other prices (section 2.3)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.targets import MARKETS
from oilcast.data.market import GALLONS_PER_BARREL, futures_curve
from oilcast.data.vintage import Vintage
from oilcast.kernels import spread_regression
from oilcast.models.base import COARSE, REAL_PRICES, Model, forecast_tree, market_of, priced_targets
from oilcast.models.direct import DirectModel, future_changes, published_changes, steps, unit_paths

CURVES = tuple(name for market in MARKETS for name in futures_curve(market))
_LOWEST_GROSS_RETURN = 0.05  # (2.3) and (2.5) are linear, and could otherwise go below zero.


def _linear_change(nominal: Matrix, vintage: Vintage) -> Matrix:
    inflation = vintage.expected_inflation(nominal.shape[1])
    return np.log(np.maximum(1 + nominal - inflation, _LOWEST_GROSS_RETURN))


def futures_spreads(vintage: Vintage, market: str, horizons: int) -> Matrix:
    """Log futures over spot (month, maturity), NaN where a contract is missing."""
    spot = np.log(vintage[market])
    spreads = np.full((len(spot), horizons), np.nan)
    for h, name in enumerate(futures_curve(market)):
        if name in vintage:
            prices = vintage[name][-len(spot) :]
            spreads[-len(prices) :, h] = np.log(prices) - spot[-len(prices) :]
    return spreads


def _product_spreads(vintage: Vintage, horizons: int, *products: str) -> tuple[Matrix, Matrix]:
    """Log product prices per barrel over WTI, and the changes in WTI that followed."""
    prices = np.log(vintage.matrix("wti", *products))
    spreads = prices[:, 1:] + np.log(GALLONS_PER_BARREL) - prices[:, :1]
    return spreads, future_changes(prices[:, 0], horizons)


class Commodity(DirectModel):
    """Oil rises over the next h months as raw materials did over the last h (2.3).

        p[t+h] = p[t] (1 + log(m[t] / m[t-h]) - inflation[h])

    p is the real price, and m an index of the dollar prices of industrial raw materials.

    Example: oilcast.fit("commodity", vintage)
    """

    needs = ("raw_materials", "cpi")

    def log_changes(self, vintage: Vintage, target: str) -> Matrix:
        return _linear_change(published_changes(vintage, "raw_materials", self.horizons), vintage)


class Futures(DirectModel):
    """Oil follows the futures curve (2.5), as far out as that month's curve goes.

        p[t+h] = p[t] (1 + log(f[t,h] / s[t]) - inflation[h])

    p is the real price; f, the contract h months out, and s, the spot price, are in dollars.

    Example: oilcast.fit("futures", vintage)
    """

    needs = ("cpi",)
    uses = (*REAL_PRICES, *MARKETS, *CURVES)
    typical_input = "wti_futures_1"

    def log_changes(self, vintage: Vintage, target: str) -> Matrix | None:
        market = str(market_of(self, target))
        if market not in vintage or not any(name in vintage for name in futures_curve(market)):
            return None
        return _linear_change(futures_spreads(vintage, market, self.horizons), vintage)


class GasolineSpread(DirectModel):
    """Oil closes a share of its gap to gasoline, fitted for each horizon (2.6).

        log p[t+h] = log p[t] + b[h] log(gasoline[t] / wti[t]) - inflation[h]

    p is the real price; gasoline and WTI are in dollars a barrel.

    Example: oilcast.fit("gasoline_spread", vintage)
    """

    needs = ("gasoline", "wti", "cpi")

    def least_months(self) -> int:
        return 2 * self.horizons

    def log_changes(self, vintage: Vintage, target: str) -> Matrix:
        spread, changes = _product_spreads(vintage, self.horizons, "gasoline")
        slope = np.nansum(spread * changes, axis=0) / (spread**2 * np.isfinite(changes)).sum(axis=0)
        return spread * slope - vintage.expected_inflation(self.horizons)


class ProductSpread(Model):
    """Drifting weights on the gasoline and heating oil spreads (2.7), a chain per horizon.

        log p[t+h] = log p[t] + a[t,h] gasoline[t] + b[t,h] heating_oil[t] - inflation[h]

    p is the real price. Each spread is the log of a product's price over WTI's, both a barrel.
    The weights a and b are random walks.

    Example: oilcast.fit("product_spread", vintage)
    """

    needs = ("gasoline", "heating_oil", "wti", "cpi")

    def serves(self, target: str) -> bool:
        return market_of(self, target) is not None

    def settings(self) -> Mapping[str, Any]:
        return self.config.sampler.model_dump(include={"burn_in", "draws", "thin"})

    def least_months(self) -> int:
        return 2 * self.horizons

    def seconds(self, months: int) -> float:
        sampler = self.config.sampler
        return 4e-7 * months * (sampler.burn_in + sampler.draws * sampler.thin)

    def compile(self) -> None:
        spread_regression.sample(np.ones(3), np.ones((3, 2)), 1, 0, 1, 1, np.random.default_rng(0))

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        spreads, changes = _product_spreads(vintage, self.horizons, "gasoline", "heating_oil")
        lengths = self.config.sampler.burn_in, self.config.sampler.thin, self.draws
        chains = [
            spread_regression.sample(
                changes[:-h, h - 1].copy(), spreads[:-h].copy(), h, *lengths, rng
            )
            for h in range(1, self.horizons + 1)
        ]
        first, second, variance, l11, l21, l22 = np.transpose(chains, (2, 1, 0))
        gasoline, heating_oil = spreads[-1]
        mean = first * gasoline + second * heating_oil - vintage.expected_inflation(self.horizons)
        # The newest coefficients that have met an outcome are h months old, and have drifted since.
        drift = steps(self.horizons) * (
            (l11 * gasoline + l21 * heating_oil) ** 2 + (l22 * heating_oil) ** 2
        )
        paths = mean + np.sqrt(variance + drift) * unit_paths(self.draws, self.horizons, rng)
        last = {t: vintage[f"real_{t}"][-1] for t in priced_targets(self, vintage)}
        points: dict[str, Vector] = {
            t: price * np.exp(mean.mean(axis=0)) for t, price in last.items()
        }
        by_horizon = {
            "gasoline_weight": first,
            "heating_oil_weight": second,
            "error_variance": variance,
        }
        posterior = xr.Dataset(
            {name: (("draw", "horizon"), values, COARSE) for name, values in by_horizon.items()}
            | {f"{name}_12": ("draw", values[:, 11]) for name, values in by_horizon.items()},
            {"horizon": steps(self.horizons)},
        )
        draws = {target: np.log(price) + paths for target, price in last.items()}
        return forecast_tree(draws, points=points, posterior=posterior)
