"""The structural VAR's conjugate regression, in which each month may have a weight of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.svar.posterior import Posterior


@dataclass(frozen=True)
class Regression:
    """A multivariate regression whose coefficients have a normal prior."""

    regressors: Matrix
    """(month, regressor)."""
    targets: Matrix
    """(month, equation)."""
    prior_mean: Matrix
    """(regressor, equation)."""
    prior_deviations: Vector
    """Each coefficient's prior standard deviation, per unit of its equation's error's."""

    @cached_property
    def _columns(self) -> Matrix:
        """The regressors, followed by the errors that the prior mean would make."""
        return np.hstack([self.regressors, self.targets - self.regressors @ self.prior_mean])

    def condition(self, prior: Posterior, weights: Vector) -> Posterior:
        """Return `prior` with the statistics of these data, in place of any that it has.

        Month t's errors have their covariance divided by `weights[t]`. Scaling its row by the root
        of that weight gives a regression with constant variances, whose posterior is the usual one
        (Lenza and Primiceri 2022).
        """
        count = len(self.prior_deviations)
        weighted = self._columns * np.sqrt(weights)[:, None]
        products = weighted.T @ weighted
        precision = products[:count, :count] + np.diag(self.prior_deviations**-2)
        root = _root_of_inverse(precision)
        explained = root @ products[:count, count:]
        residual_products = products[count:, count:] - explained.T @ explained
        return prior._replace(
            months=float(len(weights)),
            posterior_rate_matrix=prior.prior_rate_matrix + residual_products / 2,
            coefficient_mean=np.ascontiguousarray((self.prior_mean + root.T @ explained).T),
            coefficient_root=root,
        )


def _root_of_inverse(matrix: Matrix) -> Matrix:
    """Return the upper triangular U for which U'U is the inverse of a positive definite matrix."""
    # With rows and columns in reverse order, U is the inverse of the lower Cholesky factor.
    factor = np.linalg.cholesky(matrix[::-1, ::-1])
    inverse, _ = lapack.dtrtri(factor, lower=True)
    return np.ascontiguousarray(inverse[::-1, ::-1])
