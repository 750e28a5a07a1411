"""A whole tvp_sv_smss sweep beside one joint banded-Cholesky draw of all the states."""

from functools import partial

import numpy as np
from scipy.linalg import lapack

from benchmarks.common import arguments, best_of, market_values, sweep_seconds, timed, warm_chain
from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, aligned_zeros, splat, total
from oilcast.kernels.linalg import cross_products
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.var_chain import Chain

_BANDED_REPEATS = 5


def _banded_system(chain: Chain) -> tuple[Matrix, Matrix]:
    """Return the joint posterior of all the standardised drift paths, in information form.

    The unknowns are ordered by month and then by coefficient. The first result is their banded
    precision matrix, with a row for each unknown and a column for each distance below the
    diagonal. The second is a right-hand side of the same length.
    """
    data = chain.data
    state = chain.state
    months = data.rows.shape[0]
    used = used_columns(data)
    equation_of, _ = np.nonzero(used)
    coefficients = len(equation_of)
    loading = (data.rows[:, None] * state.scale)[:, used]  # (month, coefficient)
    weighted_loading = loading * state.precision[equation_of, :months].T

    # The data link the coefficients of one equation within a month.
    precision = np.zeros((months, coefficients, coefficients + 1))
    for distance in range(coefficients):
        pairs = coefficients - distance
        same_equation = equation_of[distance:] == equation_of[:pairs]
        products = weighted_loading[:, distance:] * loading[:, :pairs]
        precision[:, :pairs, distance] = np.where(same_equation, products, 0.0)
    # The random walk links each coefficient to itself in the months before and after.
    precision[..., 0] += 2
    precision[-1, :, 0] -= 1
    precision[:-1, :, coefficients] = -1

    score = weighted_loading * data.rows[:, data.shared_columns + equation_of]
    return precision.reshape(-1, coefficients + 1), score.reshape(-1, 1)


def banded_draw_seconds(chain: Chain) -> float:
    """Time one draw of all drift paths by the precision sampler of Eisenstat, Chan and Strachan.

    Building its matrix is not timed.
    """
    precision, score = _banded_system(chain)

    def draw(banded_matrix: Matrix) -> None:
        """Factor the precision as L L' in place, and compute the draw L'^-1 (L^-1 score + z)."""
        factor, failed = lapack.dpbtrf(banded_matrix, lower=1, overwrite_ab=1)
        assert not failed
        half_solved, _ = lapack.dtbtrs(factor, score, uplo="L")
        normals = chain.rng.standard_normal(half_solved.shape)
        lapack.dtbtrs(factor, half_solved + normals, uplo="L", trans="T")

    return min(timed(partial(draw, precision.copy().T)) for _ in range(_BANDED_REPEATS))


@kernel
def _multiply_add(steps: int, factor: float) -> float:
    """Run eight independent chains of SIMD multiply-adds, which keep the processor fully busy.

    The result means nothing, and only keeps the compiler from removing the loop.
    """
    a = splat(1.0)
    b = splat(2.0)
    c = splat(3.0)
    d = splat(4.0)
    e = splat(5.0)
    f = splat(6.0)
    g = splat(7.0)
    h = splat(8.0)
    for _ in range(steps):
        a = a * factor + 1.0
        b = b * factor + 1.0
        c = c * factor + 1.0
        d = d * factor + 1.0
        e = e * factor + 1.0
        f = f * factor + 1.0
        g = g * factor + 1.0
        h = h * factor + 1.0
    return total(a + b + c + d + e + f + g + h)


def _peak_flops() -> float:
    """Measure the processor's peak floating-point operations a second.

    It is the better of a multiply-add loop and a matrix product, since the loop runs out of
    registers without AVX-512.
    """
    steps = 10_000_000
    operations_per_step = 2 * 8 * WIDTH  # a multiply and an add, in eight vectors
    loop_rate = operations_per_step * steps / best_of(4, lambda: _multiply_add(steps, 0.5))
    size = 1000
    left, right = np.ones((2, size, size))
    product_rate = 2 * size**3 / best_of(8, lambda: left @ right)
    return max(loop_rate, product_rate)


def report_peak(chain: Chain) -> None:
    """Print the speed of X'X on the chain's design matrix, as a share of the processor's peak."""
    peak = _peak_flops()
    months, width = chain.data.rows.shape
    out = aligned_zeros(width, width)
    tiles_across = width // WIDTH
    upper_tiles = tiles_across * (tiles_across + 1) // 2
    operations = 2 * months * upper_tiles * WIDTH**2
    rate = operations / best_of(200, lambda: cross_products(chain.data.rows, width, out))
    print(
        f"cross products: {rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of the peak {peak / 1e9:.1f}"
    )


def main() -> None:
    """Print the time of a banded draw and of both schemes' sweeps, for three lag orders."""
    values = market_values(arguments(__doc__))
    print("lags  banded draw    textbook sweep   collapsed sweep")
    for lags in (1, 4, 12):
        name = f"tvp_sv_smss-{lags}"
        textbook = warm_chain(name, values, settings={"sampler.scheme": "textbook"})
        collapsed = warm_chain(name, values, settings={"sampler.scheme": "collapsed"})
        banded = banded_draw_seconds(textbook)
        cells = [f"{lags:4} {banded * 1e3:9.1f} ms"]
        for chain in (textbook, collapsed):
            seconds = sweep_seconds(chain)
            cells.append(f"{seconds * 1e3:8.3f} ms {banded / seconds:4.0f}x")
        print(*cells)
    report_peak(textbook)


if __name__ == "__main__":
    main()
