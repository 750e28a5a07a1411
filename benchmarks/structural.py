"""Effective admissible draws a second: Metropolis-Hastings beside accept-reject, under I."""

import time

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.common import arguments
from oilcast.config.load import configured
from oilcast.data.archive import open_folder
from oilcast.data.ex_post import fixed_sample
from oilcast.structural.problem import demand_elasticities, make_problem
from oilcast.structural.sampling import compile_kernels, sample_accept_reject, sample_posterior
from oilcast.structural.task import StructuralChain


def main() -> None:
    """Time both samplers on the same data, in processor seconds and without compilation."""
    options = arguments(__doc__, draws=20_000, rotations=20_000_000)
    overrides = {"chains": 1, "draws": options.draws, "rotations": options.rotations}
    overrides["volatility"] = "constant"  # Accept-reject has no other form.
    settings = configured({"structural": overrides}).structural
    vintage = fixed_sample(open_folder(options.data), StructuralChain.needs, None)
    problem = make_problem(vintage, settings, supply_bound=settings.supply_bounds[0])
    rng = np.random.default_rng(1)
    compile_kernels(problem, settings, rng)

    started = time.process_time()
    impact = sample_posterior(problem, settings, rng, specification="I").impact
    metropolis_seconds = time.process_time() - started

    started = time.process_time()
    independent_draws = len(sample_accept_reject(problem, settings, rng))
    accept_reject_seconds = time.process_time() - started

    elasticities = demand_elasticities(problem.restrictions, impact)
    effective_draws = min(
        array_stats.ess(draws[None], method="bulk") for draws in elasticities.values()
    )
    metropolis_rate = effective_draws / metropolis_seconds
    accept_reject_rate = independent_draws / accept_reject_seconds
    print(
        f"Metropolis-Hastings: {effective_draws:.0f} effective of {len(impact):,}, "
        f"{metropolis_rate:.0f} a second, starts and burn-in included"
    )
    print(
        f"accept-reject: {independent_draws} of {options.rotations:,}, "
        f"{accept_reject_rate:.1f} a second; ratio {metropolis_rate / accept_reject_rate:.1f}"
    )


if __name__ == "__main__":
    main()
