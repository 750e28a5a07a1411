"""Dense linear algebra on matrices so small that a call to LAPACK would cost more than it saves.

The matrices are read eight columns at a time, so their rows must be padded (see `lanes`).
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store

_ROWS_PER_CHUNK = 48  # So few rows stay in the processor's cache while every tile reads them.


@kernel
def cross_products(rows: Matrix, columns: int, out: Matrix) -> None:
    """Write the upper triangle of X'X to `out`, where X is the first `columns` columns of `rows`.

    The product is built in tiles of 8 x 8, each summed in eight SIMD registers. Whole tiles are
    written, so `out` must be padded in both directions.
    """
    for top in range(0, columns, WIDTH):
        for i in range(top, top + WIDTH):
            for left in range(top, columns, WIDTH):
                store(out, (i, left), splat(0.0))
    for start in range(0, rows.shape[0], _ROWS_PER_CHUNK):
        chunk = rows[start : start + _ROWS_PER_CHUNK]
        for top in range(0, columns, WIDTH):
            for left in range(top, columns, WIDTH):
                # The rows of the tile whose corner is out[top, left].
                sum0 = load(out, (top, left))
                sum1 = load(out, (top + 1, left))
                sum2 = load(out, (top + 2, left))
                sum3 = load(out, (top + 3, left))
                sum4 = load(out, (top + 4, left))
                sum5 = load(out, (top + 5, left))
                sum6 = load(out, (top + 6, left))
                sum7 = load(out, (top + 7, left))
                for t in range(chunk.shape[0]):
                    across = load(chunk, (t, left))
                    down = chunk[t, top:]
                    sum0 += across * down[0]
                    sum1 += across * down[1]
                    sum2 += across * down[2]
                    sum3 += across * down[3]
                    sum4 += across * down[4]
                    sum5 += across * down[5]
                    sum6 += across * down[6]
                    sum7 += across * down[7]
                for i, sums in enumerate((sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7)):
                    store(out, (top + i, left), sums)


@kernel
def upper_cholesky(matrix: Matrix, size: int, columns: int) -> None:
    """Overwrite A, the leading `size` x `size` block, with its Cholesky factor U, where U'U = A.

    Only the upper triangle of A is used. Any further columns, up to `columns`, are right-hand
    sides: each column b is overwritten with the solution x of U'x = b.
    """
    for i in range(size):
        diagonal_block = i - i % WIDTH
        # Subtract the rows above. Two sums, of even and odd rows, can be computed in parallel.
        for block in range(diagonal_block, columns, WIDTH):
            even = load(matrix, (i, block))
            odd = splat(0.0)
            for k in range(0, i - 1, 2):
                even -= load(matrix, (k, block)) * matrix[k, i]
                odd -= load(matrix, (k + 1, block)) * matrix[k + 1, i]
            if i % 2 == 1:
                even -= load(matrix, (i - 1, block)) * matrix[i - 1, i]
            store(matrix, (i, block), even + odd)
        inverse_pivot = 1.0 / math.sqrt(matrix[i, i])
        for block in range(diagonal_block, columns, WIDTH):
            store(matrix, (i, block), load(matrix, (i, block)) * inverse_pivot)
        # The first block of eight also wrote to the left of the diagonal.
        for j in range(diagonal_block, i):
            matrix[i, j] = 0.0


@kernel
def solve_upper(factor: Matrix, size: int, values: Vector) -> None:
    """Solve U x = values[:size] by back substitution, and overwrite those values with x.

    U is the upper triangle of the leading `size` x `size` block of `factor`.
    """
    for i in range(size - 1, -1, -1):
        remainder = values[i]
        for j in range(size - 1, i, -1):
            remainder -= factor[i, j] * values[j]
        values[i] = remainder / factor[i, i]


@kernel
def draw_regression(products: Matrix, size: int, out: Vector, rng: Generator) -> None:
    """Draw a regression's `size` coefficients into `out` from their posterior, N(A^-1 b, A^-1).

    `products` holds the precision A in its upper triangle and b in the next column, and is
    overwritten. With U'U = A and standard normals z, the draw is U^-1 (U'^-1 b + z).
    """
    upper_cholesky(products, size, size + 1)
    for i in range(size):
        out[i] = products[i, size] + rng.standard_normal()
    solve_upper(products, size, out)
