"""The map from an optimiser's unconstrained vector to a model's arrays of parameters."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import special

from oilcast.common.arrays import Array, Mask, Matrix, Vector
from oilcast.kernels.filters.seasons import SEASONS

Domain = Literal["real", "positive", "above_two", "probability", "correlation"]

# A log or logit is clipped here: beyond it, a parameter is at its boundary for every purpose.
_TRANSFORM_LIMIT = 12.0
# In place of a parameter's number, for a cell that keeps its default value.
_NO_PARAMETER = -1


class Cell(NamedTuple):
    """A position in one of a model's named arrays."""

    array: str
    position: tuple[int, ...]


class ConstrainedValues(NamedTuple):
    """Parameters in the units of the data, and each one's derivative in its free counterpart."""

    values: Vector
    derivatives: Vector


class Layout:
    """The free parameters of a model, and the cells of the model's arrays that each one fills.

    The optimiser works on a vector called `free`, in which each parameter is unconstrained and is
    scaled as if the series had unit variance. The constructor names the arrays and gives their
    default values; a cell that no parameter fills keeps its default.

    `names`, `start` and `start_sd` have an entry for each parameter, in the order added. Random
    starting points are normal with mean `start` and standard deviation `start_sd`.
    """

    def __init__(self, **defaults: Array) -> None:
        # All the arrays' cells are kept end to end in one vector, of which each array is a span.
        self._spans: dict[str, slice] = {}
        self._shapes: dict[str, tuple[int, ...]] = {}
        n_cells = 0
        for name, array in defaults.items():
            self._spans[name] = slice(n_cells, n_cells + array.size)
            self._shapes[name] = array.shape
            n_cells += array.size
        self._defaults = np.concatenate([array.ravel() for array in defaults.values()])
        self._parameter_of_cell = np.full(n_cells, _NO_PARAMETER)

        self.names: list[str] = []
        self.start = np.empty(0)
        self.start_sd = np.empty(0)
        self._domains = np.empty(0, str)
        self._units = np.empty(0)

    def add(
        self,
        name: str,
        cells: Sequence[Cell],
        *,
        start: float,
        start_sd: float,
        domain: Domain = "real",
        unit: float = 1.0,
    ) -> None:
        """Add one free parameter, whose value fills all of `cells`.

        The value is the free parameter mapped into `domain`, times `unit`. `start` and `start_sd`
        are the mean and standard deviation of its starting points, on the free scale.
        """
        for cell in cells:
            offset = np.ravel_multi_index(cell.position, self._shapes[cell.array])
            self._parameter_of_cell[self._spans[cell.array].start + offset] = len(self.names)
        self.names.append(name)
        self.start = np.append(self.start, start)
        self.start_sd = np.append(self.start_sd, start_sd)
        self._domains = np.append(self._domains, domain)
        self._units = np.append(self._units, unit)

    def add_cholesky_factor(
        self,
        array: str,
        *,
        series_sd: Vector,
        start_share: float,
        leading_index: tuple[int, ...] = (),
        suffix: str = "",
    ) -> None:
        """Add the lower triangle of the matrix `array[leading_index]`, with a positive diagonal.

        The factor starts diagonal, at `start_share` of each series' standard deviation. Its
        parameters are named like `root[2,1]`, followed by `suffix`.
        """
        for row, row_sd in enumerate(series_sd):
            for column in range(row + 1):
                name = f"{array}[{row + 1},{column + 1}]{suffix}"
                cells = [Cell(array, (*leading_index, row, column))]
                if row == column:
                    start = np.log(start_share)
                    self.add(name, cells, start=start, start_sd=0.2, domain="positive", unit=row_sd)
                else:
                    self.add(name, cells, start=0.0, start_sd=0.05, unit=row_sd)

    def parameters_in(self, array: str, index: Any = ...) -> Mask:
        """Return a mask over the parameters: those that fill a cell of `array[index]`."""
        numbers = self._parameter_of_cell[self._spans[array]].reshape(self._shapes[array])
        return np.isin(np.arange(len(self.names)), numbers[index])

    def constrain(self, free: Vector) -> ConstrainedValues:
        """Map each free parameter into its domain and the data's units, with the derivative."""
        clipped = free.clip(-_TRANSFORM_LIMIT, _TRANSFORM_LIMIT)
        exponential = np.exp(clipped)
        logistic = special.expit(clipped)
        transforms = (
            # domain, value, derivative
            ("positive", exponential, exponential),
            ("above_two", 2 + exponential, exponential),
            ("probability", logistic, logistic * (1 - logistic)),
            ("correlation", 2 * logistic - 1, 2 * logistic * (1 - logistic)),
        )
        # A parameter whose domain is the real line stays as it is, and is never clipped.
        values = free.copy()
        derivatives = np.ones(len(free))
        is_clipped = np.abs(free) > _TRANSFORM_LIMIT
        for domain, value, derivative in transforms:
            in_domain = self._domains == domain
            values[in_domain] = value[in_domain]
            derivatives[in_domain] = np.where(is_clipped, 0.0, derivative)[in_domain]
        return ConstrainedValues(values * self._units, derivatives * self._units)

    def fill_arrays(self, free: Vector) -> dict[str, Array]:
        """Return the model's arrays by name, in the data's units, at these free parameters."""
        return self.arrays_of(self.constrain(free).values)

    def arrays_of(self, values: Vector) -> dict[str, Array]:
        """Return the model's arrays by name, given each parameter's value in the data's units."""
        is_filled = self._parameter_of_cell != _NO_PARAMETER
        cells = np.where(is_filled, values[self._parameter_of_cell], self._defaults)
        return {name: cells[span].reshape(self._shapes[name]) for name, span in self._spans.items()}

    def free_gradient(self, free: Vector, array_gradients: Mapping[str, Array]) -> Vector:
        """Convert a function's derivatives in the arrays' cells to its gradient in `free`.

        By the chain rule, a parameter's derivative is the sum over the cells that it fills, times
        the derivative of its transformation.
        """
        by_cell = np.concatenate([array_gradients[name].ravel() for name in self._spans])
        # Bin 0 collects the cells that no parameter fills.
        bins = self._parameter_of_cell + 1
        by_value = np.bincount(bins, weights=by_cell, minlength=len(self.names) + 1)[1:]
        return np.asarray(by_value * self.constrain(free).derivatives, float)


def initial_seasonal_effects(observed: Matrix, first_season: int) -> Matrix:
    """Return each calendar month's mean less the average of the twelve, as (series, 12).

    `observed` is (month, series), and its first row is the calendar month `first_season`, with 0
    for January. The seasonal filters start from these effects.
    """
    seasons = (first_season + np.arange(len(observed))) % SEASONS
    means = np.array([observed[seasons == season].mean(axis=0) for season in range(SEASONS)])
    return np.asarray((means - means.mean(axis=0)).T)
