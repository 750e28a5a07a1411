"""A whole tvp_sv_smss sweep beside one joint banded-Cholesky draw of all the states."""

import numpy as np
from scipy.linalg import lapack

from benchmarks.common import arguments, best_of, market_values, sweep_seconds, timed, warm_chain
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, aligned_zeros, splat, total
from oilcast.kernels.linalg import cross_products
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.var_chain import Chain


def banded_draw_seconds(chain: Chain) -> float:
    """The precision sampler of Eisenstat, Chan and Strachan. Building its matrix is not timed."""
    data, state, used = chain.data, chain.state, used_columns(chain.data)
    months, size, equation = data.rows.shape[0], int(used.sum()), np.nonzero(used)[0]
    loading = (data.rows[:, None] * state.scale)[:, used]
    weighted = loading * state.precision[equation, :months].T
    band = np.zeros((months, size, size + 1))
    for offset in range(size):
        same = equation[offset:] == equation[: size - offset]
        band[:, : size - offset, offset] = weighted[:, offset:] * loading[:, : size - offset] * same
    band[..., 0] += 2
    band[-1, :, 0] -= 1
    band[:-1, :, size] = -1
    score = (weighted * data.rows[:, data.shared + equation]).reshape(-1, 1)

    def draw(matrix: np.ndarray) -> None:
        factor, failed = lapack.dpbtrf(matrix, lower=1, overwrite_ab=1)
        assert not failed
        half = lapack.dtbtrs(factor, score, uplo="L")[0]
        lapack.dtbtrs(factor, half + chain.rng.standard_normal(half.shape), uplo="L", trans="T")

    copies = (band.reshape(-1, size + 1).copy().T for _ in range(5))
    return min(timed(lambda matrix=matrix: draw(matrix)) for matrix in copies)


@kernel
def _multiply_add(steps: int, factor: float) -> float:
    a, b, c, d = splat(1.0), splat(2.0), splat(3.0), splat(4.0)
    e, f, g, h = splat(5.0), splat(6.0), splat(7.0), splat(8.0)
    for _ in range(steps):
        a, b, c, d = a * factor + 1.0, b * factor + 1.0, c * factor + 1.0, d * factor + 1.0
        e, f, g, h = e * factor + 1.0, f * factor + 1.0, g * factor + 1.0, h * factor + 1.0
    return total(a + b + c + d + e + f + g + h)


def _peak() -> float:
    """The better of two measures, since the loop runs out of registers without AVX-512."""
    left, right = np.ones((2, 1000, 1000))
    loop = 2 * 8 * WIDTH * 1e7 / best_of(4, lambda: _multiply_add(10_000_000, 0.5))
    return max(loop, 2 * len(left) ** 3 / best_of(8, lambda: left @ right))


def report_peak(chain: Chain) -> None:
    peak = _peak()
    months, width = chain.data.rows.shape
    out, tiles = aligned_zeros(width, width), (width // WIDTH) * (width // WIDTH + 1) // 2
    rate = (
        2
        * months
        * tiles
        * WIDTH**2
        / best_of(200, lambda: cross_products(chain.data.rows, width, out))
    )
    print(
        f"cross products: {rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of the peak {peak / 1e9:.1f}"
    )


def main() -> None:
    values = market_values(arguments(__doc__))
    print("lags  banded draw    textbook sweep   collapsed sweep")
    for lags in (1, 4, 12):
        chains = [
            warm_chain(f"tvp_sv_smss-{lags}", values, {"sampler.scheme": scheme})
            for scheme in ("textbook", "collapsed")
        ]
        banded, sweeps = banded_draw_seconds(chains[0]), [sweep_seconds(chain) for chain in chains]
        print(
            f"{lags:4} {banded * 1e3:9.1f} ms",
            *(f"{s * 1e3:8.3f} ms {banded / s:4.0f}x" for s in sweeps),
        )
    report_peak(chains[0])


if __name__ == "__main__":
    main()
