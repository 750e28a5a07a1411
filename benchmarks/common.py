"""What the benchmarks share. Run them as `python -m benchmarks.NAME`, on an idle machine."""

import argparse
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from oilcast.common.arrays import Matrix
from oilcast.common.files import write_pickle
from oilcast.config.load import configured
from oilcast.data.archive import Archive
from oilcast.kernels.tvp.sampler import Draws, make_draws, run_chain
from oilcast.kernels.tvp.state import Variant, make_data, make_state, make_work, thesis_prior
from oilcast.models.var import market_frame
from oilcast.plan.inventory import Work, survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.store import layout


def arguments(description: str | None, **extra: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, help="a data folder; by default the public record")
    parser.add_argument("--vintage", help="YYYY-MM; by default the newest")
    for name, default in extra.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    return parser.parse_args()


def plan_for(data: Path | None, out: Path, settings: Mapping[str, object]) -> Plan:
    return make_plan(configured({"data": data, "out": out, "studies": [], **settings}))


def prepared(plan: Plan) -> Work:
    """The work to do, left where jobs and workers look for it."""
    work = survey(plan)
    write_pickle(plan.config.out / layout.WORK, work)
    return work


def market_values(options: argparse.Namespace) -> Matrix:
    """The four market variables, standardised."""
    vintage = Archive.open(configured({"data": options.data})).named(options.vintage).vintage
    values = market_frame(vintage).to_numpy()
    return (values - values.mean(axis=0)) / values.std(axis=0)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best_of(repeats: int, work: Callable[[], object]) -> float:
    return min(timed(work) for _ in range(repeats))


class Chain:
    """A sampler past its burn-in."""

    def __init__(
        self, values: Matrix, lags: int, variant: Variant, seed: int = 1, burn_in: int = 500
    ) -> None:
        self.data, self.prior = make_data(values, lags), thesis_prior(values.shape[1])
        self.variant, self.rng = variant, np.random.default_rng(seed)
        self.state, self.work = make_state(self.data, self.prior, variant), make_work(self.data)
        self.run(1, burn_in)

    def run(self, draws: int, thin: int = 1) -> Draws:
        out = make_draws(self.data, draws)
        run_chain(
            self.data, self.prior, self.variant, self.state, self.work, 0, thin, out, self.rng
        )
        return out

    def sweep_seconds(self, sweeps: int = 2000) -> float:
        """The mean, not the best: the cost moves with the number of active states."""
        return timed(lambda: self.run(1, sweeps)) / sweeps
