"""Whether seeds agree on the score-driven models' maxima, on a file of the papers' series."""

import argparse
from pathlib import Path

import numpy as np

from oilcast.config.fitting import Likelihood
from oilcast.data.read.user_table import read_columns
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.score_driven import FORMS, ScoreDriven


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--columns", required=True)
    parser.add_argument("--sample")
    parser.add_argument("--models", default=",".join([*FORMS, "basic_structural"]))
    parser.add_argument("--switching", default="level")
    given = parser.parse_args()
    frame = read_columns(given.file, given.columns.split(","), None, given.sample)
    options = Likelihood(switching=given.switching)
    for name in given.models.split(","):
        streams = [np.random.default_rng(seed) for seed in range(1, 6)]
        if name in FORMS:
            model = ScoreDriven(name, frame, options)
            found = [model.maximise(options.starts, rng, hopping=True) for rng in streams]
        else:
            rival = BasicStructural(name, frame, options)
            found = [rival.maximise(options.starts, rng) for rng in streams]
        said = (f"{m.value:.4f} ({m.reached_by} of {m.starts})" for m in found)
        gap, converged = np.ptp([m.value for m in found]), sum(m.converged for m in found)
        print(f"{name}: gap {gap:.4f}, {converged} converged;", *said, flush=True)


if __name__ == "__main__":
    main()
