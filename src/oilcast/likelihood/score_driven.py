"""QVAR, VARMA, their seasonal forms, and the two-regime seasonal QVAR."""

import calendar
from collections import defaultdict
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Array, Cube, Mask, Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_recursion as filters
from oilcast.likelihood import diagnostics, stability
from oilcast.likelihood.estimate import Estimate, estimate_of
from oilcast.likelihood.maximise import Maximum, covariance, maximise, nearby
from oilcast.likelihood.parameters import Layout, first_seasons


class Form(NamedTuple):
    student: bool
    seasonal: bool
    regimes: int = 1


FORMS = {
    "qvar": Form(student=True, seasonal=False),
    "varma": Form(student=False, seasonal=False),
    "seasonal_qvar": Form(student=True, seasonal=True),
    "seasonal_varma": Form(student=False, seasonal=True),
    "ms_seasonal_qvar": Form(student=True, seasonal=True, regimes=2),
}
# What differs between regimes besides the constant and the errors, which always do.
_SWITCHING = {"mean": (), "level": ("level",), "all": ("level", "season")}


def _across_regimes(p: filters.Parameters, by_regime: list[Matrix]) -> float:
    """The switching paper's (27). A chain of two regimes looks the same backwards in time."""
    rows = [np.kron(p.transition[r], matrix) for r, matrix in enumerate(by_regime)]
    return float(diagnostics.modulus(np.vstack(rows)))


