"""Whether a score-driven filter forgets an error in its states, and a wall that keeps it so.

Where it does not, the likelihood is a field of spikes, and which one a search finds is luck.
"""

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.filters.score_recursion import SEASONS, Parameters

# Where the wall begins. For one Gaussian series the first two are roots of 0.999 and 0.99.
# A Student filter is not linear, and turns chaotic in a sample before it does on average.
_LEVEL_GAIN, _GAUSSIAN_GAIN, _STUDENT_GAIN = 500.0, 50.0, 10.0
_DOUBLINGS = 5  # of one year
_WALL_FOOT, _MOST_AMPLIFICATION = 3.0, 10.0
_STEEPNESS = 0.02  # in mean log likelihood, for each squared log of the excess


def slope_moments(nu: float, series: int) -> Vector:
    """a, b and c in E(D) = a I and E(D P D) = b P + c tr(P) I.

    D is the score's derivative in the whitened error: w I - 2 w (1 - w) n n', where n is a
    random direction and w = nu / (nu + q) has a beta distribution.
    """
    if nu == np.inf:
        return np.array([1.0, 1.0, 0.0])
    k, half, whole = series, nu / 2, (nu + series) / 2
    w = half / whole
    w2 = w * (half + 1) / (whole + 1)
    w2_rest = w2 * (k / 2) / (whole + 2)
    c = 4 * w2_rest * (k / 2 + 1) / (whole + 3) / (k * (k + 2))
    return np.array([w - 2 * (w - w2) / k, w2 - 4 * w2_rest / k + 2 * c, c])


def _moment_slopes(nu: float, series: int) -> Vector:
    if nu == np.inf:
        return np.zeros(3)
    step = 1e-5 * nu
    return (slope_moments(nu + step, series) - slope_moments(nu - step, series)) / (2 * step)


def _pair(a: Matrix, b: Matrix) -> Matrix:
    return np.asarray((a[:, None, :, None] * b[None, :, None, :]).reshape(a.size, -1))


def gains(phi: Matrix, psi: Matrix, moments: Vector) -> tuple[Matrix, Matrix] | None:
    """The expected squares of an error in the level, summed over all later months.

    The error moves by Phi - Psi D. Returns the sum and its adjoint, or None if it diverges.
    """
    (a, b, c), unit = moments, np.eye(len(phi))
    step = _pair(phi - a * psi, phi - a * psi) + (b - a * a) * _pair(psi, psi)
    step += c * np.outer(psi @ psi.T, unit)
    try:
        inverse = np.linalg.inv(np.eye(unit.size) - step)
        forward = (inverse @ unit.ravel()).reshape(unit.shape)
        np.linalg.cholesky(forward)
    except np.linalg.LinAlgError:
        return None
    return forward, (unit.ravel() @ inverse).reshape(unit.shape)


def level_wall(p: Parameters, r: int, g: Parameters) -> float:
    """A regime's penalty: nothing well inside the stable region, and infinite from its edge on.

    Its derivatives are added to `g`.
    """
    phi, psi, root, nu = p.phi[r], p.psi[r], p.root[r], p.nu[r]
    k, whiten = len(phi), np.linalg.inv(root)
    f, s, moments = whiten @ phi @ root, whiten @ psi @ root, slope_moments(nu, k)
    height, by_f, by_s, by_nu = 0.0, np.zeros((k, k)), np.zeros((k, k)), 0.0
    filter_gain = _STUDENT_GAIN if nu < np.inf else _GAUSSIAN_GAIN
    for limit, (a, b, c) in ((_LEVEL_GAIN, np.zeros(3)), (filter_gain, moments)):
        if (found := gains(f, s, np.array([a, b, c]))) is None:
            return np.inf
        ahead, adjoint = found
        size = ahead.trace()
        if (excess := np.log(size / k / limit)) > 0:
            height += _STEEPNESS * excess**2
            pull = 2 * _STEEPNESS * excess / size * adjoint
            by_f += 2 * pull @ (f - a * s) @ ahead
            by_s += 2 * pull @ ((b * s - a * f) @ ahead + c * size * s)
            if a:
                terms = -2 * f @ ahead @ s.T, s @ ahead @ s.T, size * s @ s.T
                by_nu += _moment_slopes(nu, k) @ [np.sum(pull * term) for term in terms]
    if height:
        g.phi[r] += whiten.T @ by_f @ root.T
        g.psi[r] += whiten.T @ by_s @ root.T
        g.root[r] += whiten.T @ (f.T @ by_f - by_f @ f.T + s.T @ by_s - by_s @ s.T)
        g.nu[r] += by_nu
    return float(height)


