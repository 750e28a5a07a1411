"""Scores of the whole predictive distribution of the log real price."""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.evaluate import thesis_tests
from oilcast.evaluate.accuracy_tests import diebold_mariano, giacomini_white
from oilcast.evaluate.backtest import PROBABILITIES
from oilcast.evaluate.cells import Figure, Undefined, cells, mean, table


def density_table(record: xr.Dataset, benchmark: str) -> pd.DataFrame:
    rows = []
    for cell in cells(record, "quantiles"):
        row = (
            cell.key
            | {"n": cell.n}
            | {name: mean(cell[name]) for name in ("crps", "tail_crps", "log_score")}
        )
        if not np.isfinite(cell["log_score"]).all():
            row["log_score"] = Undefined("a density has no spread")
        for share in (68, 90, 95):
            ends = [np.abs(PROBABILITIES - 0.5 - side * share / 200).argmin() for side in (-1, 1)]
            low, high = cell["quantiles"][:, ends].T
            row[f"coverage_{share}"] = mean((low <= cell["outcome"]) & (cell["outcome"] <= high))
        theirs = cell.of_model(benchmark, "crps")
        if benchmark == "no_change" and np.isnan(theirs).all():
            theirs = cell["no_change_crps"]
        both = np.isfinite(theirs)
        difference, spans = (cell["crps"] - theirs)[both], cell.spans[both]
        compared: dict[str, Figure] = {
            "crps_ratio": cell["crps"][both].sum() / (theirs[both].sum() or np.nan),
            "dm_p": diebold_mariano(difference, spans),
            "gw_p": giacomini_white(difference, spans),
            "dm_p_thesis": thesis_tests.diebold_mariano(difference, cell.horizon),
            "gw_p_thesis": thesis_tests.giacomini_white(difference, cell.horizon),
        }
        if not theirs[both].any():
            compared = dict.fromkeys(compared, Undefined(f"no scores of {benchmark}"))
        rows.append(row | compared)
    return table(rows, "model", "target", "horizon", "n", "crps")
