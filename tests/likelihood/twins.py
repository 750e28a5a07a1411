"""The filters again, written plainly or left to statsmodels. The benchmarks time these too."""

import numpy as np
from scipy import linalg, special
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter


def plain_log_likelihood(p, y, first_season, seasons):
    regimes, k = p.constant.shape
    level, seasons = np.zeros((regimes, k)), np.array([seasons] * regimes)
    chance, summed = np.linalg.matrix_power(p.transition, 2**20)[0], 0.0
    chance = chance / chance.sum()
    precision, height = (
        np.linalg.inv(p.root @ p.root.transpose(0, 2, 1)),
        -np.log(np.linalg.det(p.root)),
    )
    gaussian = np.isinf(p.nu).all()
    if gaussian:
        height = height - k / 2 * np.log(2 * np.pi)
    else:
        height = (
            height
            + special.gammaln((p.nu + k) / 2)
            - special.gammaln(p.nu / 2)
            - k / 2 * np.log(np.pi * p.nu)
        )
    for t, values in enumerate(y):
        error = values - p.constant - level - seasons[..., (first_season + t) % 12]
        q = np.einsum("ri,rij,rj->r", error, precision, error)
        joint = chance * np.exp(height - (q if gaussian else (p.nu + k) * np.log1p(q / p.nu)) / 2)
        summed += np.log(joint.sum())
        moves = joint[:, None] / joint.sum() * p.transition
        chance, month = moves.sum(axis=0), (first_season + t + 1) % 12
        level, score, seasons = (
            np.tensordot((moves / chance).T, s, 1)
            for s in (level, error / (1 + q / p.nu)[:, None], seasons)
        )
        level = np.matvec(p.phi, level) + np.matvec(p.psi, score)
        seasons = seasons + (p.gamma[..., month] * score)[..., None] * np.where(
            np.arange(12) == month, 1, -1 / 11
        )
    return summed


def state_space(model, free, y=None):
    p, y = model.parameters(free), model.y if y is None else y
    (months, k), dummies = y.shape, np.eye(12)[(model.season + np.arange(len(y))) % 12]
    steps = linalg.block_diag(
        p.level_root @ p.level_root.T, np.kron(np.diag(p.seasonal_sd**2), np.eye(12) - 1 / 12)
    )
    oracle = KalmanFilter(
        k, 13 * k, nobs=months, obs_intercept=p.constant, obs_cov=p.root @ p.root.T, state_cov=steps
    )
    oracle.bind(y.copy())
    oracle["design"] = np.stack(
        [np.hstack([np.eye(k), np.kron(np.eye(k), row)]) for row in dummies], axis=-1
    )
    oracle["transition"], oracle["selection"] = (
        linalg.block_diag(p.phi, np.eye(12 * k)),
        np.eye(13 * k),
    )
    oracle.initialize_known(model.first_state, steps)
    return oracle
