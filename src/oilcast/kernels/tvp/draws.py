"""The draws that a chain keeps."""

from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, lane_value, load, square_root
from oilcast.kernels.normal_crps import normal_crps
from oilcast.kernels.tvp.state import Data, State


class Draws(NamedTuple):
    """Posterior draws of the parameters of `State`. Those that a model lacks carry no meaning."""

    constant: Cube  # (draw, equation, column)
    scale: Cube  # (draw, equation, column)
    last_drift: Cube  # (draw, equation, column); in the last month of the sample
    last_log_volatility: Matrix  # (draw, equation)
    volatility_root: Cube  # (draw, equation, equation)
    shrinkage: Matrix  # (draw, lasso)
    in_sample_crps: Vector  # (draw)
    # Only `robust_var` has the rest.
    volatility_level: Matrix  # (draw, equation)
    volatility_persistence: Matrix  # (draw, equation)
    degrees_of_freedom: Matrix  # (draw, equation)
    own_tightness: Vector  # (draw)
    other_tightness: Matrix  # (draw, equation)


def make_draws(data: Data, count: int) -> Draws:
    """Allocate room for `count` posterior draws, filled with zeros."""
    series = data.series
    width = data.rows.shape[1]
    return Draws(
        constant=np.zeros((count, series, width)),
        scale=np.zeros((count, series, width)),
        last_drift=np.zeros((count, series, width)),
        last_log_volatility=np.zeros((count, series)),
        volatility_root=np.zeros((count, series, series)),
        shrinkage=np.zeros((count, 2)),
        in_sample_crps=np.zeros(count),
        volatility_level=np.zeros((count, series)),
        volatility_persistence=np.zeros((count, series)),
        degrees_of_freedom=np.zeros((count, series)),
        own_tightness=np.zeros(count),
        other_tightness=np.zeros((count, series)),
    )


@kernel
def in_sample_crps(state: State, months: int) -> float:
    """Return the mean CRPS of the current draw's normal fits, over all months and equations.

    This is equation 3.10 of Zhang (2019). The continuous ranked probability score of a normal is
    its standard deviation times the score of a standard normal at the standardised residual.
    """
    series = state.residual.shape[0]
    total_score = 0.0
    for equation in range(series):
        for start in range(0, months, WIDTH):
            inverse_deviation = square_root(load(state.precision, (equation, start)))
            standardised = load(state.residual, (equation, start)) * inverse_deviation
            deviation = 1.0 / inverse_deviation
            for lane in range(min(WIDTH, months - start)):
                standard_score = normal_crps(lane_value(standardised, lane))
                total_score += standard_score * lane_value(deviation, lane)
    return total_score / (months * series)


@kernel
def store_draw(data: Data, state: State, volatile: bool, out: Draws, draw: int) -> None:
    """Copy the chain's current state to position `draw` of `out`, with its in-sample CRPS.

    Of the paths of coefficients and volatilities, only the last month is kept. The covariance of
    the volatilities' steps is left at zero unless the model is `volatile`.
    """
    months = data.rows.shape[0]
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            out.constant[draw, equation, j] = state.constant[equation, j]
            out.scale[draw, equation, j] = state.scale[equation, j]
            out.last_drift[draw, equation, j] = state.drift[equation, j, months - 1]
        out.last_log_volatility[draw, equation] = state.log_volatility[months, equation]
        if volatile:
            for j in range(equation + 1):
                out.volatility_root[draw, equation, j] = state.volatility_root[equation, j]
    for lasso in range(state.shrinkage.size):
        out.shrinkage[draw, lasso] = state.shrinkage[lasso]
    out.in_sample_crps[draw] = in_sample_crps(state, months)