class ScoreDriven:
    def __init__(self, model: str, frame: pd.DataFrame, options: Likelihood) -> None:
        self.model, self.frame, self.options = model, frame, options
        self.y, self.season = np.array(frame, float, order="C"), frame.index[0].month - 1
        self.student, self.seasonal, self.regimes = FORMS[model]
        self.layout, self._whole = self._layout(), stability.WholeFilter(self.y.std(axis=0))
        self._seasons = first_seasons(self.y, self.season)
        if not self.seasonal:
            self._seasons = np.zeros_like(self._seasons)
        self.path = filters.make_path(
            len(self.y), self.parameters(self.layout.start), self._seasons
        )

    def _groups(self, switches: bool) -> list[tuple[str, list[int]]]:
        """The regimes that share a parameter, and the suffix of its name."""
        everyone = list(range(self.regimes))
        if switches and self.regimes > 1:
            return [(f"({r + 1})", [r]) for r in everyone]
        return [("", everyone)]

    def _layout(self) -> Layout:
        r, k, spread = self.regimes, self.y.shape[1], self.y.std(axis=0)
        switching = _SWITCHING[self.options.switching]
        square = np.zeros((r, k, k))
        layout = Layout(
            constant=square[..., 0], phi=square, psi=square, root=square, nu=np.full(r, np.inf),
            gamma=np.zeros((r, k, filters.SEASONS)), transition=np.eye(r),
        )  # fmt: skip
        for (tag, (regime,)), i in product(self._groups(True), range(k)):
            centre = self.y[:, i].mean() / spread[i]
            layout.add(
                f"c[{i + 1}]{tag}",
                [("constant", (regime, i))],
                start=centre,
                scatter=0.05,
                unit=spread[i],
            )
        for tag, group in self._groups("level" in switching):
            self._add_level(layout, tag, group, spread)
        for tag, (regime,) in self._groups(True):
            layout.add_root(
                "root[{},{}]" + tag, [("root", (regime,))], spread, 0.5 if regime else 0.9
            )
            if self.student:
                layout.add(
                    f"nu{tag}", [("nu", (regime,))], start=1.2, scatter=0.5, domain="above_two"
                )
            if r > 1:
                layout.add(
                    f"stay{tag}",
                    [("transition", (regime, regime))],
                    start=4,
                    scatter=1,
                    domain="probability",
                )
        if not self.seasonal:
            return layout
        seasons = product(self._groups("season" in switching), range(k), range(filters.SEASONS))
        for (tag, group), i, month in seasons:
            name = f"gamma[{i + 1},{calendar.month_abbr[month + 1]}]{tag}"
            cells = [("gamma", (n, i, month)) for n in group]
            layout.add(name, cells, start=0, scatter=0.03)
        return layout

    def _add_level(self, layout: Layout, tag: str, group: list[int], spread: Vector) -> None:
        k, form = len(spread), self.options.psi
        for name, i, j in product(("phi", "psi"), range(k), range(k)):
            absent = {"full": False, "diagonal": i != j, "scalar": i + j > 0, "phi": True}[form]
            if name == "psi" and absent:
                continue
            arrays = ["phi", "psi"] if form == "phi" else [name]
            pairs = [(n, n) for n in range(k)] if (name, form) == ("psi", "scalar") else [(i, j)]
            cells = [(array, (r, *pair)) for array in arrays for r in group for pair in pairs]
            start, scatter = (0.2, 0.5) if i == j else (0.0, 0.3)
            if name == "psi":
                start, scatter = start / 3, 0.6 * scatter
            label = f"{name}[{i + 1},{j + 1}]{tag}"
            layout.add(label, cells, start=start, scatter=scatter, unit=spread[i] / spread[j])

    def parameters(self, free: Vector) -> filters.Parameters:
        arrays = self.layout.arrays(self.layout.values(free)[0])
        if self.regimes > 1:
            arrays["transition"][[0, 1], [1, 0]] = 1 - arrays["transition"].diagonal()
        return filters.Parameters(**arrays)

    def objective(self, free: Vector) -> tuple[float, Vector]:
        p, (months, k) = self.parameters(free), self.y.shape
        value = filters.log_likelihood(p, self.y, self.season, self.path)
        g = filters.Parameters(*(np.zeros(array.shape) for array in p))
        weights = filters.add_gradient(p, months, self.season, self.path, g)
        if self.student:
            g.nu[:] += (
                weights
                * (special.digamma((p.nu + k) / 2) - special.digamma(p.nu / 2) - k / p.nu)
                / 2
            )
        if self.regimes > 1:
            g.transition[[0, 1], [0, 1]] -= g.transition[[0, 1], [1, 0]]
        gradient = self.layout.gather(g._asdict()) * self.layout.values(free)[1]
        return value / months, gradient / months

    def walls(self, free: Vector) -> tuple[float, Vector]:
        """The penalty that keeps a search among stable filters, and its gradient."""
        p = self.parameters(free)
        g, height = filters.Parameters(*(np.zeros(array.shape) for array in p)), 0.0
        for r in range(self.regimes):
            height += stability.level_wall(p, r, g)
            if self.seasonal and height < np.inf:
                height += self._whole.wall(p, r, g)
        if height in (0, np.inf):
            return height, np.zeros(len(free))
        return height, self.layout.gather(g._asdict()) * self.layout.values(free)[1]

    def walled(self, free: Vector) -> tuple[float, Vector]:
        height, slope = self.walls(free)
        if height == np.inf:
            return -np.inf, slope
        value, gradient = self.objective(free)
        return value - height, gradient - slope

    def _filtered(self, free: Vector) -> filters.Parameters:
        p = self.parameters(free)
        filters.log_likelihood(p, self.y, self.season, self.path)
        return p

    def _score_slopes(self, p: filters.Parameters, r: int) -> tuple[Cube, Cube]:
        """Each month's damping nu / (nu + q), and the score's derivative in the error."""
        error, white = self.path.error[:, r], self.path.whitened[:, r]
        damping = (1 / (1 + (white**2).sum(axis=1) / p.nu[r]))[:, None, None]
        outer = error[:, :, None] * (white @ np.linalg.inv(p.root[r]))[:, None]
        return damping, damping * np.eye(error.shape[1]) - 2 * damping**2 / p.nu[r] * outer

    def _invertibility(self, p: filters.Parameters, r: int) -> Vector:
        """Each month's largest eigenvalue modulus of the moving-average matrix."""
        return np.asarray(diagnostics.modulus(p.psi[r] * self._score_slopes(p, r)[0] - p.phi[r]))

    def conditions(self, free: Vector) -> dict[str, float]:
        """Largest eigenvalue moduli. A regime's averages are over the months that it holds."""
        p, modulus = self._filtered(free), diagnostics.modulus
        found: dict[str, Any] = {}
        steps = defaultdict(list)
        for tag, (r,) in self._groups(True):
            slopes, shares = self._score_slopes(p, r)[1], self.path.filtered[:-1, r] + 1e-300
            x = p.phi[r] - p.psi[r] @ slopes
            matrices = {"C1": p.phi[r]}
            if self.student:
                squares = np.einsum("t,tij,tkl->ikjl", shares / shares.sum(), x, x)
                matrices["C3"] = np.average(x, axis=0, weights=shares)
                matrices["C4"] = squares.reshape(x[0].size, -1)
            for name, matrix in matrices.items():
                found[name + tag] = modulus(matrix)
                steps[name].append(matrix)
            found[f"invertibility{tag}"] = np.average(self._invertibility(p, r), weights=shares)
        if self.regimes > 1:
            found |= {name: _across_regimes(p, blocks) for name, blocks in steps.items()}
        if self.seasonal:
            found["stability"] = max(self._whole.condition(p, r) for r in range(self.regimes))
        return {name: float(value) for name, value in found.items()}

    def maximise(self, starts: int, rng: Generator, *, hopping: bool = False) -> Maximum:
        """Its value is the likelihood itself, with nothing taken off for the walls."""

        def is_regular(free: Vector) -> bool:
            return max(self.conditions(free).values()) < 1

        steps, blocks = self.options.max_steps, self._blocks() if hopping else []
        best = maximise(self.walled, self.layout, is_regular, starts, steps, rng, blocks)
        return replace(best, value=self.objective(best.free)[0])

    def _blocks(self) -> list[Mask]:
        """Each regime's level, and each series' seasons."""
        filling = self.layout.parameters_in
        groups = self._groups("level" in _SWITCHING[self.options.switching])
        blocks = [filling("phi", group) | filling("psi", group) for _, group in groups]
        if self.seasonal:
            blocks += [filling("gamma", np.s_[:, i]) for i in range(self.y.shape[1])]
        return blocks

    def simulate(self, free: Vector, draws: int, months: int, rng: Generator) -> Cube:
        p, out = self.parameters(free), np.empty((draws, months, self.y.shape[1]))
        path = filters.make_path(len(self.y) + months, p, self._seasons)
        filters.log_likelihood(p, self.y, self.season, path)
        filters.simulate(p, len(self.y), self.season, path, out, rng)
        return out

    def estimate(self, rng: Generator) -> Estimate:
        best = self.maximise(self.options.starts, rng, hopping=True)
        uncertainty = covariance(self.walled, best.free, len(self.y), step=1e-7)
        result = estimate_of(self.model, self.frame, self.layout, best, uncertainty)
        result.conditions = self.conditions(best.free)
        if self.walls(best.free)[0]:
            result.remarks.append(
                "The likelihood goes on rising towards filters that are not stable. The estimate "
                "is held back from them, which its standard errors take for granted."
            )
        draws = [
            self.parameters(free)
            for free in [best.free, *nearby(best.free, uncertainty, self.options.band_draws, rng)]
        ]
        responses = [self._responses(draws, r) for r in range(self.regimes)]
        result.tables = diagnostics.describe(self.frame) | self._components(draws[0], result)
        dynamic = self.layout.parameters_in("phi") | self.layout.parameters_in("psi")
        result.set_responses(pd.concat(responses), dynamic)
        result.tables["invertibility"] = pd.concat(
            diagnostics.invertibility_table(
                self.frame.index, r + 1, self._invertibility(draws[0], r)
            )
            for r in range(self.regimes)
        )
        if self.regimes > 1:
            result.tables["regimes"] = self._regimes(draws[0])
            result.tables["regime_components"] = pd.concat(
                diagnostics.components_table(self.frame, **self._parts(only)).assign(regime=r + 1)
                for r, only in enumerate(np.eye(self.regimes))
            )
        return result

    def _responses(self, draws: list[filters.Parameters], r: int) -> pd.DataFrame:
        """The level's mean response to a shock of one standard deviation (6)."""
        slopes = np.average(
            self._score_slopes(draws[0], r)[1], axis=0, weights=self.path.filtered[:-1, r] + 1e-300
        )
        per_shock = np.linalg.solve(draws[0].root[r], slopes @ draws[0].root[r])
        impact = np.array(
            [p.psi[r] @ p.root[r] @ per_shock / np.sqrt(1 - 2 / p.nu[r]) for p in draws]
        )
        return diagnostics.response_table(
            list(self.frame.columns), np.array([p.phi[r] for p in draws]), impact, r + 1
        )

    def _parts(self, shares: Array) -> dict[str, Matrix]:
        """(month, series), with the regimes weighed by these shares."""
        (months, k), weights = self.y.shape, shares[..., None]
        states = (weights * self.path.states[:-1]).sum(axis=1)
        seasons = states[:, 2 * k :].reshape(months, k, -1)
        return {
            "level": states[:, :k],
            "seasonal": seasons[np.arange(months), :, (self.season + np.arange(months)) % 12],
            "score": states[:, k : 2 * k],
            "error": (weights * self.path.error).sum(axis=1),
        }

    def _components(self, p: filters.Parameters, result: Estimate) -> dict[str, pd.DataFrame]:
        months, shares = len(self.y), self.path.predicted[:-1]
        parts = self._parts(shares)
        white, score = (shares[..., None] * self.path.whitened).sum(axis=1), parts["score"]
        tested = {"error": white, "score": score} if self.student else {"error": white}
        tests = {
            str(name): {
                f"martingale difference, {part}": diagnostics.martingale_difference_p(values[:, i])
                for part, values in tested.items()
            }
            for i, name in enumerate(self.frame)
        }
        if self.student:  # C2 asks for finite moments, which the papers support by unit-root tests.
            slopes = self._score_slopes(p, 0)[1].reshape(months, -1)
            worst = max(
                diagnostics.adf_p(series) for series in np.hstack([score**2, slopes, slopes**2]).T
            )
            tests["all"] = {"C2: largest ADF p-value": worst}
            if worst > 0.05:
                result.remarks.append(
                    "Condition C2 is in doubt: a unit root in the scores' moments is not rejected."
                )
        return {
            "components": diagnostics.components_table(self.frame, **parts),
            "tests": diagnostics.tests_table(tests),
        }

    def _regimes(self, p: filters.Parameters) -> pd.DataFrame:
        """The chance of the more volatile regime; smoothed as Kim and Nelson (1999) do."""
        filtered: Matrix = self.path.filtered[:-1]
        smoothed = filtered.copy()
        for t in range(len(filtered) - 2, -1, -1):
            smoothed[t] *= p.transition @ (smoothed[t + 1] / self.path.predicted[t + 1])
        volatile = int(np.argmax(np.linalg.det(p.root)))
        columns = {
            "regime": volatile + 1,
            "filtered": filtered[:, volatile],
            "smoothed": smoothed[:, volatile],
        }
        return pd.DataFrame({"month": self.frame.index.astype(str)} | columns)
