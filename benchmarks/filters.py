"""The likelihoods beside a NumPy loop and statsmodels' Kalman filter, on 550 simulated months."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import best_of
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_recursion
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.score_driven import ScoreDriven
from tests.likelihood.twins import plain_log_likelihood, state_space

N_MONTHS = 550


def print_comparison(
    model: str, *, seconds: float, benchmark: str, benchmark_seconds: float
) -> None:
    """Print oilcast's time for one likelihood, the benchmark's time, and their ratio."""
    speed_up = benchmark_seconds / seconds
    print(
        f"{model:18} {seconds * 1e3:6.3f} ms; "
        f"{benchmark} {benchmark_seconds * 1e3:6.2f} ms, {speed_up:.0f}x"
    )


def time_score_driven(name: str, frame: pd.DataFrame) -> None:
    """Time a score-driven model's compiled filter against the same recursion in NumPy."""
    model = ScoreDriven(name, frame, Likelihood())
    inputs = (model.parameters(model.layout.start), model.observed, model.first_season)
    compiled = partial(score_recursion.log_likelihood, *inputs, model.path)
    plain = partial(plain_log_likelihood, *inputs, model.initial_effects)
    print_comparison(
        name,
        seconds=best_of(200, compiled),
        benchmark="NumPy loop",
        benchmark_seconds=best_of(5, plain),
    )


def time_basic_structural(frame: pd.DataFrame) -> None:
    """Time the basic structural model's compiled Kalman filter against statsmodels'."""
    model = BasicStructural("basic_structural", frame, Likelihood())
    start = model.layout.start
    print_comparison(
        "basic_structural",
        seconds=best_of(200, partial(model.filter, start)),
        benchmark="statsmodels",
        benchmark_seconds=best_of(20, state_space(model, start).loglike),
    )


def main() -> None:
    months = pd.period_range("1973-01", periods=N_MONTHS, freq="M")
    values = np.random.default_rng(0).standard_t(df=5, size=(N_MONTHS, 2))
    frame = pd.DataFrame(values, index=months)
    for name in ("seasonal_qvar", "ms_seasonal_qvar"):
        time_score_driven(name, frame)
    time_basic_structural(frame)


if __name__ == "__main__":
    main()
