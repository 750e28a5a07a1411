"""A plugin for chapter 3 of the thesis: its least-squares VAR, with the density that it gave it.

The thesis's scores are those of a normal density that has the one-month variance at every horizon.
That is far too narrow beyond the first month, and so only the replication uses it.
"""

import pandas as pd
from numpy.random import Generator

from oilcast.models.var import Simulation, Var
from oilcast.plan.registry import register


@register("var_one_month_variance")
class OneMonthVarianceVar(Var):
    """The least-squares VAR, whose paths all keep the error of their first month."""

    def simulate(
        self, frame: pd.DataFrame, rng: Generator, *, focus: int | None = None
    ) -> Simulation:
        simulation = super().simulate(frame, rng, focus=focus)
        assert simulation.mean_path is not None
        first_errors = simulation.paths[:, :1] - simulation.mean_path[:1]
        simulation.paths = simulation.mean_path + first_errors
        return simulation
