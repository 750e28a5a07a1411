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

_BLOCK_MONTHS = 24
_LEAST_SHRINKAGE = 1e-100  # A gamma draw with a small shape can underflow to zero.


def volatility_swing(errors: Matrix) -> Vector:
    """Return each row's standard deviation in its wildest two years, over that in its calmest.

    `errors` is (row, month). The months are cut into two-year blocks, counting from the end.
    """
    spare_months = errors.shape[1] % _BLOCK_MONTHS
    blocks = errors[:, spare_months:].reshape(len(errors), -1, _BLOCK_MONTHS)
    deviations = blocks.std(axis=2)
    return deviations.max(axis=1) / deviations.min(axis=1)


def draw_prior_swings(
    prior: Prior, data: Data, rng: Generator, *, correlated: bool, count: int
) -> Vector:
    """Simulate `count` series of errors from the volatility prior, and return each one's swing.

    The swing is the standard deviation in the wildest two years over that in the calmest.
    """
    step_sizes = np.abs(rng.normal(0, prior.volatility_step, count))
    if correlated:  # A diagonal entry of an inverse Wishart is inverse gamma.
        shape = (prior.volatility_degrees_of_freedom - data.series + 1) / 2
        step_sizes = prior.volatility_step * np.sqrt((shape - 1) / rng.gamma(shape, 1, count))
    steps, shocks = rng.normal(size=(2, count, len(data.rows)))
    log_variance = step_sizes[:, None] * steps.cumsum(axis=1)
    return volatility_swing(np.exp(log_variance / 2) * shocks)


def draw_prior_drift(prior: Prior, data: Data, rng: Generator, *, count: int) -> Vector:
    """Draw from the prior how far one coefficient moves over the sample, where all of them drift.

    Of the `count` draws, those in which any scale exceeds the prior's bound are dropped.
    """
    squared_shrinkage = stats.gamma(prior.scale_lasso_shape, scale=1 / prior.scale_lasso_rate)
    shrinkage = np.sqrt(squared_shrinkage.rvs(count, rng)).clip(_LEAST_SHRINKAGE)
    coefficients = data.shared_columns * data.series
    scales = rng.exponential(1 / shrinkage[:, None], size=(count, coefficients))
    within_bound = scales.max(axis=1) <= prior.largest_scale
    first_scale = scales[within_bound, 0]
    walk_end = rng.normal(0, np.sqrt(len(data.rows)), len(first_scale))
    return np.abs(first_scale * walk_end)


def report_least_squares(data: Data) -> None:
    """Print how much a least-squares VAR's errors and coefficients change over the sample."""
    design = data.rows[:, : data.shared_columns]
    targets = data.rows[:, data.shared_columns : data.shared_columns + data.series]
    errors = targets - design @ np.linalg.lstsq(design, targets)[0]
    swings = volatility_swing(errors.T).round(1).tolist()
    print("Swing in least-squares errors:", dict(zip(MARKET_VARIABLES, swings, strict=True)))
    early_design, late_design = np.array_split(design, 2)
    early_targets, late_targets = np.array_split(targets, 2)
    early = np.linalg.lstsq(early_design, early_targets)[0]
    late = np.linalg.lstsq(late_design, late_targets)[0]
    print(f"Median gap between the halves' coefficients: {np.median(np.abs(early - late)):.2f}")


def main() -> None:
    """Print the data's volatility swings and drift, and then their quantiles under each prior."""
    options = arguments(__doc__, draws=10_000, lags=2)
    data = make_data(market_values(options), options.lags)
    rng = np.random.default_rng(1)
    report_least_squares(data)
    table = {}
    for name, settings in PRESETS.items():
        prior = build_prior(data, settings, selecting=False)
        correlated = settings["volatility_steps"] == "correlated"
        table[f"{name}: swing"] = draw_prior_swings(
            prior, data, rng, correlated=correlated, count=options.draws
        )
        table[f"{name}: drift"] = draw_prior_drift(prior, data, rng, count=options.draws)
    quantiles = {
        name: pd.Series(draws).quantile([0.05, 0.5, 0.95]) for name, draws in table.items()
    }
    print(pd.DataFrame(quantiles).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
