"""The tables that describe a fitted score-driven model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Matrix
from oilcast.kernels.filters.score_recursion import Parameters, Path
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.likelihood import diagnostics, tables
from oilcast.likelihood.score_conditions import invertibility_moduli, month_weights, score_jacobians


@dataclass(frozen=True)
class FilteredSample:
    """A monthly table, a score-driven model's estimates, and the filter's path at the estimates.

    The tables that its methods return number the regimes from 1.
    """

    frame: pd.DataFrame
    parameters: Parameters
    path: Path

    @property
    def regimes(self) -> range:
        return range(len(self.parameters.nu))

    def _components(self, regime_weights: Array) -> dict[str, Matrix]:
        """Return the level, seasonal effect, score and error, each as (month, series).

        They are averaged over the regimes with `regime_weights`, (regime,) or (month, regime).
        """
        n_months, n_series = self.frame.shape
        weights = regime_weights[..., None]
        states = (weights * self.path.states[:-1]).sum(axis=1)
        all_effects = states[:, 2 * n_series :].reshape(n_months, n_series, SEASONS)
        seasons = self.frame.index.month.to_numpy() - 1
        return {
            "level": states[:, :n_series],
            "seasonal": all_effects[np.arange(n_months), :, seasons],
            "score": states[:, n_series : 2 * n_series],
            "error": (weights * self.path.error).sum(axis=1),
        }

    def _expected_components(self) -> dict[str, Matrix]:
        """Return the components, averaged with the regimes' predicted probabilities."""
        return self._components(self.path.predicted_probability[:-1])

    def components_table(self) -> pd.DataFrame:
        """Tabulate each month's level, seasonal effect, score and error, averaged over regimes."""
        return tables.components_table(self.frame, **self._expected_components())

    def regime_components_table(self) -> pd.DataFrame:
        """Tabulate each month's level, seasonal effect, score and error within each regime."""
        by_regime = []
        for regime, this_regime_only in enumerate(np.eye(len(self.regimes))):
            table = tables.components_table(self.frame, **self._components(this_regime_only))
            by_regime.append(table.assign(regime=regime + 1))
        return pd.concat(by_regime)

    def martingale_difference_tests(self, *, with_scores: bool) -> dict[str, dict[str, float]]:
        """Test that the whitened errors, and optionally the scores, are martingale differences.

        Returns the p-values by series and then by the name of the test.
        """
        probabilities = self.path.predicted_probability[:-1]
        tested = {"error": (probabilities[..., None] * self.path.whitened_error).sum(axis=1)}
        if with_scores:
            tested["score"] = self._expected_components()["score"]
        p_values: dict[str, dict[str, float]] = {}
        for column, series in enumerate(self.frame):
            p_values[str(series)] = {}
            for component, values in tested.items():
                p_value = diagnostics.martingale_difference_p_value(values[:, column])
                p_values[str(series)][f"martingale difference, {component}"] = p_value
        return p_values

    def largest_unit_root_p_value(self) -> float:
        """Return the largest ADF p-value among the moments that the papers' condition C2 covers.

        C2 asks for finite moments, which the papers support by rejecting unit roots. The series
        tested are the squared scores, the first regime's Jacobians of the score, and their squares.
        """
        scores = self._expected_components()["score"]
        jacobians = score_jacobians(self.parameters, self.path, regime=0)
        jacobian_elements = jacobians.reshape(len(self.frame), -1)
        moments = np.hstack([scores**2, jacobian_elements, jacobian_elements**2])
        return max(diagnostics.adf_p_value(moment) for moment in moments.T)

    def response_table(self, parameter_draws: Sequence[Parameters]) -> pd.DataFrame:
        """Tabulate the level's mean impulse responses to shocks of one standard deviation.

        This is equation (6) of the seasonal QVAR paper, for each regime. `parameter_draws` give
        the confidence intervals, with the score's mean Jacobian held at its estimate.
        """
        estimate_and_draws = [self.parameters, *parameter_draws]
        by_regime = []
        for regime in self.regimes:
            root = self.parameters.root[regime]
            jacobians = score_jacobians(self.parameters, self.path, regime)
            mean_jacobian = np.average(jacobians, axis=0, weights=month_weights(self.path, regime))
            whitened_jacobian = np.linalg.solve(root, mean_jacobian @ root)

            impacts = []
            for draw in estimate_and_draws:
                impact = draw.psi[regime] @ draw.root[regime] @ whitened_jacobian
                # A standard Student t variable has the standard deviation 1 / sqrt(1 - 2 / nu).
                impacts.append(impact / np.sqrt(1 - 2 / draw.nu[regime]))
            table = tables.response_table(
                list(self.frame.columns),
                phi=np.array([draw.phi[regime] for draw in estimate_and_draws]),
                impact=np.array(impacts),
                regime=regime + 1,
            )
            by_regime.append(table)
        return pd.concat(by_regime)

    def invertibility_table(self) -> pd.DataFrame:
        """Tabulate the moving-average matrix's spectral radius by regime and month, with trends."""
        by_regime = []
        for regime in self.regimes:
            moduli = invertibility_moduli(self.parameters, self.path, regime)
            by_regime.append(
                tables.invertibility_table(self.frame.index, moduli, regime=regime + 1)
            )
        return pd.concat(by_regime)

    def regime_probability_table(self) -> pd.DataFrame:
        """Tabulate each month's filtered and smoothed probability of the more volatile regime.

        That is the regime whose scale matrix has the larger determinant. The smoother is the
        backward recursion of Kim and Nelson (1999).
        """
        filtered = self.path.filtered_probability[:-1]
        smoothed = filtered.copy()
        for t in reversed(range(len(filtered) - 1)):
            revision = smoothed[t + 1] / self.path.predicted_probability[t + 1]
            smoothed[t] *= self.parameters.transition @ revision
        volatile_regime = int(np.argmax(np.linalg.det(self.parameters.root)))
        return pd.DataFrame(
            {
                "month": self.frame.index.astype(str),
                "regime": volatile_regime + 1,
                "filtered": filtered[:, volatile_regime],
                "smoothed": smoothed[:, volatile_regime],
            }
        )
