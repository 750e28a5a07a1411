"""Random rotations of a Cholesky factor, with their columns matched to the shocks by sign."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.posterior import LOCATION, SIGN, Posterior
from oilcast.kernels.svar.restrictions import ALL_MET, IMPACT_SIGN, Restrictions, check_impact


class RotationWork(NamedTuple):
    """Scratch space for `draw_rotated_impact`."""

    rotation: Matrix
    """A random orthogonal matrix."""
    candidates: Matrix
    """(candidate, variable): each row is a column of the rotated Cholesky factor."""
    signs: Matrix
    """(shock, candidate): the sign that makes a candidate fit a shock, or 0 if it does not fit."""


@allocating_kernel
def allocate_rotation_work(variables: int) -> RotationWork:
    shape = (variables, variables)
    return RotationWork(rotation=np.empty(shape), candidates=np.empty(shape), signs=np.empty(shape))


@kernel
def _draw_candidates(
    cholesky_factor: Matrix, rotation: Matrix, candidates: Matrix, rng: Generator
) -> None:
    """Draw a uniform orthogonal matrix, by Gram-Schmidt on rows of standard normals.

    It is written to `rotation`. Each row of `candidates` becomes the lower triangular
    `cholesky_factor` times that row of `rotation`, which is a possible impact of one shock.
    """
    size = cholesky_factor.shape[0]
    for candidate in range(size):
        direction = rotation[candidate]
        for i in range(size):
            direction[i] = rng.standard_normal()
        for other in range(candidate + 1):
            inner_product = 0.0
            for i in range(size):
                inner_product += direction[i] * rotation[other, i]
            # Remove the projection on each earlier row, and last the row's own length beyond 1.
            is_earlier_row = other < candidate
            excess = inner_product if is_earlier_row else 1.0 - 1.0 / math.sqrt(inner_product)
            for i in range(size):
                direction[i] -= excess * rotation[other, i]
        for variable in range(size):
            candidates[candidate, variable] = 0.0
            for i in range(variable + 1):
                candidates[candidate, variable] += cholesky_factor[variable, i] * direction[i]


@kernel
def _match_signs(impact_prior: Cube, candidates: Matrix, signs: Matrix) -> bool:
    """Find which `candidates` (candidate, variable) meet each shock's sign restrictions.

    A candidate is first signed so that the entry that it would put on the impact matrix's diagonal
    agrees with the prior location. `signs` (shock, candidate) receives that sign, or 0 if a
    restriction is then violated. Returns False as soon as a shock has no candidate that fits.
    """
    size = candidates.shape[0]
    for shock in range(size):
        diagonal_location = impact_prior[shock, shock, LOCATION]
        any_fits = False
        for candidate in range(size):
            sign = math.copysign(1.0, candidates[candidate, shock] * diagonal_location)
            for variable in range(size):
                required_sign = impact_prior[variable, shock, SIGN]
                if sign * candidates[candidate, variable] * required_sign < 0.0:
                    sign = 0.0
            signs[shock, candidate] = sign
            if sign != 0.0:
                any_fits = True
        if not any_fits:
            return False
    return True


@kernel
def _assign_candidates(assignment: int, candidates: Matrix, signs: Matrix, impact: Matrix) -> bool:
    """Fill each column of `impact` with the signed candidate that `assignment` gives its shock.

    With n shocks, the digits of `assignment` in base n name one candidate for each, lowest digit
    first. Returns False, with `impact` partly written, if a candidate is named twice or does not
    fit its shock, which is a 0 in `signs` (shock, candidate).
    """
    size = candidates.shape[0]
    used_bits = 0
    remaining_digits = assignment
    for shock in range(size):
        candidate = remaining_digits % size
        remaining_digits //= size
        sign = signs[shock, candidate]
        candidate_bit = 1 << candidate
        if sign == 0.0 or (used_bits & candidate_bit) != 0:
            return False
        used_bits |= candidate_bit
        for variable in range(size):
            impact[variable, shock] = sign * candidates[candidate, variable]
    return True


@kernel
def draw_rotated_impact(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    cholesky_factor: Matrix,
    work: RotationWork,
    impact: Matrix,
    rng: Generator,
) -> int:
    """Rotate a lower Cholesky factor at random, and try its columns in every order as the shocks.

    Returns ALL_MET if an order meets the restrictions on impact, and leaves the first such matrix
    in `impact` (variable, shock). Otherwise it returns the code of the restriction that stopped
    the order which passed the most checks.
    """
    size = cholesky_factor.shape[0]
    _draw_candidates(cholesky_factor, work.rotation, work.candidates, rng)
    if not _match_signs(posterior.impact_prior, work.candidates, work.signs):
        return IMPACT_SIGN
    furthest_violation = IMPACT_SIGN
    for assignment in range(size**size):
        if _assign_candidates(assignment, work.candidates, work.signs, impact):
            violation = check_impact(posterior, restrictions, use_lower_bound, impact)
            if violation == ALL_MET:
                return ALL_MET
            furthest_violation = max(furthest_violation, violation)
    return furthest_violation
