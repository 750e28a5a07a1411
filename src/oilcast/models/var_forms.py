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
    def from_triangular(
        cls, coefficient: Cube, log_variance: Matrix, *, shared_columns: int
    ) -> "ReducedForm":
        """Solve the current values out of a triangular VAR, whose errors are independent.

        In `coefficient` (month, equation, column), the first `shared_columns` columns are the
        intercept and the lags. The next are the current values of the series before the equation's
        own. `log_variance` (month, equation) is that of each equation's error.
        """
        series = log_variance.shape[1]
        on_past = coefficient[..., :shared_columns]
        on_current = coefficient[..., shared_columns : shared_columns + series]
        inverse = np.linalg.inv(np.eye(series) - on_current)
        error_deviation = np.exp(log_variance / 2)
        impact = np.tril(inverse) * error_deviation[:, None]
        return cls(coefficient=inverse @ on_past, impact=impact)

    def in_units(self, *, centre: Vector, scale: Vector) -> "ReducedForm":
        """Return the same VAR for the series centre + scale * y. Both have one value a series."""
        lag_columns = self.coefficient.shape[2] - 1
        centre_by_column = np.resize(centre, lag_columns)  # repeated once for each lag
        scale_by_column = np.resize(scale, lag_columns)
        slopes = self.coefficient[..., 1:] * scale[:, None] / scale_by_column
        intercept = centre + scale * self.coefficient[..., 0] - slopes @ centre_by_column
        return ReducedForm(
            coefficient=np.dstack([intercept, slopes]), impact=self.impact * scale[:, None]
        )

    def at_months(self, months: list[int]) -> "ReducedForm":
        """Select months by position. An array that does not vary is repeated for each of them."""
        return ReducedForm(
            coefficient=self.coefficient.take(months, axis=0, mode="clip"),
            impact=self.impact.take(months, axis=0, mode="clip"),
        )

    @property
    def volatility(self) -> Matrix:
        """The standard deviation of each series' error, shaped (month, series)."""
        return np.asarray(np.linalg.norm(self.impact, axis=2))

    def impulse_responses(self, horizons: int) -> Array:
        """Return the responses to shocks of one standard deviation, at horizons 0 to `horizons`.

        The shape is (month, horizon, series, shock). Each month's coefficients are held fixed.
        """
        months, series, columns = self.coefficient.shape
        slopes = self.coefficient[..., 1:]
        lagged_responses = np.zeros((months, columns - 1, series))  # the newest lag first
        responses = [self.impact]
        for _ in range(horizons):
            without_oldest = lagged_responses[:, :-series]
            lagged_responses = np.concatenate([responses[-1], without_oldest], axis=1)
            responses.append(slopes @ lagged_responses)
        return np.stack(responses, axis=1)

    def iterate(self, recent: Matrix, errors: Cube) -> Cube:
        """Iterate the VAR forward with the given errors, and return paths of the same shape.

        `recent` (lag, series) holds the last months, with the newest last. `errors` is (draw,
        horizon, series), in the units of the series.
        """
        draws, horizons, series = errors.shape
        first_regressors = np.append(1.0, recent[::-1])
        regressors = np.tile(first_regressors, (draws, 1))
        paths = errors.copy()
        for horizon in range(horizons):
            paths[:, horizon] += np.matvec(self.coefficient, regressors)
            intercept = regressors[:, :1]
            lags_without_oldest = regressors[:, 1:-series]
            regressors = np.hstack([intercept, paths[:, horizon], lags_without_oldest])
        return paths


def variance_shares(responses: Array) -> Array:
    """Return the forecast error variance decomposition that impulse responses imply.

    Both arrays are (..., horizon, series, shock). The entry at horizon h is the shock's share in
    the variance of the series' forecast error h + 1 months ahead.
    """
    variance_by_shock = np.cumsum(responses**2, axis=-3)
    return np.asarray(variance_by_shock / variance_by_shock.sum(axis=-1, keepdims=True))


def intercept_and_lag_labels(names: list[str], lags: int) -> list[str]:
    """Return the labels of a reduced form's columns: "intercept", "a lag 1", "b lag 1" and on."""
    labels = ["intercept"]
    for lag in range(1, lags + 1):
        labels += [f"{name} lag {lag}" for name in names]
    return labels
