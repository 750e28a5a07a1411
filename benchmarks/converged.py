"""The processor time of converged fits of the study's Bayesian VARs, beside another release's.

Give `--baseline` the Python of an environment in which the other release is installed. Each model
is then fitted by both in turn, and their posterior means are compared too. Only `oilcast.fit` and
the other public functions are used, so that any release can run this file.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats.base import array_stats

import oilcast

VINTAGES = ("2001-06", "2008-11", "2014-12", "2020-06", "2025-06")
MODELS = (
    *("bvar", "sv", "tvp", "tvp_smss", "tvp_sv", "robust_var"),
    *(f"tvp_sv_smss-{lags}" for lags in range(1, 13)),
)
_FEW_LAGS = [f"tvp_sv_smss-{lags}" for lags in range(1, 5)]
_SHORT_CHAIN = {"sampler": {"burn_in": 0, "draws": 16, "max_sweeps": 16}}
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def _watched_means(posterior: xr.DataTree) -> dict[str, tuple[float, float]]:
    """Return each watched quantity's posterior mean and its Monte Carlo standard error."""
    means = {}
    for name, variable in posterior.data_vars.items():
        if set(variable.dims) <= {"chain", "draw", "equation"}:
            for position, draws in enumerate(np.atleast_2d(variable.values[0].T)):
                error = array_stats.mcse(draws[None], method="mean")
                means[f"{name}[{position}]"] = (float(draws.mean()), float(error))
    return means


def measure_fits(model: str, *, seed: int) -> list[dict[str, Any]]:
    """Fit a model at each vintage, and return each fit's cost and posterior means."""
    data = oilcast.load_data()
    vintages = [oilcast.take_vintage(data, month) for month in VINTAGES]
    oilcast.fit(model, vintages[0], settings=_SHORT_CHAIN)  # compiles
    fits = []
    for vintage in vintages:
        started = time.process_time()
        posterior = oilcast.fit(model, vintage, seed=seed)["posterior"]
        seconds = time.process_time() - started
        fits.append(
            {
                "seconds": seconds,
                "sweeps": int(posterior.attrs["sweeps"]),
                "capped": int(posterior.attrs["hit_cap"]),
                "means": _watched_means(posterior),
            }
        )
    return fits


def _measure_in(python: str, model: str, *, seed: int) -> pd.DataFrame:
    """Run `measure_fits` in a new process of this Python, and return a row for each vintage."""
    command = [python, __file__, "--measure", model, "--seed", str(seed)]
    environment = os.environ | _ONE_THREAD
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return pd.DataFrame(json.loads(done.stdout))


def _z_scores(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.Series:
    """Return the gaps between two releases' posterior means, in Monte Carlo standard errors."""
    scores = []
    for our_means, their_means in zip(ours["means"], theirs["means"], strict=True):
        for name, (mean, error) in our_means.items():
            their_mean, their_error = their_means[name]
            scores.append((mean - their_mean) / np.hypot(error, their_error))
    return pd.Series(scores)


def _compare(model: str, baseline: str | None, *, seed: int) -> dict[str, float]:
    """Return a model's row of the table: the mean cost of a fit, and the same for the baseline."""
    ours = _measure_in(sys.executable, model, seed=seed)
    row = dict(ours[["seconds", "sweeps", "capped"]].mean())
    if baseline:
        theirs = _measure_in(baseline, model, seed=seed)
        row |= dict(theirs[["seconds", "sweeps", "capped"]].mean().add_prefix("baseline_"))
        scores = _z_scores(ours, theirs)
        row["ratio"] = row["seconds"] / row["baseline_seconds"]
        row["rms_z"] = np.sqrt(np.mean(scores**2))
        row["largest_z"] = scores.abs().max()
    return row


def main() -> None:
    """Print each model's mean cost of a fit, and the totals."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the Python of another release")
    parser.add_argument("--models", default=",".join(MODELS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(measure_fits(options.measure, seed=options.seed)))
        return

    models = options.models.split(",")
    rows = {model: _compare(model, options.baseline, seed=options.seed) for model in models}
    table = pd.DataFrame(rows).T
    print(table.round(2).to_string())
    seconds = table.filter(like="seconds")
    few_lags = seconds[seconds.index.isin(_FEW_LAGS)]
    totals = pd.DataFrame({"all": seconds.sum(), "tvp_sv_smss, 1 to 4 lags": few_lags.sum()}).T
    if options.baseline:
        totals["ratio"] = totals["seconds"] / totals["baseline_seconds"]
    print(totals.round(3).to_string())


if __name__ == "__main__":
    main()
