"""What is done with the extreme paths that a VAR with drifting parameters can simulate."""

import numpy as np

from oilcast.common.arrays import Cube, Mask, Matrix

_MAD_TO_DEVIATION = 1.482602218505602  # a normal's standard deviation over its MAD
_EXPLOSION_FACTOR = 1e6  # times the largest value seen; past this a path would overflow its storage


def within_three_deviations(paths: Cube) -> Mask:
    """Return which of the `paths` (draw, horizon, series) to keep when outliers are trimmed.

    A path is kept if it is within three scaled median absolute deviations (MAD) of the median, at
    every horizon and in every series. If no path is, all are kept.
    """
    distance = np.abs(paths - np.median(paths, axis=0))
    limit = 3 * _MAD_TO_DEVIATION * np.median(distance, axis=0)
    kept = (distance <= limit).all(axis=(1, 2))
    if not kept.any():
        return np.ones(len(paths), dtype=bool)
    return np.asarray(kept)


def clip_exploded_paths(paths: Cube, observed: Matrix) -> tuple[Cube, int]:
    """Clip `paths` (draw, horizon, series) at a huge multiple of each series' largest value.

    `observed` is (month, series). NaN becomes the upper bound. The clipped paths are returned with
    the number of draws that were affected.
    """
    bound = _EXPLOSION_FACTOR * np.abs(observed).max(axis=0)
    stays_bounded = (np.abs(paths) < bound).all(axis=(1, 2))  # false for NaN
    clipped = np.where(np.isnan(paths), bound, paths).clip(-bound, bound)
    return clipped, int(np.count_nonzero(~stays_bounded))
