"""A VAR in reduced form, and what follows from it: responses, variance shares and forecasts."""

from dataclasses import dataclass

import numpy as np

from oilcast.common.arrays import Array, Cube, Matrix, Vector


@dataclass(frozen=True)
class ReducedForm:
    """y[t] = coefficient [1, y[t-1], ..., y[t-p]] + impact e[t], where e has unit variance.

    The first axis is the month or the draw. It has length one in an array that does not vary.
    """

    coefficient: Cube  # (month, equation, column)
    impact: Cube  # (month, equation, shock), lower triangular

    @classmethod
    def of(cls, triangular: Cube, log_variance: Matrix, shared: int) -> "ReducedForm":
        """From equations that also regress on the series before them, after `shared` columns."""
        series = log_variance.shape[1]
        inverse = np.linalg.inv(np.eye(series) - triangular[..., shared : shared + series])
        impact = np.tril(inverse) * np.exp(log_variance / 2)[:, None]
        return cls(inverse @ triangular[..., :shared], impact)

    def in_units(self, centre: Vector, spread: Vector) -> "ReducedForm":
        """The same VAR for centre + spread y."""
        count = self.coefficient.shape[2] - 1
        slopes = self.coefficient[..., 1:] * spread[:, None] / np.resize(spread, count)
        intercept = centre + spread * self.coefficient[..., 0] - slopes @ np.resize(centre, count)
        return ReducedForm(np.dstack([intercept, slopes]), self.impact * spread[:, None])

    def at(self, months: list[int]) -> "ReducedForm":
        parts = self.coefficient, self.impact
        return ReducedForm(*(part.take(months, axis=0, mode="clip") for part in parts))

    @property
    def volatility(self) -> Matrix:
        """The standard deviation of each series' error."""
        return np.asarray(np.linalg.norm(self.impact, axis=2))

    def responses(self, horizons: int) -> Array:
        """(month, horizon from 0, series, shock), with each month's coefficients held."""
        months, series, columns = self.coefficient.shape
        recent, found = np.zeros((months, columns - 1, series)), [self.impact]
        for _ in range(horizons):
            recent = np.concatenate([found[-1], recent[:, :-series]], axis=1)
            found.append(self.coefficient[..., 1:] @ recent)
        return np.stack(found, axis=1)

    def iterate(self, recent: Matrix, errors: Cube) -> Cube:
        """Paths (draw, horizon, series) after the `recent` months, given their errors."""
        row, paths = np.tile(np.append(1.0, recent[::-1]), (len(errors), 1)), errors.copy()
        for h in range(errors.shape[1]):
            paths[:, h] += np.matvec(self.coefficient, row)
            row = np.hstack([row[:, :1], paths[:, h], row[:, 1 : -recent.shape[1]]])
        return paths


def variance_shares(responses: Array) -> Array:
    """Each shock's share in the variance of a forecast's error, h + 1 months ahead."""
    variance = np.cumsum(responses**2, axis=-3)
    return np.asarray(variance / variance.sum(axis=-1, keepdims=True))
