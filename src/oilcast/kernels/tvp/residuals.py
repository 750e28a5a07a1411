"""What is left of an equation's target when a part of its fit is taken off."""

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, store
from oilcast.kernels.tvp.state import Data, State


@kernel
def fill_target_less_constants(data: Data, constant: Vector, equation: int, out: Vector) -> None:
    """Fill `out` (month) with an equation's target less its regressors times `constant`."""
    regressors = data.shared_columns + equation
    target_column = regressors
    for t in range(0, out.size, WIDTH):
        store(out, t, load(data.columns, (target_column, t)))
    for j in range(regressors):
        coefficient = constant[j]
        for t in range(0, out.size, WIDTH):
            store(out, t, load(out, t) - load(data.columns, (j, t)) * coefficient)


@kernel
def subtract_drift(data: Data, state: State, equation: int, out: Vector) -> None:
    """Subtract from `out` (month) an equation's regressors times their coefficients' drift."""
    for j in range(data.shared_columns + equation):
        if state.scale[equation, j] > 0.0:
            for t in range(0, out.size, WIDTH):
                drift_fit = load(state.drift, (equation, j, t)) * load(data.columns, (j, t))
                store(out, t, load(out, t) - drift_fit)


@kernel
def update_residuals(data: Data, state: State, equation: int) -> None:
    """Compute an equation's `state.residual` from its constants and drift paths."""
    residual = state.residual[equation]
    fill_target_less_constants(data, state.constant[equation], equation, residual)
    subtract_drift(data, state, equation, residual)


@kernel
def fill_group_fit(data: Data, constant: Matrix, group: Matrix, out: Matrix) -> None:
    """Fill `out` (equation, month) with the part of the fit that a group of constants gives.

    `constant` and `group` are (equation, column), and `group` is positive for the members.
    """
    for equation in range(data.series):
        out[equation] = 0.0
        for j in range(data.shared_columns + equation):
            if group[equation, j] > 0.0:
                coefficient = constant[equation, j]
                for t in range(0, out.shape[1], WIDTH):
                    fit = load(out, (equation, t)) + load(data.columns, (j, t)) * coefficient
                    store(out, (equation, t), fit)


@kernel
def rescale_group(state: State, group: Matrix, group_fit: Matrix, factor: float) -> None:
    """Multiply a group of the constants in `state` by `factor`, and update the residuals to match.

    `group` (equation, column) is positive for the members. `group_fit` (equation, month) is their
    part of the fit before the change.
    """
    for equation in range(group.shape[0]):
        for j in range(group.shape[1]):
            if group[equation, j] > 0.0:
                state.constant[equation, j] *= factor
        for t in range(group_fit.shape[1]):
            state.residual[equation, t] -= (factor - 1.0) * group_fit[equation, t]
