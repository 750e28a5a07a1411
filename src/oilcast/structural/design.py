"""The structural VAR's data, arranged as a regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix
from oilcast.config.structural import Structural
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.svar.posterior import PRICE_POSITION

SEASONAL_DUMMIES = 11  # February to December; the intercept stands for January


@dataclass(frozen=True)
class Design:
    """The series of a VAR, with the lag order and deterministic terms that make its regressors."""

    values: Matrix
    """(month, variable), including the first `lags` months, which serve only as regressors."""
    months: pd.PeriodIndex
    """The month of each row of `values`."""
    lags: int
    seasonal_dummies: bool

    @classmethod
    def from_vintage(cls, vintage: Vintage, settings: Structural) -> "Design":
        """Take the four market variables, with the real price as 100 times its logarithm."""
        values = vintage.matrix(*MARKET_VARIABLES)
        values[:, PRICE_POSITION] = 100 * np.log(values[:, PRICE_POSITION])
        return cls(
            values=values,
            months=pd.period_range(end=vintage.month, periods=len(values), freq="M"),
            lags=settings.lags,
            seasonal_dummies=settings.seasonal_dummies,
        )

    def deterministic_terms(self, months: pd.PeriodIndex) -> Matrix:
        """Return (month, term): an intercept, then any dummies for February to December."""
        intercept = np.ones((len(months), 1))
        if not self.seasonal_dummies:
            return intercept
        calendar_month_indicators = np.eye(12)[months.month - 1]
        return np.column_stack([intercept, calendar_month_indicators[:, -SEASONAL_DUMMIES:]])

    @property
    def target_months(self) -> pd.PeriodIndex:
        """The months that the regression explains: all but the initial lags."""
        return self.months[self.lags :]

    @property
    def targets(self) -> Matrix:
        """The regression's left-hand side (target month, variable)."""
        return self.values[self.lags :]

    @property
    def regressors(self) -> Matrix:
        """(target month, regressor): all variables at lag 1, at lag 2 and so on, then the
        deterministic terms."""
        lagged = [self.values[self.lags - lag : -lag] for lag in range(1, self.lags + 1)]
        return np.column_stack([*lagged, self.deterministic_terms(self.target_months)])


def least_squares_coefficients(regressors: Matrix, targets: Matrix) -> Matrix:
    """Regress each column of `targets`, and return the coefficients as (equation, regressor)."""
    return np.asarray(np.linalg.lstsq(regressors, targets)[0].T, float)


def least_squares_residuals(regressors: Matrix, targets: Matrix) -> Matrix:
    """Regress each column of `targets`, and return the residuals in the shape of `targets`."""
    coefficients = least_squares_coefficients(regressors, targets)
    return np.asarray(targets - regressors @ coefficients.T)
