"""A Cholesky factor for matrices of a few rows."""

import math

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel


@kernel
def lower_cholesky(matrix: Matrix) -> None:
    for j in range(matrix.shape[0]):
        for i in range(j, matrix.shape[0]):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[j, i] = 0.0
            matrix[i, j] = math.sqrt(rest) if i == j else rest / matrix[j, j]
