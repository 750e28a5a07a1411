"""Dense linear algebra on matrices so small that a call to LAPACK would cost more than it saves.

The matrices are read eight columns at a time, so their rows must be padded (see `lanes`).
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import VECTOR_BYTES, WIDTH, load, splat, store

TILE_ROWS = 8  # of a product, which `add_tile` computes together
_ROWS_PER_CHUNK = 48  # So few rows stay in the processor's cache while every tile reads them.


@kernel
def add_tile(left: AnyArray, right: AnyArray, first: int, column: int, out: AnyArray) -> None:
    """Add to `out` one tile of the product left' right: eight rows by one SIMD vector.

    The tile is the product of the eight columns of `left` from `first` on, with the columns of
    `right` from `column` on. It is added to the same columns of the first eight rows of `out`, and
    is summed in eight registers. All three arrays have one precision, single or double.
    """
    sum0 = load(out, (0, column))
    sum1 = load(out, (1, column))
    sum2 = load(out, (2, column))
    sum3 = load(out, (3, column))
    sum4 = load(out, (4, column))
    sum5 = load(out, (5, column))
    sum6 = load(out, (6, column))
    sum7 = load(out, (7, column))
    for row in range(left.shape[0]):
        across = load(right, (row, column))
        down = left[row, first:]
        sum0 += across * down[0]
        sum1 += across * down[1]
        sum2 += across * down[2]
        sum3 += across * down[3]
        sum4 += across * down[4]
        sum5 += across * down[5]
        sum6 += across * down[6]
        sum7 += across * down[7]
    store(out, (0, column), sum0)
    store(out, (1, column), sum1)
    store(out, (2, column), sum2)
    store(out, (3, column), sum3)
    store(out, (4, column), sum4)
    store(out, (5, column), sum5)
    store(out, (6, column), sum6)
    store(out, (7, column), sum7)


@kernel
def cross_products(rows: AnyArray, columns: int, out: AnyArray) -> None:
    """Write the upper triangle of X'X to `out`, where X is the first `columns` columns of `rows`.

    Both arrays have one precision, single or double. Whole tiles are written, so `out` must be
    padded in both directions.
    """
    width = VECTOR_BYTES // rows.itemsize
    for top in range(0, columns, TILE_ROWS):
        for i in range(top, top + TILE_ROWS):
            for left in range(0, out.shape[1], WIDTH):
                store(out, (i, left), splat(0.0))
    for start in range(0, rows.shape[0], _ROWS_PER_CHUNK):
        chunk = rows[start : start + _ROWS_PER_CHUNK]
        for top in range(0, columns, TILE_ROWS):
            for left in range(top - top % width, columns, width):
                add_tile(chunk, chunk, top, left, out[top:])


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
