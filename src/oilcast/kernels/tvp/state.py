"""What the sampler reads, updates and scribbles on.

Equation i regresses series i on an intercept, the lags and the series before it. So one design
matrix [1, lags, y] serves all equations: equation i reads its first `shared + i` columns, and the
next column is its target. Its coefficient j in month t is constant[i, j] + drift[i, j, t].
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Cube, Indices, Matrix, Vector
from oilcast.kernels.lanes import WIDTH, aligned_zeros, padded


class Data(NamedTuple):
    rows: Matrix  # (month, column)
    columns: Matrix  # its transpose, months padded with zeros
    shared: int
    series: int


class Variant(NamedTuple):
    drifting: bool
    selecting: bool  # a scale may be exactly zero (SMSS)
    volatile: bool
    correlated: bool = True  # the volatilities' steps; otherwise each walks on its own
    lasso: bool = True  # on the constants; otherwise they are normal
    collapsed: bool = True  # otherwise the textbook Gibbs sweep of appendix B.1


class Prior(NamedTuple):
    volatility_step: float  # the half-normal's scale; if correlated, the root of R's mean diagonal
    volatility_freedom: float  # of R's inverse Wishart
    first_volatility_variance: float
    constant_variance: Matrix  # (equation, column), of the constants that the lasso leaves alone
    in_lasso: Matrix  # (equation, column), one or zero
    shrinkage_shape: float  # lambda^2 of the constants is gamma
    shrinkage_rate: float
    drift_shape: float  # and so is that of the scales
    drift_rate: float
    drifting_share: float  # the chance of a positive scale, under selection
    largest_scale: float  # the whole prior is conditioned on no scale being larger
    variance_shape: float = 1.0
    variance_scale: float = 0.01
    square_offset: float = 1e-30  # added to a squared error before its log is taken


class State(NamedTuple):
    constant: Matrix  # (equation, column); alpha
    constant_variance: Matrix
    scale: Matrix  # (equation, column); omega
    scale_variance: Matrix  # tau squared; textbook sweep only
    drift: Cube  # (equation, column, month); omega gamma, zero where the scale is
    shrinkage: Vector  # lambda of the scales, then of the constants
    log_volatility: Matrix  # (1 + month, equation); h, from the month before the sample
    volatility_root: Matrix  # lower Cholesky factor of R
    precision: Matrix  # (equation, month); exp(-h)
    residual: Matrix  # (equation, month)


class Work(NamedTuple):
    active: Indices
    active_scale: Vector
    loading: Matrix  # (month, active state)
    gain: Matrix
    step: Matrix
    inverse_variance: Vector
    innovation: Vector
    memory: Cube  # (block of lanes, active state, lane)
    spread: Matrix
    whitened: Matrix
    products: Matrix
    target: Vector
    normal: Vector
    monthly: Matrix
    candidates: Matrix
    mixture: AnyArray
    measurement: Cube
    volatility_gain: Cube
    small: Cube


def make_data(values: Matrix, lags: int) -> Data:
    months, series = values.shape[0] - lags, values.shape[1]
    lagged = [values[lags - lag : -lag] for lag in range(1, lags + 1)]
    design = np.column_stack([np.ones(months), *lagged, values[lags:]])
    rows = aligned_zeros(months, padded(design.shape[1]))
    rows[:, : design.shape[1]] = design
    columns = aligned_zeros(rows.shape[1], padded(months))
    columns[:, :months] = rows.T
    return Data(rows, columns, 1 + series * lags, series)


def used_columns(data: Data) -> AnyArray:
    """Which (equation, column) cells hold a coefficient."""
    return np.arange(data.rows.shape[1]) < data.shared + np.arange(data.series)[:, None]


def make_state(data: Data, prior: Prior, variant: Variant, rng: Generator) -> State:
    """A start drawn far more widely than the posterior, so that chains which agree have mixed."""
    (months, width), series = data.rows.shape, data.series

    def scattered(factor: float, *shape: int) -> AnyArray:
        return factor ** rng.uniform(-1, 1, shape)

    state = State(
        constant=aligned_zeros(series, width),
        constant_variance=prior.constant_variance.copy(),
        scale=aligned_zeros(series, width),
        scale_variance=np.full((series, width), 0.01),
        drift=aligned_zeros(series, width, padded(months)),
        shrinkage=np.array([300.0, 30.0]) * scattered(10, 2),
        log_volatility=aligned_zeros(months + 1, padded(series)),
        volatility_root=np.diag(0.15 * scattered(5, series)),
        precision=aligned_zeros(series, padded(months)),
        residual=aligned_zeros(series, padded(months)),
    )
    if variant.lasso:
        state.constant_variance[prior.in_lasso > 0] = 2 / state.shrinkage[1] ** 2
    for i in range(series):
        design, target = data.rows[:, : data.shared + i], data.rows[:, data.shared + i]
        size = design.shape[1]
        ridge = np.linalg.solve(design.T @ design + np.eye(size), design.T @ target)
        variance = (np.mean((target - design @ ridge) ** 2) + 1e-8) * scattered(5)
        state.constant[i, :size] = ridge
        state.log_volatility[:, i] = np.log(variance)
        state.precision[i, :months] = 1.0 / variance
        if variant.drifting:
            # About the smallest drift that so many months can detect.
            faint = np.sqrt(variance / (np.mean(design**2, axis=0) + 1e-8)) / months
            scales = np.minimum(faint * scattered(10), prior.largest_scale / 2)
            if variant.selecting:
                scales[rng.random(size) > prior.drifting_share * rng.random()] = 0.0
            state.scale[i, :size] = scales
    return state


def make_work(data: Data) -> Work:
    (months, width), series = data.rows.shape, data.series
    return Work(
        active=np.zeros(width, dtype=np.int64),
        active_scale=aligned_zeros(width),
        loading=aligned_zeros(months, width),
        gain=aligned_zeros(months + 1, width),
        step=aligned_zeros(months, width),
        inverse_variance=aligned_zeros(months),
        innovation=aligned_zeros(months),
        memory=aligned_zeros(width // WIDTH, width, WIDTH),
        spread=aligned_zeros(2, width),
        whitened=aligned_zeros(months, width),
        products=aligned_zeros(width, width),
        target=aligned_zeros(padded(months)),
        normal=aligned_zeros((months + 1) * (width + WIDTH)),
        monthly=aligned_zeros(4, padded(months)),
        candidates=aligned_zeros(7, WIDTH),
        mixture=np.zeros((12, padded(months)), dtype=np.float32),
        measurement=aligned_zeros(4, series, padded(months)),
        volatility_gain=aligned_zeros(months + 1, series + 1, padded(series)),
        small=aligned_zeros(4, series + 2, padded(series + 2)),
    )
