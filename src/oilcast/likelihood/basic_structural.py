"""Harvey's basic structural model, the Gaussian state-space rival of the seasonal QVAR."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import kalman as filters
from oilcast.likelihood import diagnostics
from oilcast.likelihood.estimate import Estimate, estimate_of
from oilcast.likelihood.maximise import Maximum, by_differences, covariance, maximise, nearby
from oilcast.likelihood.parameters import Layout, first_seasons


class BasicStructural:
    def __init__(self, model: str, frame: pd.DataFrame, options: Likelihood) -> None:
        self.model, self.frame, self.options = model, frame, options
        self.y, self.season = np.array(frame, float, order="C"), frame.index[0].month - 1
        k, spread = self.y.shape[1], self.y.std(axis=0)
        self.first_state = np.append(np.zeros(k), first_seasons(self.y, self.season))
        square = np.zeros((k, k))
        self.layout = layout = Layout(
            constant=square[0], phi=square, root=square, level_root=square, seasonal_sd=square[0]
        )
        for i in range(k):
            centre = self.y[:, i].mean() / spread[i]
            layout.add(
                f"c[{i + 1}]", [("constant", (i,))], start=centre, scatter=0.05, unit=spread[i]
            )
        for i, j in product(range(k), repeat=2):
            layout.add(
                f"phi[{i + 1},{j + 1}]",
                [("phi", (i, j))],
                start=0.4 if i == j else 0.0,
                scatter=0.3,
                unit=spread[i] / spread[j],
            )
        layout.add_root("root[{},{}]", [("root", ())], spread, 0.6)
        layout.add_root("level_root[{},{}]", [("level_root", ())], spread, 0.5)
        for i in range(k):
            layout.add(
                f"seasonal_sd[{i + 1}]",
                [("seasonal_sd", (i,))],
                start=-4,
                scatter=0.5,
                domain="positive",
                unit=spread[i],
            )
        self.objective = by_differences(lambda free: self.filter(free)[0] / len(self.y))

    def parameters(self, free: Vector) -> filters.Parameters:
        return filters.Parameters(**self.layout.arrays(self.layout.values(free)[0]))

    def filter(self, free: Vector) -> tuple[float, Vector, Matrix, Matrix]:
        """The log likelihood, the last state and its covariance, and each month's parts."""
        state, parts = self.first_state.copy(), np.empty((len(self.y), 2 * self.y.shape[1]))
        spread = np.zeros((len(state), len(state)))
        p = self.parameters(free)
        value = filters.log_likelihood(p, self.y, self.season, state, spread, parts)
        return value, state, spread, parts

    def conditions(self, free: Vector) -> dict[str, float]:
        return {"C1": float(diagnostics.modulus(self.parameters(free).phi))}

    def maximise(self, starts: int, rng: Generator) -> Maximum:
        def is_regular(free: Vector) -> bool:
            return self.conditions(free)["C1"] < 1

        # Each start costs ten of a score-driven model's, and this likelihood has few maxima.
        return maximise(
            self.objective, self.layout, is_regular, -(-starts // 5), self.options.max_steps, rng
        )

    def simulate(self, free: Vector, draws: int, months: int, rng: Generator) -> Cube:
        p, k, (_, state, spread, _) = self.parameters(free), self.y.shape[1], self.filter(free)
        states = nearby(state, spread, draws, rng)
        level, seasons = states[:, :k], states[:, k:].reshape(draws, k, -1)
        out = np.empty((draws, months, k))
        for h in range(months):
            steps = rng.standard_normal(seasons.shape)
            seasons += p.seasonal_sd[:, None] * (steps - steps.mean(axis=-1, keepdims=True))
            level = level @ p.phi.T + rng.standard_normal((draws, k)) @ p.level_root.T
            season = seasons[..., (self.season + len(self.y) + h) % filters.SEASONS]
            out[:, h] = p.constant + level + season + rng.standard_normal((draws, k)) @ p.root.T
        return out

    def estimate(self, rng: Generator) -> Estimate:
        best = self.maximise(self.options.starts, rng)
        uncertainty = covariance(self.objective, best.free, len(self.y))
        result = estimate_of(self.model, self.frame, self.layout, best, uncertainty)
        draws = [
            self.parameters(free)
            for free in [best.free, *nearby(best.free, uncertainty, self.options.band_draws, rng)]
        ]
        level, season = np.hsplit(self.filter(best.free)[3], 2)
        error, names = self.y - draws[0].constant - level - season, list(self.frame.columns)
        tests = {
            name: {"martingale difference, error": diagnostics.martingale_difference_p(e)}
            for name, e in zip(names, error.T, strict=True)
        }
        result.conditions = self.conditions(best.free)
        result.tables = diagnostics.describe(self.frame) | {
            "components": diagnostics.components_table(
                self.frame, level=level, seasonal=season, error=error
            ),
            "tests": diagnostics.tests_table(tests),
        }
        phi, impact = np.array([p.phi for p in draws]), np.array([p.level_root for p in draws])
        responses = diagnostics.response_table(names, phi, impact)
        result.set_responses(responses, self.layout.parameters_in("phi"))
        return result
