"""Free parameters, and the arrays that they fill."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from scipy import special

from oilcast.common.arrays import Array, Mask, Matrix, Vector

Domain = Literal["real", "positive", "above_two", "probability", "correlation"]
Cell = tuple[str, tuple[int, ...]]
_LIMIT = 12.0  # on a log or logit: past it, a parameter is at its boundary for every purpose


class Layout:
    """The optimiser sees each parameter unconstrained, and as if the series had unit variance."""

    def __init__(self, **fixed: Array) -> None:
        sizes = np.cumsum([0, *(values.size for values in fixed.values())])
        self._places = {
            name: (start, values.shape)
            for (name, values), start in zip(fixed.items(), sizes, strict=False)
        }
        self._fixed = np.concatenate([values.ravel() for values in fixed.values()])
        self._source = np.full(len(self._fixed), -1)
        self.names: list[str] = []
        self._domains, self._units = np.empty(0, str), np.empty(0)
        self.start = self.scatter = np.empty(0)

    def add(
        self,
        name: str,
        cells: Sequence[Cell],
        *,
        start: float,
        scatter: float,
        domain: Domain = "real",
        unit: float = 1.0,
    ) -> None:
        """One parameter that fills all these cells. Random starts scatter around `start`."""
        for array, index in cells:
            first, shape = self._places[array]
            self._source[first + np.ravel_multi_index(index, shape)] = len(self.names)
        self.names.append(name)
        self._domains, self._units = np.append(self._domains, domain), np.append(self._units, unit)
        self.start, self.scatter = np.append(self.start, start), np.append(self.scatter, scatter)

    def add_root(self, label: str, cells: list[Cell], spread: Vector, start: float) -> None:
        """A lower Cholesky factor; `cells` lead to the matrices that share it."""
        for i, j in zip(*np.tril_indices(len(spread)), strict=True):
            self.add(
                label.format(i + 1, j + 1),
                [(array, (*lead, int(i), int(j))) for array, lead in cells],
                start=np.log(start) if i == j else 0.0,
                scatter=0.2 if i == j else 0.05,
                domain="positive" if i == j else "real",
                unit=spread[i],
            )

    def parameters_in(self, array: str, index: Any = ...) -> Mask:
        """Return a mask over the parameters: those that fill a cell of `array[index]`."""
        first, shape = self._places[array]
        sources = self._source[first : first + np.prod(shape)].reshape(shape)
        return np.isin(np.arange(len(self.names)), sources[index])

    def values(self, free: Vector) -> tuple[Vector, Vector]:
        """The parameters in the data's units, and their derivatives in the free ones."""
        held = free.clip(-_LIMIT, _LIMIT)
        grown, share = np.exp(held), special.expit(held)
        value, slope = free.copy(), np.ones(len(free))
        for domain, mapped, derivative in (
            ("positive", grown, grown),
            ("above_two", 2 + grown, grown),
            ("probability", share, share * (1 - share)),
            ("correlation", 2 * share - 1, 2 * share * (1 - share)),
        ):
            inside = self._domains == domain
            value[inside], slope[inside] = mapped[inside], (derivative * (held == free))[inside]
        return value * self._units, slope * self._units

    def arrays(self, values: Vector) -> dict[str, Array]:
        flat = np.where(self._source >= 0, values[self._source], self._fixed)
        return {
            name: flat[first : first + np.prod(shape)].reshape(shape)
            for name, (first, shape) in self._places.items()
        }

    def gather(self, gradients: Mapping[str, Array]) -> Vector:
        """Derivatives in the parameters, from those in the cells that they fill."""
        flat = np.concatenate([gradients[name].ravel() for name in self._places])
        return np.asarray(np.bincount(self._source + 1, flat, len(self.names) + 1)[1:], float)


def first_seasons(values: Matrix, first_season: int) -> Matrix:
    """Monthly means about their own mean (series, season), which start the seasons off."""
    months = (first_season + np.arange(len(values))) % 12
    means = np.array([values[months == month].mean(axis=0) for month in range(12)])
    return np.asarray((means - means.mean(axis=0)).T)
