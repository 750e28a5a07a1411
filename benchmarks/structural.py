"""Effective admissible draws a second: Metropolis-Hastings beside accept-reject, under I."""

import time

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.common import arguments
from oilcast.config.load import configured
from oilcast.data.archive import open_folder
from oilcast.data.ex_post import fixed_sample
from oilcast.structural.task import StructuralChain, elasticities


def task(**settings: int) -> StructuralChain:
    return StructuralChain("I", 0.0258, 1, configured({"structural": {"chains": 1} | settings}))


def main() -> None:
    options, rng = arguments(__doc__, draws=20_000, rotations=20_000_000), np.random.default_rng(1)
    _, posterior, rules = task().problem(
        fixed_sample(open_folder(options.data), StructuralChain.needs, None)
    )
    task(draws=16, restarts=1).sample(posterior, rules, rng)
    task(rotations=1).rotate(posterior, rules, rng)
    chosen, started = task(draws=options.draws, rotations=options.rotations), time.process_time()
    draws, sampled = chosen.sample(posterior, rules, rng)[0], time.process_time()
    independent, rotated = len(chosen.rotate(posterior, rules, rng)), time.process_time()
    effective = min(
        array_stats.ess(v[None], method="bulk") for v in elasticities(rules, draws).values()
    )
    ours, theirs = effective / (sampled - started), independent / (rotated - sampled)
    print(
        f"Metropolis-Hastings: {effective:.0f} effective of {len(draws):,}, {ours:.0f} a second, "
        "starts and burn-in included"
    )
    print(
        f"accept-reject: {independent} of {options.rotations:,}, {theirs:.1f} a second; ratio "
        f"{ours / theirs:.1f}"
    )


if __name__ == "__main__":
    main()
