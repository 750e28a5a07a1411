"""The table of scores of the whole predictive distribution of the log real price."""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.evaluate import thesis_tests
from oilcast.evaluate.accuracy_tests import diebold_mariano, giacomini_white
from oilcast.evaluate.backtest import PROBABILITIES
from oilcast.evaluate.cells import (
    Cell,
    Statistic,
    Undefined,
    iter_cells,
    mean_or_undefined,
    table_with_notes,
)

_INTERVAL_PERCENTS = (68, 90, 95)
_COMPARISON_COLUMNS = ("crps_ratio", "dm_p", "gw_p", "dm_p_thesis", "gw_p_thesis")


def density_table(backtest: xr.Dataset, *, benchmark: str) -> pd.DataFrame:
    """Tabulate the accuracy of density forecasts, with a row for each model, target and horizon.

    It gives the mean scores, the coverage of the prediction intervals, and a comparison of the
    CRPS with that of the model `benchmark`.
    """
    rows = []
    for cell in iter_cells(backtest, having="quantiles"):
        row = cell.key | {"n": cell.n}
        for score in ("crps", "tail_crps", "log_score"):
            row[score] = mean_or_undefined(cell[score])
        if not np.isfinite(cell["log_score"]).all():
            row["log_score"] = Undefined("a density has zero scale")
        for percent in _INTERVAL_PERCENTS:
            row[f"coverage_{percent}"] = _interval_coverage(cell, percent)
        rows.append(row | _compare_crps(cell, benchmark))
    return table_with_notes(rows, "model", "target", "horizon", "n", "crps")


def _interval_coverage(cell: Cell, percent: int) -> Statistic:
    """Return the share of outcomes that fell inside the central `percent`% prediction interval."""
    tail_probability = (1 - percent / 100) / 2
    lower_index = np.abs(PROBABILITIES - tail_probability).argmin()
    upper_index = np.abs(PROBABILITIES - (1 - tail_probability)).argmin()
    quantiles = cell["quantiles"]  # (origin, probability)
    outcome = cell["outcome"]
    is_inside = (quantiles[:, lower_index] <= outcome) & (outcome <= quantiles[:, upper_index])
    return mean_or_undefined(is_inside)


def _compare_crps(cell: Cell, benchmark: str) -> dict[str, Statistic]:
    """Compare the cell's CRPS with the benchmark model's, at the origins that both have.

    The result has the ratio of their means, which is below 1 if the cell's model is better, and
    the p-values of the Diebold-Mariano (`dm`) and Giacomini-White (`gw`) tests. The `_thesis`
    columns repeat both tests as the thesis runs them, for comparison with its tables.
    """
    benchmark_crps = cell.of_model(benchmark, "crps")
    if benchmark == "no_change" and np.isnan(benchmark_crps).all():
        benchmark_crps = cell["no_change_crps"]  # stored even if that model was not run
    shared = np.isfinite(benchmark_crps)
    benchmark_crps = benchmark_crps[shared]
    if not benchmark_crps.any():
        return dict.fromkeys(_COMPARISON_COLUMNS, Undefined(f"no scores of {benchmark}"))

    model_crps = cell["crps"][shared]
    difference = model_crps - benchmark_crps
    spans = cell.spans[shared]  # the months that each forecast covers, to allow for their overlap
    return {
        "crps_ratio": model_crps.sum() / benchmark_crps.sum(),
        "dm_p": diebold_mariano(difference, spans),
        "gw_p": giacomini_white(difference, spans),
        "dm_p_thesis": thesis_tests.diebold_mariano(difference, cell.horizon),
        "gw_p_thesis": thesis_tests.giacomini_white(difference, cell.horizon),
    }
