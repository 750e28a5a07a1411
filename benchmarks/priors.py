"""What each preset expects before it sees the data, beside what the data show without a model."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats

from benchmarks.common import arguments, market_values
from oilcast.common.arrays import Matrix, Vector
from oilcast.config.prior import PRESETS
from oilcast.data.market import MARKET_VARIABLES
from oilcast.kernels.tvp.state import Data, Prior, make_data
from oilcast.models.var_priors import build_prior

_BLOCK = 24


def swing(errors: Matrix) -> Vector:
    """For each row, its wildest two years' deviation over its calmest two years'."""
    blocks = errors[:, errors.shape[1] % _BLOCK :].reshape(len(errors), -1, _BLOCK).std(axis=2)
    return blocks.max(axis=1) / blocks.min(axis=1)


def prior_swings(prior: Prior, correlated: bool, data: Data, count: int, rng: Generator) -> Vector:
    steps = np.abs(rng.normal(0, prior.volatility_step, count))
    if correlated:  # A diagonal entry of an inverse Wishart is inverse gamma.
        shape = (prior.volatility_freedom - data.series + 1) / 2
        steps = prior.volatility_step * np.sqrt((shape - 1) / rng.gamma(shape, 1, count))
    walks, noise = rng.normal(size=(2, count, len(data.rows)))
    return swing(np.exp(steps[:, None] * walks.cumsum(axis=1) / 2) * noise)


def prior_drift(prior: Prior, data: Data, count: int, rng: Generator) -> Vector:
    """How far one coefficient moves over the sample, where all drift."""
    strength = np.sqrt(stats.gamma(prior.drift_shape, scale=1 / prior.drift_rate).rvs(count, rng))
    scales = rng.exponential(1 / strength.clip(1e-100)[:, None], (count, data.shared * data.series))
    allowed = scales[scales.max(axis=1) <= prior.largest_scale, 0]
    return np.abs(allowed * rng.normal(0, np.sqrt(len(data.rows)), len(allowed)))


def main() -> None:
    options = arguments(__doc__, draws=10_000, lags=2)
    data, rng = make_data(market_values(options), options.lags), np.random.default_rng(1)
    design, targets = np.split(data.rows[:, : data.shared + data.series], [data.shared], axis=1)
    errors = targets - design @ np.linalg.lstsq(design, targets)[0]
    print(
        "Swing in least-squares errors:",
        dict(zip(MARKET_VARIABLES, swing(errors.T).round(1).tolist(), strict=True)),
    )
    halves = [
        np.linalg.lstsq(x, y)[0]
        for x, y in zip(np.array_split(design, 2), np.array_split(targets, 2), strict=True)
    ]
    gap = np.median(np.abs(halves[0] - halves[1]))
    print(f"Median gap between the halves' coefficients: {gap:.2f}")
    table = {}
    for name, settings in PRESETS.items():
        prior, correlated = (
            build_prior(data, settings, selecting=False),
            settings["volatility_steps"] == "correlated",
        )
        table[f"{name}: swing"] = prior_swings(prior, correlated, data, options.draws, rng)
        table[f"{name}: drift"] = prior_drift(prior, data, options.draws, rng)
    quantiles = {
        name: pd.Series(draws).quantile([0.05, 0.5, 0.95]) for name, draws in table.items()
    }
    print(pd.DataFrame(quantiles).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
