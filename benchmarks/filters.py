"""The likelihoods beside a NumPy loop and statsmodels' Kalman filter, on 550 simulated months."""

import numpy as np
import pandas as pd

from benchmarks.common import best_of
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_recursion
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.parameters import first_seasons
from oilcast.likelihood.score_driven import ScoreDriven
from tests.likelihood.twins import plain_log_likelihood, state_space


def report(name: str, ours: float, rival: str, theirs: float) -> None:
    print(f"{name:18} {ours * 1e3:6.3f} ms; {rival} {theirs * 1e3:6.2f} ms, {theirs / ours:.0f}x")


def main() -> None:
    months = pd.period_range("1973-01", periods=550, freq="M")
    frame = pd.DataFrame(np.random.default_rng(0).standard_t(5, (550, 2)), months)
    for name in ("seasonal_qvar", "ms_seasonal_qvar"):
        model = ScoreDriven(name, frame, Likelihood())
        p, y, path = model.parameters(model.layout.start), model.y, model.path
        ours = best_of(
            200, lambda p=p, y=y, path=path: score_recursion.log_likelihood(p, y, 0, path)
        )
        report(
            name,
            ours,
            "NumPy loop",
            best_of(5, lambda p=p, y=y: plain_log_likelihood(p, y, 0, first_seasons(y, 0))),
        )
    structural = BasicStructural("basic_structural", frame, Likelihood())
    start = structural.layout.start
    report(
        "basic_structural",
        best_of(200, lambda: structural.filter(start)),
        "statsmodels",
        best_of(20, state_space(structural, start).loglike),
    )


if __name__ == "__main__":
    main()
