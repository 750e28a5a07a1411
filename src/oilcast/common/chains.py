"""Rank-normalised Markov chains and their effective sample size (Vehtari and others 2021).

Draws are shaped (parameter, chain, draw). The libraries are imported where they are used, because
they take a second that most commands need not pay.
"""

import numpy as np

from oilcast.common.arrays import Cube, Vector

_RANK_OFFSET = 3 / 8  # Blom's, for turning ranks into probabilities


def split_chains(chains: Cube) -> Cube:
    """Cut each chain into its halves, leaving out an odd middle draw."""
    half = chains.shape[-1] // 2
    return np.concatenate([chains[..., :half], chains[..., -half:]], axis=1)


def normal_scores(chains: Cube) -> Cube:
    """Replace each parameter's draws by the normal quantiles of their ranks in all its chains.

    ArviZ does this for one parameter at a time, which takes most of the time of its R-hat and
    effective sample size.
    """
    from scipy import special, stats

    pooled = chains.reshape(len(chains), -1)
    ranks = stats.rankdata(pooled, axis=1)
    probabilities = (ranks - _RANK_OFFSET) / (pooled.shape[1] - 2 * _RANK_OFFSET + 1)
    return np.asarray(special.ndtri(probabilities)).reshape(chains.shape)


def bulk_ess(chains: Cube) -> Vector:
    """Return each parameter's bulk effective sample size, across all its chains."""
    from arviz_stats.base import array_stats

    return np.asarray(array_stats.ess(normal_scores(split_chains(chains)), method="identity"))
