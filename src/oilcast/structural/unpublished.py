"""The shocks of the last months, for which some series are not yet published.

A vintage fills those months with nowcasts, such as production at its mean growth. Taken as data,
they would say that no supply shock happened there, however far the price had jumped. So the values
are treated as missing, and the shocks are drawn given only what was published.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Vector
from oilcast.structural.analysis import StructuralDraws


def redraw_unpublished_shocks(
    draws: StructuralDraws, unpublished: Sequence[int], rng: Generator
) -> Cube:
    """Return the sample's shocks (month, draw, shock), with those of its last months drawn anew.

    `unpublished` gives, for each variable, how many of its last months are nowcasts. The published
    values are linear in the shocks, so these have a normal distribution given them. Every draw
    reproduces the published values exactly.
    """
    months = min(max(unpublished), len(draws.shocks))
    if months == 0:
        return draws.shocks
    loadings = _published_loadings(draws, unpublished, months=months)
    covariance = loadings @ loadings.mT
    draw_count = len(loadings)
    # The shocks that the nowcasts imply are one solution, and so give the published surprises.
    implied = draws.shocks[-months:].swapaxes(0, 1).reshape(draw_count, -1)
    surprises = np.matvec(loadings, implied)

    distance = np.vecdot(surprises, np.linalg.solve(covariance, surprises[..., None])[..., 0])
    variances = _draw_variances(draws, distance, rng, published=surprises.shape[1])
    free = np.sqrt(variances)[:, None] * rng.standard_normal(implied.shape)
    shortfall = surprises - np.matvec(loadings, free)
    correction = loadings.mT @ np.linalg.solve(covariance, shortfall[..., None])
    redrawn = (free + correction[..., 0]).reshape(draw_count, months, -1).swapaxes(0, 1)
    return np.concatenate([draws.shocks[:-months], redrawn])


def _published_loadings(draws: StructuralDraws, unpublished: Sequence[int], *, months: int) -> Cube:
    """Return the effect of each shock of the last `months` on each value published for them.

    The result is (draw, published value, shock), with the shocks of one month after another.
    """
    responses = draws.impulse_responses(months)
    _, draw_count, _, shock_count = responses.shape
    rows = []
    for variable, count in enumerate(unpublished):
        for month in range(months - count):
            row = np.zeros((draw_count, months, shock_count))
            row[:, : month + 1] = responses[month::-1, :, variable].swapaxes(0, 1)
            rows.append(row.reshape(draw_count, -1))
    return np.stack(rows, axis=1)


def _draw_variances(
    draws: StructuralDraws, distance: Vector, rng: Generator, *, published: int
) -> Vector:
    """Draw one variance for all the last months' shocks, in each draw of the parameters.

    It is that of one of the sample's months, chosen in proportion to the likelihood that it gives
    the `published` values, whose squared Mahalanobis `distance` is stated for a variance of 1.
    """
    if draws.volatility is None:
        return np.ones(len(distance))
    candidates = draws.volatility.variances  # (draw, month)
    log_likelihoods = -0.5 * (published * np.log(candidates) + distance[:, None] / candidates)
    chosen = (log_likelihoods + rng.gumbel(size=candidates.shape)).argmax(axis=1)
    return np.asarray(candidates[np.arange(len(candidates)), chosen])