class WholeFilter:
    """How level and seasons together pass an error on, with the score at its mean slope.

    A month's season moves with the score of the month before, so an error runs round the year
    and never fades. What can be asked is that it grows little over a long sample.
    """

    def __init__(self, spread: Vector) -> None:
        k, month = len(spread), np.eye(SEASONS)
        self._units, unit = spread / spread[:, None], np.eye(k)
        # By month: the states' part in each series' mean, and where the next month's gamma pushes.
        self._means = np.array([np.hstack([unit, np.kron(unit, now)]) for now in month])
        pushes = (SEASONS * np.roll(month, -1, axis=0) - 1) / (SEASONS - 1)
        self._pushes = np.array([np.kron(unit, push[:, None]) for push in pushes])

    def _products(self, p: Parameters, r: int) -> tuple[Cube, Cube, list[Matrix]]:
        """Each month's gain and step, and their running product, squared up to 32 years."""
        k, slope = len(self._units), slope_moments(p.nu[r], len(self._units))[0]
        moved = np.empty((SEASONS, k * (1 + SEASONS), k))
        moved[:, :k] = p.psi[r] * self._units
        moved[:, k:] = self._pushes * np.roll(p.gamma[r].T, -1, axis=0)[:, None]
        kept = np.eye(moved.shape[1])
        kept[:k, :k] = p.phi[r] * self._units
        steps = kept - slope * moved @ self._means
        products = [np.eye(len(kept))]
        for step in steps:
            products.append(step @ products[-1])
        for _ in range(_DOUBLINGS):
            products.append(products[-1] @ products[-1])
        return moved, steps, products

    def amplification(self, last: Matrix) -> float:
        return float(np.sqrt(np.vdot(last, last) / (SEASONS * len(self._units))))

    def condition(self, p: Parameters, r: int) -> float:
        return self.amplification(self._products(p, r)[2][-1]) / _MOST_AMPLIFICATION

    def wall(self, p: Parameters, r: int, g: Parameters) -> float:
        """As `level_wall`."""
        moved, steps, products = self._products(p, r)
        size, k = self.amplification(products[-1]), len(self._units)
        if not size < _MOST_AMPLIFICATION:
            return np.inf
        if size <= _WALL_FOOT:
            return 0.0
        excess, left = np.log(size / _WALL_FOOT), np.log(_MOST_AMPLIFICATION / size)
        rise = _STEEPNESS * excess * (2 * left + excess) / left**2
        back = rise * products[-1] / np.vdot(products[-1], products[-1])
        for product in products[-2 : SEASONS - 1 : -1]:
            back = back @ product.T + product.T @ back
        by_step = np.empty_like(steps)
        for month in reversed(range(SEASONS)):
            by_step[month], back = back @ products[month].T, steps[month].T @ back
        by_moved, slope = -by_step @ self._means.mT, slope_moments(p.nu[r], k)[0]
        g.phi[r] += by_step[:, :k, :k].sum(axis=0) * self._units
        g.psi[r] += slope * by_moved[:, :k].sum(axis=0) * self._units
        g.gamma[r] += slope * np.roll((by_moved[:, k:] * self._pushes).sum(axis=1), 1, axis=0).T
        g.nu[r] += np.vdot(by_moved, moved) * _moment_slopes(p.nu[r], k)[0]
        return float(_STEEPNESS * excess**2 / left)
