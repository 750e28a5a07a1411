"""The tests of series, residuals and fitted models that the papers report."""

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Array, Matrix, Vector

# A series whose range is no wider than this is constant but for rounding.
_CONSTANT_RANGE = 1e-12
# Escanciano and Lobato's constant for choosing between the BIC and AIC penalties.
_PENALTY_SWITCH = 2.4
_AIC_PENALTY = 2.0
# The order of the tests for serial correlation and ARCH, as in Kapetanios and Tzavalis.
_RESIDUAL_LAGS = 4
# The neural network test draws this many hidden units, with weights uniform within this bound,
# and tests this many of their principal components.
_HIDDEN_UNITS = 10
_HIDDEN_WEIGHT_BOUND = 2
_HIDDEN_COMPONENTS = 2


def spectral_radius(matrices: Array) -> Array:
    """Return the largest modulus of the eigenvalues of a square matrix, or of each in a stack."""
    return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1))


def adf_p_value(values: Vector) -> float:
    """Return the augmented Dickey-Fuller test's p-value, with the lag order chosen by BIC.

    A constant series has no unit root and cannot be tested, so its p-value is zero.
    """
    from statsmodels.tsa.stattools import adfuller

    if np.ptp(values) > _CONSTANT_RANGE:
        _statistic, p_value, *_ = adfuller(values, autolag="BIC", result_object=False)
        return float(p_value)
    return 0.0


def martingale_difference_p_value(values: Vector) -> float:
    """Return the p-value of Escanciano and Lobato's (2009) automatic portmanteau test.

    The null hypothesis is that the series is a martingale difference. The statistic sums squared
    autocorrelations that are robust to heteroskedasticity, up to a lag that an information
    criterion chooses. It is chi-squared with one degree of freedom.
    """
    n_months = len(values)
    centred = values - values.mean()
    lags = np.arange(1, int(np.sqrt(n_months)) + 1)
    lag_statistics = np.empty(len(lags))
    for lag in lags:
        products = centred[lag:] * centred[:-lag]
        lag_statistics[lag - 1] = n_months * np.mean(products) ** 2 / np.mean(products**2)

    # BIC's penalty applies unless some autocorrelation is large.
    bic_penalty = np.log(n_months)
    all_small = lag_statistics.max() <= _PENALTY_SWITCH * bic_penalty
    penalty = bic_penalty if all_small else _AIC_PENALTY
    portmanteau = lag_statistics.cumsum()
    chosen = np.argmax(portmanteau - penalty * lags)
    return float(special.chdtrc(1, portmanteau[chosen]))


def _least_squares_fit(values: Array, regressors: Matrix) -> Array:
    """Return the fitted values of a regression of `values`, or of each of its columns."""
    coefficients = np.linalg.lstsq(regressors, values)[0]
    return regressors @ coefficients


def _lagrange_multiplier_p_value(residuals: Vector, regressors: Matrix, *, added: Matrix) -> float:
    """Return the p-value of the LM test that the `added` columns explain none of the residuals.

    The statistic is n R-squared, from regressing what the regressors leave of the residuals on
    the regressors and the added columns together.
    """
    unexplained = residuals - _least_squares_fit(residuals, regressors)
    fitted = _least_squares_fit(unexplained, np.column_stack([regressors, added]))
    statistic = len(unexplained) * (fitted @ fitted) / (unexplained @ unexplained)
    degrees_of_freedom = added.shape[1]
    return float(special.chdtrc(degrees_of_freedom, statistic))


def _serial_correlation_p_value(residuals: Vector, regressors: Matrix) -> float:
    """Return the LM test's p-value on lagged residuals, which are zero before the sample."""
    lagged = [np.pad(residuals, (lag, 0))[:-lag] for lag in range(1, _RESIDUAL_LAGS + 1)]
    return _lagrange_multiplier_p_value(residuals, regressors, added=np.column_stack(lagged))


def _neural_network_p_value(residuals: Vector, regressors: Matrix) -> float:
    """Return the p-value of Lee, White and Granger's (1993) test for neglected nonlinearity.

    It asks whether random logistic functions of the regressors explain the residuals. Their
    weights come from a fixed seed, so the same data always give the same p-value.
    """
    ranges = np.ptp(regressors, axis=0)
    ranges = np.where(ranges == 0, 1, ranges)  # The intercept has no range.
    inputs = (regressors - regressors.min(axis=0)) / ranges

    weights = np.random.default_rng(0).uniform(
        -_HIDDEN_WEIGHT_BOUND, _HIDDEN_WEIGHT_BOUND, size=(inputs.shape[1] + 1, _HIDDEN_UNITS)
    )
    biases = weights[0]
    activations = special.expit(biases + inputs @ weights[1:])

    nonlinear_parts = activations - _least_squares_fit(activations, regressors)
    components = np.linalg.svd(nonlinear_parts, full_matrices=False).U[:, :_HIDDEN_COMPONENTS]
    return _lagrange_multiplier_p_value(residuals, regressors, added=components)


def regression_tests(residuals: Vector, regressors: Matrix) -> dict[str, float]:
    """Test a regression for serial correlation, ARCH and nonlinearity; return p-values by name."""
    from statsmodels.stats.diagnostic import het_arch

    _statistic, arch_p_value, *_ = het_arch(residuals, _RESIDUAL_LAGS, result_object=False)
    return {
        "serial correlation, LM(4)": _serial_correlation_p_value(residuals, regressors),
        "ARCH(4)": float(arch_p_value),
        "neural network": _neural_network_p_value(residuals, regressors),
    }


def likelihood_ratio_test(
    general: pd.Series, nested: pd.Series, *, added: int
) -> tuple[float, float]:
    """Return the likelihood-ratio statistic and its chi-squared p-value.

    `general` and `nested` are two models' rows in the table of fits, on the same sample. `added`
    is the number of parameters that only the general model has.
    """
    loglik_gain_per_obs = general["loglik_per_obs"] - nested["loglik_per_obs"]
    statistic = 2 * general["n_obs"] * loglik_gain_per_obs
    p_value = special.chdtrc(added, max(statistic, 0))
    return float(statistic), float(p_value)
