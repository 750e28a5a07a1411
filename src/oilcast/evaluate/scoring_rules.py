"""Scores of a predictive distribution of the log real price. Lower is better.

Each function imports scoringrules itself: the import takes seconds, which the stages that only
read scores need not pay.
"""

import numpy as np

from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import Array, Matrix, Vector

# The midpoints of 100 equal steps, over which the quantile score is integrated.
TAIL_CRPS_PROBABILITIES = (np.arange(100) + 0.5) / 100


def crps(forecast: Predictive, log_outcome: Matrix) -> Matrix:
    """Return the continuous ranked probability score (CRPS) of a forecast's weighted draws.

    `log_outcome` and the result are (target, horizon), in units of the log real price.
    """
    import scoringrules

    scores = scoringrules.crps_ensemble(
        log_outcome,
        forecast.draws,
        ens_w=forecast.weights,
        sorted_ensemble=True,
        estimator="qd",  # the quantile decomposition, whose memory is linear in the draws
        backend="numpy",
    )
    return np.asarray(scores)


def normal_crps(log_outcome: Vector, *, mean: float, standard_deviation: Vector) -> Vector:
    """Return the continuous ranked probability score of a normal forecast at each horizon."""
    import scoringrules

    with np.errstate(all="ignore"):
        scores = scoringrules.crps_normal(log_outcome, mean, standard_deviation, backend="numpy")
    return np.asarray(scores)


def tail_crps(log_quantiles: Array, log_outcome: Matrix) -> Matrix:
    """Return the quantile-weighted CRPS that stresses both tails (Gneiting and Ranjan 2011).

    `log_quantiles` (target, horizon, probability) are at `TAIL_CRPS_PROBABILITIES`. The quantile
    score at probability q gets the weight (2q - 1)^2. The result is (target, horizon).
    """
    import scoringrules

    quantile_scores = scoringrules.quantile_score(
        log_outcome[..., None], log_quantiles, TAIL_CRPS_PROBABILITIES, backend="numpy"
    )
    tail_weights = (2 * TAIL_CRPS_PROBABILITIES - 1) ** 2
    # The CRPS is twice the integral of the quantile score.
    return np.asarray(np.mean(2 * quantile_scores * tail_weights, axis=-1))
