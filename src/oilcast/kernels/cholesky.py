"""The Cholesky factorisation of a matrix with a few rows."""

import math

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel


@kernel
def lower_cholesky(matrix: Matrix) -> None:
    """Overwrite a positive definite matrix with its lower Cholesky factor L, where L L' = matrix.

    Only the lower triangle is read, and the upper one is set to zero. Nothing is raised if the
    matrix is not positive definite: the factor then has a zero or NaN on its diagonal.
    """
    size = matrix.shape[0]
    for column in range(size):
        for row in range(column, size):
            remainder = matrix[row, column]
            for earlier in range(column):
                remainder -= matrix[row, earlier] * matrix[column, earlier]
            if row == column:
                matrix[row, column] = math.sqrt(remainder)
            else:
                matrix[row, column] = remainder / matrix[column, column]
                matrix[column, row] = 0.0
