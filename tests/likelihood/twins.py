"""The filters again, written plainly or left to statsmodels. The benchmarks time these too."""

import numpy as np
from scipy import linalg, special
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter


def _log_normalising_constants(parameters):
    """Return the log of each regime's Gaussian or Student t density at an error of zero."""
    n_series = parameters.constant.shape[1]
    nu = parameters.nu
    log_determinant = np.log(np.linalg.det(parameters.root))
    if np.isinf(nu).all():
        return -log_determinant - n_series / 2 * np.log(2 * np.pi)
    log_gamma_ratio = special.gammaln((nu + n_series) / 2) - special.gammaln(nu / 2)
    return -log_determinant + log_gamma_ratio - n_series / 2 * np.log(np.pi * nu)


def plain_log_likelihood(parameters, observed, first_season, initial_effects, *, accumulate=True):
    """Compute the score-driven log likelihood in NumPy, with all regimes at once."""
    n_regimes, n_series = parameters.constant.shape
    nu = parameters.nu
    is_gaussian = np.isinf(nu).all()
    precision = np.linalg.inv(parameters.root @ parameters.root.mT)
    log_constants = _log_normalising_constants(parameters)

    level = np.zeros((n_regimes, n_series))
    effects = np.array([initial_effects] * n_regimes)
    # After very many steps, the chain has reached its stationary distribution.
    probability = np.linalg.matrix_power(parameters.transition, 2**20)[0]
    probability = probability / probability.sum()
    loglik = 0.0
    for t, observation in enumerate(observed):
        error = observation - parameters.constant - level - effects[..., (first_season + t) % 12]
        squared_distance = np.einsum("ri,rij,rj->r", error, precision, error)
        if is_gaussian:
            deviance = squared_distance
        else:
            deviance = (nu + n_series) * np.log1p(squared_distance / nu)
        joint_density = probability * np.exp(log_constants - deviance / 2)
        loglik += np.log(joint_density.sum())
        score = error / (1 + squared_distance / nu)[:, None]

        # Average each regime's states over the regime before it.
        pair_probability = joint_density[:, None] / joint_density.sum() * parameters.transition
        probability = pair_probability.sum(axis=0)
        weights = (pair_probability / probability).T
        level = weights @ level
        score = weights @ score
        effects = np.tensordot(weights, effects, axes=1)

        level = np.matvec(parameters.phi, level) + np.matvec(parameters.psi, score)
        next_season = (first_season + t + 1) % 12
        season_weights = np.where(np.arange(12) == next_season, 1, -1 / 11)
        if not accumulate:
            season_weights = season_weights.clip(0)
            effects = initial_effects
        effects = effects + (parameters.gamma[..., next_season] * score)[..., None] * season_weights
    return loglik


def state_space(model, free, observed=None):
    """Build statsmodels' Kalman filter of a basic structural model, by default on its own data."""
    parameters = model.parameters(free)
    if observed is None:
        observed = model.observed
    n_months, n_series = observed.shape
    identity = np.eye(n_series)
    month_dummies = np.eye(12)[(model.first_season + np.arange(n_months)) % 12]
    shock_covariance = linalg.block_diag(
        parameters.level_root @ parameters.level_root.T,
        np.kron(np.diag(parameters.seasonal_sd**2), np.eye(12) - 1 / 12),
    )
    oracle = KalmanFilter(
        k_endog=n_series,
        k_states=13 * n_series,
        nobs=n_months,
        obs_intercept=parameters.constant,
        obs_cov=parameters.root @ parameters.root.T,
        state_cov=shock_covariance,
    )
    oracle.bind(observed.copy())
    designs = [np.hstack([identity, np.kron(identity, dummy)]) for dummy in month_dummies]
    oracle["design"] = np.stack(designs, axis=-1)
    oracle["transition"] = linalg.block_diag(parameters.phi, np.eye(12 * n_series))
    oracle["selection"] = np.eye(13 * n_series)
    oracle.initialize_known(model.initial_state, shock_covariance)
    return oracle
