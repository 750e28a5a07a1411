"""Kapetanios and Tzavalis's Monte Carlo study, in which the parameters are known."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.filters import threshold as filters
from oilcast.likelihood.breaks import slope_bands, slope_estimates

_EXPERIMENTS = ((200, 2.5), (1000, 2.5), (1000, 2.93))
_KINDS = ("filtered", "smoothed")
_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}


def simulate_breaks(
    p: filters.Parameters, months: int, rng: Generator
) -> tuple[Vector, Vector, Vector]:
    """y, x and the true slope of the single regression."""
    from scipy.signal import lfilter

    x, errors = rng.standard_normal(months), rng.normal(0, p.error_sd, months)
    sizes = lfilter([1], [1, -p.rho], rng.normal(0, p.size_sd, months))
    slope = p.slope + np.cumsum(np.pad(np.abs(errors) > p.threshold, (p.delay, 0))[:months] * sizes)
    return slope * x + errors, x, slope


def monte_carlo(rng: Generator, replications: int = 500) -> dict[str, pd.DataFrame]:
    """Table 1, the mean correlation of the true slope with its estimates, and Figures 1 to 3."""
    means, examples = [], []
    for months, threshold in _EXPERIMENTS:
        p = filters.Parameters(0.0, np.sqrt(4 / 3), 0.1, 0.5, threshold, 1, np.inf)
        samples, rows, key = [], [], {"months": months, "threshold": threshold}
        for _ in range(replications):
            (y, x, slope), record = simulate_breaks(p, months, rng), np.empty((months, 8))
            filters.log_likelihood(p, y, x, np.zeros(months), True, record)
            found = slope_estimates(p.rho, x, record)
            if np.ptp(slope) and np.ptp(found["predicted"][0]):
                samples.append((slope, {kind: found[kind] for kind in _KINDS}))
                fits = {kind: np.corrcoef(slope, found[kind][0])[0, 1] for kind in _KINDS}
                rows.append(fits | {"breaks": np.count_nonzero(np.diff(slope))})
        table = pd.DataFrame(rows)
        means.append(key | table.mean().to_dict())
        for name, share in _QUARTILES.items():
            slope, found = samples[table["smoothed"].argsort().iloc[int(share * len(table))]]
            bands = slope_bands(found, {"period": np.arange(1, months + 1), "truth": slope})
            examples.append(bands.assign(sample=name, **key))
    return {"monte_carlo": pd.DataFrame(means), "monte_carlo_paths": pd.concat(examples)}
