"""The structural VAR's priors, in the form that the kernels take (appendix C of the thesis)."""

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.structural import VARIABLES, Prior, Structural
from oilcast.kernels.svar.posterior import ACTIVITY, LOCATION, PRECISION_PRIOR_SHAPE, Posterior
from oilcast.structural.design import Design, least_squares_residuals
from oilcast.structural.regression import Regression

SIGN_CODES = {"positive": 1, "negative": -1, None: 0}
"""The kernels' number for each sign in the config."""

# The Minnesota prior of Table C.1: its overall tightness, and the factor by which the intercept
# and the seasonal dummies are freer.
_MINNESOTA_TIGHTNESS = 0.5
_DETERMINISTIC_LOOSENESS = 100.0

# The standard deviation of Kilian and Murphy's activity index, to which the impact priors refer.
_REFERENCE_ACTIVITY_DEVIATION = 25.81


def _rescale_prior(prior: Prior, factor: float) -> Prior:
    """Return the prior of `factor` times a quantity that has this prior."""
    rescaled = {"location": factor * prior.location, "scale": factor * prior.scale}
    return prior.model_copy(update=rescaled)


def rescale_activity_priors(design: Design, settings: Structural) -> Structural:
    """Return the settings with their priors restated in the units of this sample's activity index.

    The index has no natural unit, so the priors on its impacts grow with its standard deviation.
    The prior on the determinant of the inverse impact matrix shrinks by the same factor.
    """
    factor = design.values[:, ACTIVITY].std() / _REFERENCE_ACTIVITY_DEVIATION
    impact = {
        shock: priors | {"rea": _rescale_prior(priors["rea"], factor)}
        for shock, priors in settings.impact.items()
    }
    determinant = _rescale_prior(settings.determinant, 1 / factor)
    return settings.model_copy(update={"impact": impact, "determinant": determinant})


def impact_priors_by_variable(settings: Structural) -> list[list[Prior]]:
    """Lay out the config's priors like the impact matrix: by variable, and then by shock."""
    columns = settings.impact.values()
    rows = []
    for variable in VARIABLES:
        rows.append([column[variable] for column in columns])
    return rows


def _prior_parameters(prior: Prior) -> list[float]:
    """List a prior's five parameters in the order in which the kernels read them."""
    return [prior.location, prior.scale, prior.freedom, prior.skew, SIGN_CODES[prior.sign]]


def _autoregression_covariance(design: Design) -> Matrix:
    """Return the covariance (variable, variable) of the residuals of univariate autoregressions.

    Each variable is regressed on its own lags and an intercept.
    """
    months, variables = design.targets.shape
    lagged = design.regressors[:, : variables * design.lags]
    residuals_by_variable = []
    for variable in range(variables):
        own_lags = lagged[:, variable::variables]
        regressors = np.column_stack([own_lags, np.ones(months)])
        target = design.targets[:, variable]
        residuals_by_variable.append(least_squares_residuals(regressors, target))
    residuals = np.column_stack(residuals_by_variable)
    return residuals.T @ residuals / months


def _minnesota_deviations(design: Design, residual_variances: Vector) -> Vector:
    """Return the Minnesota prior's standard deviation for each regressor, per unit of the shock's.

    For a lagged variable it is the tightness, over the lag and over the root of that variable's
    `residual_variances`. The deterministic terms, which come last, have a loose prior.
    """
    regressors = design.regressors.shape[1]
    deviations = np.full(regressors, _MINNESOTA_TIGHTNESS * _DETERMINISTIC_LOOSENESS)
    lag_decay = 1 / np.arange(1, design.lags + 1)
    lag_deviations = _MINNESOTA_TIGHTNESS * np.kron(lag_decay, residual_variances**-0.5)
    deviations[: len(lag_deviations)] = lag_deviations
    return deviations


def minnesota_regression(design: Design) -> Regression:
    """Return the VAR's regression, with a Minnesota prior that is centred on random walks."""
    deviations = _minnesota_deviations(design, _autoregression_covariance(design).diagonal())
    variables = design.values.shape[1]
    return Regression(
        regressors=design.regressors,
        targets=design.targets,
        prior_mean=np.eye(len(deviations), variables),
        prior_deviations=deviations,
    )


def make_prior(
    design: Design,
    regression: Regression,
    *,
    impact_priors: list[list[Prior]],
    determinant_prior: Prior,
) -> Posterior:
    """Return the posterior after no months, which `regression.condition` updates with the data.

    `impact_priors` is indexed by variable and then by shock.
    """
    parameter_rows = []
    for row in impact_priors:
        parameter_rows.append([_prior_parameters(prior) for prior in row])
    impact_parameters = np.array(parameter_rows)
    diagonal_signs = np.copysign(1, impact_parameters[..., LOCATION].diagonal())

    prior_rate_matrix = PRECISION_PRIOR_SHAPE * _autoregression_covariance(design)
    return Posterior(
        months=0.0,
        prior_rate_matrix=prior_rate_matrix,
        posterior_rate_matrix=prior_rate_matrix,
        impact_prior=impact_parameters,
        determinant_prior=np.array(_prior_parameters(determinant_prior)),
        determinant_sign=float(np.prod(diagonal_signs)),
        coefficient_mean=np.ascontiguousarray(regression.prior_mean.T),
        coefficient_root=np.diag(regression.prior_deviations),
    )
