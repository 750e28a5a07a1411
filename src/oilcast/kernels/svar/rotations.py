"""Random rotations of a Cholesky factor, with their columns matched to the shocks by sign."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.svar.posterior import Posterior, Restrictions
from oilcast.kernels.svar.restrictions import IMPACT_SIGN, MET, check_impact


@kernel
def _rotate(root: Matrix, rotation: Matrix, columns: Matrix, rng: Generator) -> None:
    """The columns of root Q, one in each row, with Q uniform by Gram-Schmidt."""
    n = root.shape[0]
    for j in range(n):
        row = rotation[j]
        for i in range(n):
            row[i] = rng.standard_normal()
        for k in range(j + 1):
            product = 0.0
            for i in range(n):
                product += row[i] * rotation[k, i]
            share = product if k < j else 1.0 - 1.0 / math.sqrt(product)
            for i in range(n):
                row[i] -= share * rotation[k, i]
        for i in range(n):
            columns[j, i] = 0.0
            for k in range(i + 1):
                columns[j, i] += root[i, k] * row[k]


@kernel
def draw_rotation(
    posterior: Posterior,
    rules: Restrictions,
    floor: float,
    root: Matrix,
    work: Cube,
    out: Matrix,
    rng: Generator,
) -> int:
    """One rotation, tried in every order of its columns. Returns MET, or how far the best got."""
    n, columns, signs, orders, furthest = root.shape[0], work[1], work[2], 1, IMPACT_SIGN
    _rotate(root, work[0], columns, rng)
    for shock in range(n):
        prior, fitting = posterior.impact_prior[:, shock], 0
        for j in range(n):
            sign = math.copysign(1.0, columns[j, shock] * prior[shock, 0])
            for i in range(n):
                sign = 0.0 if sign * columns[j, i] * prior[i, 4] < 0.0 else sign
            signs[shock, j], fitting = sign, fitting + (sign != 0.0)
        if fitting == 0:
            return IMPACT_SIGN
        orders *= n
    for order in range(orders):  # Its digits in base n name a column for each shock.
        taken, rest = 0, order
        for shock in range(n):
            j, rest = rest % n, rest // n
            if signs[shock, j] == 0.0 or taken >> j & 1:
                break
            taken |= 1 << j
            for i in range(n):
                out[i, shock] = signs[shock, j] * columns[j, i]
        else:
            broken = check_impact(posterior, rules, floor, out)
            if broken == MET:
                return MET
            furthest = max(furthest, broken)
    return furthest
