"""From a vintage and the config to the arrays that the kernels sample from (appendix C.1, C.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg

from oilcast.common.arrays import Matrix, Vector
from oilcast.config.structural import Prior, Structural
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.svar.posterior import INVENTORY, KAPPA, PRICE, Posterior, Restrictions

_SIGNS = {"positive": 1, "negative": -1, None: 0}
_TIGHTNESS, _DETERMINISTIC_SLACK = 0.5, 100.0  # Table C.1
_TO_MILLION_BARRELS_A_MONTH = 30 / 1000
_ACTIVITY_DEVIATION = 25.81  # of Kilian and Murphy's index, to which the impact priors refer


@dataclass(frozen=True)
class Design:
    values: Matrix  # all months, the first `lags` included
    months: pd.PeriodIndex
    lags: int
    seasonal: bool

    @classmethod
    def of(cls, vintage: Vintage, settings: Structural) -> "Design":
        values = vintage.matrix(*MARKET_VARIABLES)
        values[:, PRICE] = 100 * np.log(values[:, PRICE])
        months = pd.period_range(end=vintage.month, periods=len(values), freq="M")
        return cls(values, months, settings.lags, settings.seasonal_dummies)

    def deterministic(self, months: pd.PeriodIndex) -> Matrix:
        dummies = np.eye(12)[months.month - 1, 1 : 12 if self.seasonal else 1]
        return np.column_stack([np.ones(len(months)), dummies])

    @property
    def targets(self) -> Matrix:
        return self.values[self.lags :]

    @property
    def regressors(self) -> Matrix:
        lagged = [self.values[self.lags - lag : -lag] for lag in range(1, self.lags + 1)]
        return np.column_stack([*lagged, self.deterministic(self.months[self.lags :])])


def _numbers(prior: Prior) -> list[float]:
    return [prior.location, prior.scale, prior.freedom, prior.skew, _SIGNS[prior.sign]]


def _residuals(regressors: Matrix, targets: Matrix) -> Matrix:
    return np.asarray(targets - regressors @ np.linalg.lstsq(regressors, targets)[0])


def make_posterior(design: Design, impact: list[list[Prior]], determinant: Prior) -> Posterior:
    """`impact` is by variable, then shock. The Minnesota prior centres on random walks."""
    x, y, lags = design.regressors, design.targets, design.lags
    months, n = y.shape
    own = [np.column_stack([x[:, i : n * lags : n], np.ones(months)]) for i in range(n)]
    errors = np.column_stack([_residuals(regressors, y[:, i]) for i, regressors in enumerate(own)])
    univariate = errors.T @ errors / months
    deviations = np.full(x.shape[1], _TIGHTNESS * _DETERMINISTIC_SLACK)
    deviations[: n * lags] = _TIGHTNESS * np.kron(
        1 / np.arange(1, lags + 1), univariate.diagonal() ** -0.5
    )
    x = np.vstack([x, np.diag(1 / deviations)])
    y = np.vstack([y, np.eye(len(deviations), n) / deviations[:, None]])
    errors, priors = (
        _residuals(x, y),
        np.array([[_numbers(prior) for prior in row] for row in impact]),
    )
    return Posterior(
        months=float(months),
        prior_scatter=KAPPA * univariate,
        scatter=KAPPA * univariate + errors.T @ errors / 2,
        impact_prior=priors,
        determinant_prior=np.array(_numbers(determinant)),
        orientation=float(np.prod(np.copysign(1, priors[..., 0].diagonal()))),
        mean=np.ascontiguousarray(np.linalg.lstsq(x, y)[0].T),
        root=np.ascontiguousarray(linalg.cholesky(np.linalg.inv(x.T @ x))),
    )


def in_units_of(design: Design, settings: Structural) -> Structural:
    """The activity index has no unit of its own, so its priors stretch with its spread."""
    factor = design.values[:, MARKET_VARIABLES.index("rea")].std() / _ACTIVITY_DEVIATION

    def stretched(prior: Prior, by: float) -> Prior:
        return prior.model_copy(update={"location": by * prior.location, "scale": by * prior.scale})

    impact = {
        shock: column | {"rea": stretched(column["rea"], factor)}
        for shock, column in settings.impact.items()
    }
    determinant = stretched(settings.determinant, 1 / factor)
    return settings.model_copy(update={"impact": impact, "determinant": determinant})


def posterior_of(design: Design, settings: Structural) -> Posterior:
    settings = in_units_of(design, settings)
    columns = [
        {str(name): prior for name, prior in column.items()} for column in settings.impact.values()
    ]
    return make_posterior(
        design,
        [[column[name] for column in columns] for name in MARKET_VARIABLES],
        settings.determinant,
    )


def make_restrictions(
    design: Design, production: Vector, settings: Structural, supply_bound: float
) -> Restrictions:
    x, y, shocks = design.regressors, design.targets, list(settings.impact)
    errors, tolerance = _residuals(x, y), settings.likelihood_tolerance
    highest = -len(y) / 2 * (np.linalg.slogdet(errors.T @ errors / len(y))[1] + y.shape[1])
    quantity = production[-len(design.values) :] * _TO_MILLION_BARRELS_A_MONTH
    used = quantity - design.values[:, INVENTORY].mean()
    dynamic = [
        [
            MARKET_VARIABLES.index(d.variable),
            shocks.index(d.shock),
            _SIGNS[d.sign],
            d.months,
            d.cumulative,
        ]
        for d in settings.dynamic_signs
    ]
    return Restrictions(
        lags=design.lags,
        supply_shock=shocks.index(settings.supply_shock),
        demand_shocks=np.array([shocks.index(shock) for shock in settings.demand_shocks], np.int64),
        supply_bound=supply_bound,
        use_ceiling=settings.use_bounds[1],
        use_weights=np.array([np.mean(quantity / used), 100 * np.mean(1 / used)]),
        dynamic=np.array(dynamic, np.int64).reshape(-1, 5),
        stable=settings.stable,
        least_log_likelihood=highest - tolerance if tolerance else -np.inf,
        least_squares=np.ascontiguousarray(np.linalg.lstsq(x, y)[0].T),
        regressor_products=x.T @ x,
        residual_products=errors.T @ errors,
    )


def restriction_names(settings: Structural) -> list[str]:
    """In the order of the kernels' counts."""
    fixed = [
        "impact signs",
        "supply elasticity",
        "elasticity in use",
        "likelihood tolerance",
        "stability",
    ]
    return fixed + [
        ("cumulative " if d.cumulative else "")
        + f"{d.variable} {d.sign} for {d.months} months after {d.shock}"
        for d in settings.dynamic_signs
    ]
