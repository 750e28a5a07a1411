"""Scores of the whole predictive distribution of the log real price."""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.evaluate.accuracy_tests import diebold_mariano, giacomini_white
from oilcast.evaluate.cells import Figure, Undefined, cells, mean, table
from oilcast.evaluate.record import PROBABILITIES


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
        ours, theirs = cell["crps"][np.isfinite(theirs)], theirs[np.isfinite(theirs)]
        compared: dict[str, Figure] = dict.fromkeys(
            ("crps_ratio", "dm_p", "gw_p"), Undefined(f"no scores of {benchmark}")
        )
        if theirs.any():
            compared = {
                "crps_ratio": ours.sum() / theirs.sum(),
                "dm_p": diebold_mariano(ours - theirs, cell.horizon),
                "gw_p": giacomini_white(ours - theirs, cell.horizon),
            }
        rows.append(row | compared)
    return table(rows, "model", "target", "horizon", "n", "crps")
