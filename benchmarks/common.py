"""What the benchmarks share. Run them as `python -m benchmarks.NAME`, on an idle machine."""

import argparse
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix
from oilcast.config.load import configured
from oilcast.data.archive import Archive
from oilcast.models.var import market_frame
from oilcast.models.var_chain import Chain
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.plan.registry import build_model


def arguments(description: str | None, **extra: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, help="a data folder; by default the bundled data")
    parser.add_argument("--vintage", help="YYYY-MM; by default the newest")
    for name, default in extra.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    return parser.parse_args()


def plan_for(data: Path | None, out: Path, settings: Mapping[str, object]) -> Plan:
    return make_plan(configured({"data": data, "out": out, "studies": [], **settings}))


def market_values(options: argparse.Namespace) -> Matrix:
    """The four market variables, standardised."""
    vintage = (
        Archive.open(configured({"data": options.data})).assemble_named(options.vintage).vintage
    )
    values = market_frame(vintage).to_numpy()
    return (values - values.mean(axis=0)) / values.std(axis=0)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best_of(repeats: int, work: Callable[[], object]) -> float:
    return min(timed(work) for _ in range(repeats))


def warm_chain(
    name: str,
    values: Matrix,
    settings: Mapping[str, object] | None = None,
    seed: int = 1,
    burn_in: int = 500,
) -> Chain:
    """A Bayesian VAR's sampler, past its burn-in."""
    chain, _ = build_model(name, configured(settings)).start(
        pd.DataFrame(values), np.random.default_rng(seed)
    )
    chain.run(1, burn_in=burn_in)
    return chain


def sweep_seconds(chain: Chain, sweeps: int = 2000) -> float:
    """The mean, not the best: the cost moves with the number of active states."""
    return timed(lambda: chain.run(1, sweeps)) / sweeps
