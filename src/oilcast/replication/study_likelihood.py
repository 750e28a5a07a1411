"""A finished study's likelihood, at other parameters or over later months than its own."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.likelihood.fit import build_filter
from oilcast.replication.runs import Run


class StudyLikelihood:
    """The filter of one of a run's studies, such as `us.seasonal_qvar`, with its estimates."""

    def __init__(self, run: Run, name: str) -> None:
        self.estimates = run.study(name)["parameters"].set_index("parameter")["estimate"]
        task, data = run.study_task(name)
        self.sample = task.frame(data)
        self._from_first_month = task.whole_frame(data)[self.sample.index[0] :]
        self._filter = build_filter(task.model, self.sample, task.options, form=task.case.form)

    def per_month_at(self, values: Mapping[str, float]) -> float:
        """The sample's mean log likelihood at these parameters, or NaN if any is missing."""
        ordered = np.array([values.get(name, np.nan) for name in self._filter.layout.names])
        if np.isnan(ordered).any():
            return np.nan
        return self._filter.log_likelihood_at(ordered, self._filter.observed) / len(self.sample)

    @cached_property
    def log_densities(self) -> pd.Series:
        """Each month's log density given the months before, up to the end of the data.

        The parameters stay at their estimates, so the months after the sample are out of sample.
        """
        values = self.estimates[self._filter.layout.names].to_numpy()
        observed = np.array(self._from_first_month, float, order="C")
        lengths = range(1, len(observed) + 1)
        totals = [self._filter.log_likelihood_at(values, observed[:length]) for length in lengths]
        return pd.Series(np.diff(totals, prepend=0.0), self._from_first_month.index)
