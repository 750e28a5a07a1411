"""Dense algebra on matrices too small for a call into LAPACK to pay."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store

_ROWS_IN_CACHE = 48


@kernel
def cross_products(rows: Matrix, columns: int, out: Matrix) -> None:
    """The upper triangle of rows' rows over the first columns, in 8 x 8 register tiles."""
    for a in range(0, columns, WIDTH):
        for i in range(a, a + WIDTH):
            for b in range(a, columns, WIDTH):
                store(out, (i, b), splat(0.0))
    for start in range(0, rows.shape[0], _ROWS_IN_CACHE):
        chunk = rows[start : start + _ROWS_IN_CACHE]
        for a in range(0, columns, WIDTH):
            for b in range(a, columns, WIDTH):
                s0, s1 = load(out, (a, b)), load(out, (a + 1, b))
                s2, s3 = load(out, (a + 2, b)), load(out, (a + 3, b))
                s4, s5 = load(out, (a + 4, b)), load(out, (a + 5, b))
                s6, s7 = load(out, (a + 6, b)), load(out, (a + 7, b))
                for t in range(chunk.shape[0]):
                    right, left = load(chunk, (t, b)), chunk[t, a:]
                    s0, s1 = s0 + right * left[0], s1 + right * left[1]
                    s2, s3 = s2 + right * left[2], s3 + right * left[3]
                    s4, s5 = s4 + right * left[4], s5 + right * left[5]
                    s6, s7 = s6 + right * left[6], s7 + right * left[7]
                for i, sums in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
                    store(out, (a + i, b), sums)


@kernel
def factor_upper(matrix: Matrix, pivots: int, columns: int) -> None:
    """Turn the first rows of an upper triangle into U, with U'U the matrix, in place.

    Columns past the pivots are carried along, so they end up solved against U'.
    """
    for i in range(pivots):
        first = i - i % WIDTH
        for b in range(first, columns, WIDTH):
            even, odd = load(matrix, (i, b)), splat(0.0)
            for k in range(0, i - 1, 2):
                even -= load(matrix, (k, b)) * matrix[k, i]
                odd -= load(matrix, (k + 1, b)) * matrix[k + 1, i]
            if i % 2:
                even -= load(matrix, (i - 1, b)) * matrix[i - 1, i]
            store(matrix, (i, b), even + odd)
        scale = 1.0 / math.sqrt(matrix[i, i])
        for b in range(first, columns, WIDTH):
            store(matrix, (i, b), load(matrix, (i, b)) * scale)
        for j in range(first, i):
            matrix[i, j] = 0.0


@kernel
def solve_upper(factor: Matrix, size: int, values: Vector) -> None:
    for i in range(size - 1, -1, -1):
        rest = values[i]
        for j in range(size - 1, i, -1):
            rest -= factor[i, j] * values[j]
        values[i] = rest / factor[i, i]


@kernel
def draw_regression(products: Matrix, size: int, out: Vector, rng: Generator) -> None:
    """Draw from N(A^-1 b, A^-1), given [A | b] in the upper triangle, which is overwritten."""
    factor_upper(products, size, size + 1)
    for i in range(size):
        out[i] = products[i, size] + rng.standard_normal()
    solve_upper(products, size, out)
