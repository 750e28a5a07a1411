"""Kapetanios and Tzavalis's Monte Carlo study, in which the parameters are known."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.filters import threshold as break_filter
from oilcast.likelihood.break_slopes import SlopeEstimate, slope_estimates, slope_table


class _Experiment(NamedTuple):
    months: int
    threshold: float


# The paper's three experiments. Its thresholds give a break about every 33 and 92 months.
_EXPERIMENTS = (
    _Experiment(months=200, threshold=2.5),
    _Experiment(months=1000, threshold=2.5),
    _Experiment(months=1000, threshold=2.93),
)
_DIFFUSE_VARIANCE = 1e6  # far above any slope, and far below what rounding would spoil
_COMPARED_ESTIMATES = ("filtered", "smoothed")
_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}


class BreakSample(NamedTuple):
    """Simulated data for the regression y = slope * x + error, with each month's true slope."""

    y: Vector
    x: Vector
    slope: Vector


class _Replication(NamedTuple):
    true_slope: Vector
    estimates: dict[str, SlopeEstimate]


def simulate_breaks(
    parameters: break_filter.Parameters, rng: Generator, *, months: int
) -> BreakSample:
    """Simulate a regression on a standard normal x, whose slope breaks after its own large errors.

    The sizes of the breaks follow an AR(1). The parameters' bound on the slope is not applied.
    """
    from scipy.signal import lfilter

    x = rng.standard_normal(months)
    errors = rng.normal(0, parameters.error_sd, months)
    size_shocks = rng.normal(0, parameters.size_sd, months)
    sizes = lfilter([1], [1, -parameters.rho], size_shocks)

    is_large = np.abs(errors) > parameters.threshold
    breaks = np.pad(is_large, (parameters.delay, 0))[:months]  # `delay` months later
    slope = parameters.slope + np.cumsum(np.where(breaks, sizes, 0.0))
    return BreakSample(y=slope * x + errors, x=x, slope=slope)


def _run_experiment(
    experiment: _Experiment, rng: Generator, *, replications: int, slope_variance: float
) -> list[_Replication]:
    """Simulate samples at the paper's parameters, and estimate the slope's path in each.

    A sample whose true or predicted slope never moves has no correlation, and is left out.
    """
    months = experiment.months
    parameters = break_filter.Parameters(
        slope=0.0,
        error_sd=np.sqrt(4 / 3),
        size_sd=0.1,
        rho=0.5,
        threshold=experiment.threshold,
        delay=1,
        bound=np.inf,
        slope_variance=slope_variance,
    )
    kept = []
    for _ in range(replications):
        sample = simulate_breaks(parameters, rng, months=months)
        history = break_filter.make_history(months)
        break_filter.log_likelihood(
            parameters,
            sample.y,
            sample.x,
            shocks=np.zeros(months),
            estimate_shocks=True,
            history=history,
        )
        estimates = slope_estimates(sample.x, history, rho=parameters.rho)
        if np.ptp(sample.slope) > 0 and np.ptp(estimates["predicted"].mean) > 0:
            compared = {kind: estimates[kind] for kind in _COMPARED_ESTIMATES}
            kept.append(_Replication(sample.slope, compared))
    return kept


def _replication_statistics(replication: _Replication) -> dict[str, float]:
    """Return each estimate's correlation with the true slope, and the number of true breaks."""
    statistics = {}
    for kind, estimate in replication.estimates.items():
        statistics[kind] = np.corrcoef(replication.true_slope, estimate.mean)[0, 1]
    statistics["breaks"] = np.count_nonzero(np.diff(replication.true_slope))
    return statistics


def monte_carlo_tables(
    rng: Generator, *, replications: int = 500, diffuse: bool = False
) -> dict[str, pd.DataFrame]:
    """Repeat Kapetanios and Tzavalis's Monte Carlo study of how well the filter finds the slope.

    `monte_carlo` is their Table 1: for each experiment, the mean correlation of the true slope
    with its estimates, and the mean number of breaks. `monte_carlo_paths` is their Figures 1 to 3:
    the samples at the quartiles of the smoothed estimate's correlation. The filter is told the
    true first slope, unless it is to start from a `diffuse` one.
    """
    mean_rows = []
    example_paths = []
    for experiment in _EXPERIMENTS:
        labels = experiment._asdict()
        results = _run_experiment(
            experiment,
            rng,
            replications=replications,
            slope_variance=_DIFFUSE_VARIANCE if diffuse else 0.0,
        )
        statistics = pd.DataFrame([_replication_statistics(result) for result in results])
        mean_rows.append(labels | statistics.mean().to_dict())

        worst_to_best = statistics["smoothed"].argsort()
        periods = np.arange(1, experiment.months + 1)
        for quartile, share in _QUARTILES.items():
            example = results[worst_to_best.iloc[int(share * len(results))]]
            table = slope_table(
                example.estimates, leading_columns={"period": periods, "truth": example.true_slope}
            )
            example_paths.append(table.assign(sample=quartile, **labels))
    return {"monte_carlo": pd.DataFrame(mean_rows), "monte_carlo_paths": pd.concat(example_paths)}
