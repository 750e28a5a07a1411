"""What the steps share that weigh eight candidate values at once, one in each SIMD lane."""

import math
from typing import Any

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, lane_value

# A log is slow, so a likelihood multiplies this many months' factors before it takes one. The
# product of so few stays far from overflow.
MONTHS_PER_LOG = 16


@kernel
def subtract_half_log(log_weights: Vector, determinants: Any) -> None:
    """Subtract half the log of each lane of the SIMD vector `determinants` from `log_weights`.

    That is the term which a covariance's determinant contributes to a normal log likelihood.
    """
    for lane in range(WIDTH):
        log_weights[lane] -= 0.5 * math.log(lane_value(determinants, lane))
