"""Whether seeds agree on the score-driven models' maxima, on a file of the papers' series."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.config.fitting import Likelihood
from oilcast.data.read.user_table import read_columns
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.maximise import Maximum
from oilcast.likelihood.score_driven import ScoreDriven
from oilcast.likelihood.score_layout import FORMS

SEEDS = range(1, 6)


def maxima_by_seed(name: str, frame: pd.DataFrame, options: Likelihood) -> list[Maximum]:
    """Search the model's likelihood once for each seed, as an in-sample fit does."""
    generators = [np.random.default_rng(seed) for seed in SEEDS]
    if name in FORMS:
        score_driven = ScoreDriven(name, frame, options)
        return [
            score_driven.maximise(rng, starts=options.starts, with_restarts=True)
            for rng in generators
        ]
    structural = BasicStructural(name, frame, options)
    return [structural.maximise(rng, starts=options.starts) for rng in generators]


def print_agreement(name: str, maxima: list[Maximum]) -> None:
    """Print the range of the seeds' mean log likelihoods, then each with its count of starts."""
    gap = np.ptp([maximum.loglik_per_obs for maximum in maxima])
    n_converged = np.count_nonzero([maximum.converged for maximum in maxima])
    by_seed = [
        f"{maximum.loglik_per_obs:.4f} ({maximum.starts_at_best} of {maximum.starts})"
        for maximum in maxima
    ]
    print(f"{name}: gap {gap:.4f}, {n_converged} converged;", *by_seed, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--columns", required=True)
    parser.add_argument("--sample")
    parser.add_argument("--models", default=",".join([*FORMS, "basic_structural"]))
    parser.add_argument("--switching", default="level")
    arguments = parser.parse_args()
    columns = arguments.columns.split(",")
    frame = read_columns(arguments.file, columns, start=None, span=arguments.sample)
    options = Likelihood(switching=arguments.switching)
    for name in arguments.models.split(","):
        print_agreement(name, maxima_by_seed(name, frame, options))


if __name__ == "__main__":
    main()
