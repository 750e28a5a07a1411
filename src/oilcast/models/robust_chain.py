"""The Markov chain of `robust_var`."""

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix
from oilcast.kernels.robust.sampler import run_chain
from oilcast.kernels.robust.state import LEAST_DEGREES_OF_FREEDOM, RobustPrior, RobustState
from oilcast.kernels.tvp.draws import Draws, make_draws
from oilcast.kernels.tvp.state import Data, Prior, Variant, draw_dispersion
from oilcast.models.var_chain import Chain
from oilcast.models.var_forms import ReducedForm
from oilcast.models.var_priors import is_flat_series, lag_layout

ROBUST_VARIANT = Variant(
    drifting=False, selecting=False, volatile=True, correlated=False, lasso=False
)
# The values about which chains start.
_TYPICAL_TIGHTNESS = 0.2
_TYPICAL_EXCESS_DEGREES_OF_FREEDOM = 8


def minnesota_prior(data: Data, *, is_flat: Mask) -> RobustPrior:
    """Build a Minnesota prior, in which the variance of a coefficient falls as 1 / lag^2.

    Each group of coefficients has its own tightness: first the own lags of all equations, and then
    each equation's lags of other series. If all equations shared the second tightness, a series
    that once stood still would take it to zero.
    """
    layout = lag_layout(data)
    inverse_square = 1 / np.maximum(layout.lag, 1) ** 2
    lag_decay = np.zeros((1 + data.series, *layout.lag.shape))  # (group, equation, column)
    lag_decay[0] = np.where(layout.is_own_lag, inverse_square, 0.0)
    other_lags = np.where(layout.is_other_lag, inverse_square, 0.0)
    for equation in range(data.series):
        lag_decay[1 + equation, equation] = other_lags[equation]
    return RobustPrior(lag_decay=lag_decay, is_flat=is_flat)


class RobustChain(Chain):
    """A chain for the VAR with a Minnesota prior, Student t errors and mean-reverting volatility.

    `prior_first_lag` (series, series) is the prior mean of the coefficients on the first lag. The
    sampler explains y[t] - prior_first_lag y[t-1], so that its own prior is centred on zero, and
    the draws are converted back to coefficients for y[t].
    """

    def __init__(self, data: Data, prior: Prior, prior_first_lag: Matrix, rng: Generator) -> None:
        """Subtract the prior mean from the targets in `data`, in place, and draw a random start."""
        series = data.series
        months = len(data.rows)
        self.prior_first_lag = prior_first_lag
        self._first_lag_columns = slice(1, 1 + series)
        self._current_columns = slice(data.shared_columns, data.shared_columns + series)
        is_flat = is_flat_series(data)
        prior_fit = data.rows[:, self._first_lag_columns] @ prior_first_lag.T
        data.rows[:, self._current_columns] -= prior_fit
        data.columns[:, :months] = data.rows.T
        super().__init__(data, prior, ROBUST_VARIANT, rng)

        tightness = _TYPICAL_TIGHTNESS * draw_dispersion(rng, up_to=5, shape=(1 + series,))
        persistence = rng.uniform(low=0.5, high=0.99, size=series)
        excess = _TYPICAL_EXCESS_DEGREES_OF_FREEDOM * draw_dispersion(rng, up_to=5, shape=(series,))
        self.robust_prior = minnesota_prior(data, is_flat=is_flat)
        self.robust_state = RobustState(
            tightness=tightness,
            level=self.state.log_volatility[0, :series].copy(),
            persistence=persistence,
            degrees_of_freedom=LEAST_DEGREES_OF_FREEDOM + excess,
            weight=np.ones((series, months)),
        )
        minnesota_variance = np.tensordot(tightness**2, self.robust_prior.lag_decay, axes=1)
        is_lag = minnesota_variance > 0
        self.state.constant_variance[is_lag] = minnesota_variance[is_lag]

    def _with_prior_mean(self, constant: Cube) -> Cube:
        """Convert the sampler's coefficients (draw, equation, column) to those for the series.

        The sampler's equations have z[t] = y[t] - prior_first_lag y[t-1] as their targets, and as
        regressors with the coefficients C. Writing them for y[t] adds (I - C) prior_first_lag to
        the coefficients on the first lag.
        """
        coefficient = constant.copy()
        on_current = coefficient[..., self._current_columns]
        from_prior_mean = (np.eye(self.data.series) - on_current) @ self.prior_first_lag
        coefficient[..., self._first_lag_columns] += from_prior_mean
        return coefficient

    def run(self, draws: int, thin: int = 1, *, burn_in: int = 0) -> Draws:
        """Advance the chain by `burn_in` sweeps, and then return `draws` draws, `thin` apart."""
        out = make_draws(self.data, draws)
        run_chain(
            data=self.data,
            prior=self.prior,
            robust_prior=self.robust_prior,
            state=self.state,
            robust=self.robust_state,
            work=self.work,
            normal=self.normal_equations,
            burn_in=burn_in,
            thin=thin,
            out=out,
            rng=self.rng,
        )
        return out._replace(constant=self._with_prior_mean(out.constant))

    def reduced_form(self) -> ReducedForm:
        """Return the chain's current draw in reduced form, with each month's error variances."""
        degrees_of_freedom = self.robust_state.degrees_of_freedom
        standard_t_variance = degrees_of_freedom / (degrees_of_freedom - 2)
        log_squared_scale = self.state.log_volatility[1:, : self.data.series]
        return ReducedForm.from_triangular(
            self._with_prior_mean(self.state.constant[None]),
            log_squared_scale + np.log(standard_t_variance),
            shared_columns=self.data.shared_columns,
        )
