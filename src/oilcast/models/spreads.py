"""Baumeister and Kilian's forecasts from other prices (section 2.3)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Matrix
from oilcast.config.targets import MARKETS
from oilcast.data.market import GALLONS_PER_BARREL, futures_curve
from oilcast.data.vintage import Vintage
from oilcast.kernels import spread_regression
from oilcast.models.base import COARSE, REAL_PRICES, Model, forecast_tree, market_of, priced_targets
from oilcast.models.direct import (
    DirectModel,
    future_changes,
    horizon_numbers,
    published_changes,
    standard_normal_paths,
)

CURVES = tuple(name for market in MARKETS for name in futures_curve(market))
_LOWEST_GROSS_RETURN = 0.05  # (2.3) and (2.5) are linear, and could otherwise go below zero.


def _real_log_changes(nominal_returns: Matrix, vintage: Vintage) -> Matrix:
    """log(1 + nominal return - expected inflation), for returns shaped (month, horizon)."""
    inflation = vintage.expected_inflation(nominal_returns.shape[1])
    return np.log(np.maximum(1 + nominal_returns - inflation, _LOWEST_GROSS_RETURN))


def futures_spreads(vintage: Vintage, market: str, horizons: int) -> Matrix:
    """Log futures over spot, shaped (month, maturity), with NaN where a contract is missing."""
    log_spot = np.log(vintage[market])
    spreads = np.full((len(log_spot), horizons), np.nan)
    for column, contract in enumerate(futures_curve(market)):
        if contract in vintage:
            # Every series ends in the vintage's month, so they are aligned from the end.
            prices = vintage[contract][-len(log_spot) :]
            months = len(prices)
            spreads[-months:, column] = np.log(prices) - log_spot[-months:]
    return spreads


def _product_spreads(vintage: Vintage, horizons: int, *products: str) -> tuple[Matrix, Matrix]:
    """The predictors and outcomes of a spread regression.

    The first is the log of each product's price a barrel over WTI's, shaped (month, product). The
    second is the change in log nominal WTI that followed, shaped (month, horizon).
    """
    log_prices = np.log(vintage.matrix("wti", *products))
    log_wti = log_prices[:, 0]
    spreads = log_prices[:, 1:] + np.log(GALLONS_PER_BARREL) - log_wti[:, None]
    return spreads, future_changes(log_wti, horizons)


class Commodity(DirectModel):
    """Oil rises over the next h months as raw materials did over the last h (2.3).

        p[t+h] = p[t] (1 + log(m[t] / m[t-h]) - inflation[h])

    p is the real price, and m an index of the dollar prices of industrial raw materials.

    Example: oilcast.fit("commodity", vintage)
    """

    needs = ("raw_materials", "cpi")

    def log_changes(self, vintage: Vintage, target: str) -> Matrix:
        past_returns = published_changes(vintage, "raw_materials", self.horizons)
        return _real_log_changes(past_returns, vintage)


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
        return _real_log_changes(futures_spreads(vintage, market, self.horizons), vintage)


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
        # Least squares without an intercept, for each horizon over the months with an outcome.
        has_outcome = np.isfinite(changes)
        slope = np.nansum(spread * changes, axis=0) / (spread**2 * has_outcome).sum(axis=0)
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
        spread_regression.sample(
            np.ones(3),
            np.ones((3, 2)),
            overlap=1,
            burn_in=0,
            thin=1,
            draws=1,
            rng=np.random.default_rng(0),
        )

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Sample each horizon's regression, and forecast from the vintage's last two spreads."""
        spreads, changes = _product_spreads(vintage, self.horizons, "gasoline", "heating_oil")
        horizons = horizon_numbers(self.horizons)
        chains = [self._sample_horizon(spreads, changes, int(h), rng) for h in horizons]
        # Each is shaped (draw, horizon). The last three are the Cholesky factor of the covariance
        # of the two weights' monthly steps.
        gasoline_weight, heating_oil_weight, error_variance, root_11, root_21, root_22 = (
            np.transpose(chains, (2, 1, 0))
        )

        gasoline, heating_oil = spreads[-1]
        nominal_change = gasoline_weight * gasoline + heating_oil_weight * heating_oil
        mean_change = nominal_change - vintage.expected_inflation(self.horizons)
        # The newest weights that have met an outcome are h months old, and have drifted since.
        monthly_drift = (root_11 * gasoline + root_21 * heating_oil) ** 2 + (
            root_22 * heating_oil
        ) ** 2
        scale = np.sqrt(error_variance + horizons * monthly_drift)
        paths = mean_change + scale * standard_normal_paths(self.draws, self.horizons, rng)

        draws = {}
        points = {}
        for target in priced_targets(self, vintage):
            last_price = vintage[f"real_{target}"][-1]
            draws[target] = np.log(last_price) + paths
            points[target] = last_price * np.exp(mean_change.mean(axis=0))
        parameters = {
            "gasoline_weight": gasoline_weight,
            "heating_oil_weight": heating_oil_weight,
            "error_variance": error_variance,
        }
        return forecast_tree(draws, points=points, posterior=_posterior(parameters))

    def _sample_horizon(
        self, spreads: Matrix, changes: Matrix, horizon: int, rng: Generator
    ) -> Matrix:
        """One chain of the drifting regression, on the months whose outcome is known."""
        outcomes = changes[:-horizon, horizon - 1].copy()
        predictors = spreads[:-horizon].copy()
        sampler = self.config.sampler
        return spread_regression.sample(
            outcomes,
            predictors,
            overlap=horizon,
            burn_in=sampler.burn_in,
            thin=sampler.thin,
            draws=self.draws,
            rng=rng,
        )


def _posterior(parameters: Mapping[str, Matrix]) -> xr.Dataset:
    """Draws shaped (draw, horizon), and apart those at 12 months, which the diagnostics watch."""
    horizons = next(iter(parameters.values())).shape[1]
    by_horizon = {name: (("draw", "horizon"), draws, COARSE) for name, draws in parameters.items()}
    at_one_year = {f"{name}_12": ("draw", draws[:, 11]) for name, draws in parameters.items()}
    return xr.Dataset({**by_horizon, **at_one_year}, {"horizon": horizon_numbers(horizons)})
