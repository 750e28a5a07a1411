"""Linear algebra on matrices of a few rows, in plain loops that allocate nothing."""

from oilcast.common.arrays import AnyArray, Matrix, Vector
from oilcast.kernels.jit import inlined_kernel, kernel

# `invert` cannot allocate a list of its pivot rows, so it keeps them as the digits of one integer.
# Fifteen digits in this base fit in a signed 64-bit integer.
_PIVOT_BASE = 16
# The oil market's number of variables. A loop whose length is this constant is unrolled, which is
# far faster than one that finds its length at run time, and gives the same numbers.
USUAL_SIZE = 4


@kernel
def copy_matrix(source: Matrix, out: Matrix) -> None:
    rows, columns = source.shape
    if rows == USUAL_SIZE and columns == USUAL_SIZE:
        _copy_matrix(source, out, USUAL_SIZE, USUAL_SIZE)
    else:
        _copy_matrix(source, out, rows, columns)


@inlined_kernel
def _copy_matrix(source: Matrix, out: Matrix, rows: int, columns: int) -> None:
    for i in range(rows):
        for j in range(columns):
            out[i, j] = source[i, j]


@kernel
def quadratic_form(vector: Vector, matrix: Matrix) -> float:
    """Return vector' matrix vector."""
    if vector.size == USUAL_SIZE:
        return _quadratic_form(vector, matrix, USUAL_SIZE)
    return _quadratic_form(vector, matrix, vector.size)


@inlined_kernel
def _quadratic_form(vector: Vector, matrix: Matrix, size: int) -> float:
    total = 0.0
    for i in range(size):
        for j in range(size):
            total += vector[i] * matrix[i, j] * vector[j]
    return total


@kernel
def _swap_rows(matrix: AnyArray, first: int, second: int) -> None:
    for j in range(matrix.shape[1]):
        saved = matrix[first, j]
        matrix[first, j] = matrix[second, j]
        matrix[second, j] = saved


@kernel
def _swap_columns(matrix: Matrix, first: int, second: int) -> None:
    for i in range(matrix.shape[0]):
        saved = matrix[i, first]
        matrix[i, first] = matrix[i, second]
        matrix[i, second] = saved


@kernel
def invert(matrix: Matrix, out: Matrix) -> float:
    """Write the inverse of `matrix` to `out`, and return the determinant of `matrix`.

    The method is Gauss-Jordan elimination in place, with partial pivoting, for up to 15 rows.
    """
    if matrix.shape[0] == USUAL_SIZE:
        return _invert(matrix, out, USUAL_SIZE)
    return _invert(matrix, out, matrix.shape[0])


@inlined_kernel
def _invert(matrix: Matrix, out: Matrix, size: int) -> float:
    determinant = 1.0
    pivot_history = 0
    copy_matrix(matrix, out)
    for k in range(size):
        pivot_row = k
        for i in range(k + 1, size):
            if abs(out[i, k]) > abs(out[pivot_row, k]):
                pivot_row = i
        pivot_history = pivot_history * _PIVOT_BASE + pivot_row
        if pivot_row != k:
            _swap_rows(out, k, pivot_row)
        pivot = out[k, k]
        determinant *= pivot if pivot_row == k else -pivot

        # Elimination makes column k a unit vector, so its place holds a column of the inverse.
        reciprocal = 1.0 / pivot
        out[k, k] = 1.0
        for j in range(size):
            out[k, j] *= reciprocal
        for i in range(size):
            if i != k:
                multiplier = out[i, k]
                out[i, k] = 0.0
                for j in range(size):
                    out[i, j] -= multiplier * out[k, j]

    # Swapping two rows of a matrix swaps those columns of its inverse. Undo them, last first.
    for k in range(size - 1, -1, -1):
        pivot_row = pivot_history % _PIVOT_BASE
        pivot_history //= _PIVOT_BASE
        if pivot_row != k:
            _swap_columns(out, k, pivot_row)
    return determinant


@kernel
def _taxicab_norm(value: complex) -> float:
    """Measure a complex number without the square root that its modulus would cost."""
    return abs(value.real) + abs(value.imag)


@kernel
def complex_determinant(matrix: AnyArray) -> complex:
    """Return the determinant by Gaussian elimination with partial pivoting. Overwrites `matrix`."""
    size = matrix.shape[0]
    determinant = 1.0 + 0.0j
    for k in range(size):
        pivot_row = k
        for i in range(k + 1, size):
            if _taxicab_norm(matrix[i, k]) > _taxicab_norm(matrix[pivot_row, k]):
                pivot_row = i
        if pivot_row != k:
            _swap_rows(matrix, k, pivot_row)
        pivot = matrix[k, k]
        determinant *= pivot if pivot_row == k else -pivot
        reciprocal = pivot.conjugate() * (1.0 / (pivot.real**2 + pivot.imag**2))
        for i in range(k + 1, size):
            multiplier = matrix[i, k] * reciprocal
            for j in range(k + 1, size):
                matrix[i, j] -= multiplier * matrix[k, j]
    return determinant
