"""Responses and decompositions of draws (draw, ...) of the structural VAR."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube
from oilcast.structural.problem import Design


@dataclass
class Structure:
    design: Design
    impact: Cube  # (draw, variable, shock), per standard deviation
    coefficients: Cube  # (draw, variable, regressor)

    def propagate(self, inputs: Array, recent: Array | None = None) -> Array:
        """Run the lags on inputs (month, draw, variable, column), from zeros or from `recent`."""
        lags, (months, draws, n, columns) = self.design.lags, inputs.shape
        # Newest first, so that the lags of a month are one slice in the regressors' order.
        values, slopes = (
            np.zeros((draws, months + lags, n, columns)),
            self.coefficients[..., : n * lags],
        )
        if recent is not None:
            values[:, months:] = recent[::-1, :, None]
        for t, row in enumerate(range(months - 1, -1, -1)):
            values[:, row] = inputs[t] + slopes @ values[:, row + 1 : row + 1 + lags].reshape(
                draws, n * lags, columns
            )
        return values[:, months - 1 :: -1].transpose(1, 0, 2, 3)

    def responses(self, months: int) -> Array:
        """(month, draw, variable, shock), from the month of impact."""
        impulses = np.zeros((months, *self.impact.shape))
        impulses[0] = self.impact
        return self.propagate(impulses)

    def variance_shares(self, months: int) -> Array:
        squares = (self.responses(months) ** 2).cumsum(axis=0)
        return np.asarray(squares / squares.sum(axis=-1, keepdims=True))

    def deterministic(self, months: pd.PeriodIndex) -> Array:
        terms = self.design.deterministic(months)
        return np.asarray(
            np.einsum("tk,dvk->tdv", terms, self.coefficients[..., -terms.shape[1] :])[..., None]
        )

    @cached_property
    def shocks(self) -> Cube:
        """(month, draw, shock)."""
        errors = self.design.targets.T - self.coefficients @ self.design.regressors.T
        return np.asarray(np.linalg.solve(self.impact, errors).transpose(2, 0, 1), float)

    def history(self) -> Array:
        """(month, draw, variable, part): each shock's, then that of first months and seasons."""
        design = self.design
        rest = self.propagate(
            self.deterministic(design.months[design.lags :]), design.values[: design.lags]
        )
        return np.concatenate(
            [self.propagate(self.impact * self.shocks[:, :, None]), rest], axis=-1
        )


def in_levels(responses: Array) -> Array:
    """Production and inventories are modelled as changes, and read as levels."""
    changes = np.array([True, False, False, True])[:, None]
    return np.where(changes, responses.cumsum(axis=0), responses)
