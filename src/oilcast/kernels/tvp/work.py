"""The sampler's working arrays, which are allocated once because its kernels cannot allocate."""

from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import AnyArray, Cube, Indices, Matrix, Vector
from oilcast.kernels.lanes import SINGLE_WIDTH, WIDTH, aligned_zeros, padded
from oilcast.kernels.tvp.state import Data

_GRID_POINTS = 32  # on which a lasso's shrinkage is drawn
MIXTURE_COMPONENTS = 10  # the normals that approximate a log chi-squared variable


class Work(NamedTuple):
    """Working arrays. One named `scratch` has no fixed meaning: a step names the rows it takes."""

    # The Kalman filter of one equation. Its states are the drifts of the active coefficients.
    active: Indices  # (state); its column in the design matrix
    active_scale: Vector  # (state)
    loading: Matrix  # (month, state); its regressor
    gain: Matrix  # (1 + month, state); row t + 1 is month t's Kalman gain, and row 0 is zero
    innovation_precision: Vector  # (month); one over the variance of the prediction error
    weighted_innovation: Vector  # (month); the prediction error times that precision
    state_step: Matrix  # (month, state)
    cumulant: Vector  # (state); the smoother's weighted sum of all the innovations
    filtered_means: Cube  # (block of eight filtered columns, state, column in the block)

    # The regression that gives one equation's constants, in `sampler`.
    whitened: Matrix  # (month, column); the regressors and target, with errors of unit variance
    cross_products: Matrix  # (column, column)

    # The observations of a single random walk, as `walks` describes.
    information: Vector  # (month)
    score: Vector  # (month)

    # The observations of the log volatilities, as `mixture` describes.
    measurement: Matrix  # (equation, month)
    measurement_variance: Matrix  # (equation, month)
    volatility_parameters: Matrix  # (3, equation); a level, a persistence and a first variance
    volatility_gain: Cube  # (month, equation observed, equation updated); the Kalman gains

    normals: Vector  # room for the most standard normals that a step needs
    column_scratch: Matrix  # (2, column)
    month_scratch: Matrix  # (4, month)
    grid_scratch: Vector  # (point)
    lane_scratch: Matrix  # (6, lane)
    equation_scratch: Matrix  # (equation, month)
    matrix_scratch: Cube  # four matrices, each with two more rows and columns than there are series
    mixture_scratch: AnyArray  # (4 + component, month), in single precision
    single_scratch: AnyArray  # (3, month), in single precision; its padding stays zero
    side_by_side: Cube  # (4, 1 + month, lane); scratch for eight equations' volatilities


def make_work(data: Data) -> Work:
    """Allocate the sampler's working arrays for this design matrix, filled with zeros."""
    months, width = data.rows.shape
    series = data.series
    single_months = padded(months, SINGLE_WIDTH)
    return Work(
        active=np.zeros(width, dtype=np.int64),
        active_scale=aligned_zeros(width),
        loading=aligned_zeros(months, width),
        gain=aligned_zeros(months + 1, width),
        innovation_precision=aligned_zeros(months),
        weighted_innovation=aligned_zeros(months),
        state_step=aligned_zeros(months, width),
        cumulant=aligned_zeros(width),
        filtered_means=aligned_zeros(width // WIDTH, width, WIDTH),
        whitened=aligned_zeros(months, width),
        cross_products=aligned_zeros(width, width),
        information=aligned_zeros(padded(months)),
        score=aligned_zeros(padded(months)),
        measurement=aligned_zeros(series, padded(months)),
        measurement_variance=aligned_zeros(series, padded(months)),
        volatility_parameters=aligned_zeros(3, padded(series)),
        volatility_gain=aligned_zeros(months + 1, series + 1, padded(series)),
        normals=aligned_zeros((months + 1) * (width + WIDTH)),
        column_scratch=aligned_zeros(2, width),
        month_scratch=aligned_zeros(4, padded(months)),
        grid_scratch=aligned_zeros(_GRID_POINTS),
        lane_scratch=aligned_zeros(6, WIDTH),
        equation_scratch=aligned_zeros(series, padded(months)),
        matrix_scratch=aligned_zeros(4, series + 2, padded(series + 2)),
        mixture_scratch=aligned_zeros(4 + MIXTURE_COMPONENTS, single_months, dtype=np.float32),
        single_scratch=aligned_zeros(3, single_months, dtype=np.float32),
        side_by_side=aligned_zeros(4, months + 1, WIDTH),
    )
