"""The findings of chapter 4 of the thesis, on the structural VAR."""

from typing import NamedTuple

import numpy as np
from scipy import special

from oilcast.kernels.svar.posterior import PRICE_POSITION
from oilcast.replication.claims.verdicts import (
    TAIL,
    Claim,
    Evidence,
    Interval,
    Period,
    credible_interval,
    judge_interval,
)
from oilcast.replication.runs import SUPPLY_BOUNDS, Runs, Unavailable
from oilcast.stages.studies import structural_results
from oilcast.structural.chains import Chains, pool_draws, stack_seeds
from oilcast.structural.design import Design
from oilcast.structural.parameter_tables import rejection_table
from oilcast.structural.problem import supply_elasticities
from oilcast.structural.task import StructuralChain

_RUN_NAMES = {Period.PAPER: "structural_II", Period.SINCE: "structural_since"}
_LONG_RUN_MONTHS = 120


class _Posterior(NamedTuple):
    task: StructuralChain
    design: Design
    chains: Chains


def _posterior(runs: Runs, period: Period, *, supply_bound: float) -> _Posterior:
    """Load one period's chains of the structural VAR that has this bound."""
    plan = runs[_RUN_NAMES[period]].plan
    for task, _, chains in structural_results(plan.config.out, plan, kind=StructuralChain):
        if task.supply_bound == supply_bound:
            design = Design.from_vintage(plan.samples[task.name], task.options)
            return _Posterior(task, design, chains)
    raise Unavailable(f"the run has no structural VAR with the supply bound {supply_bound}")


def _demand_is_more_elastic(runs: Runs, period: Period) -> Evidence:
    task, design, chains = _posterior(runs, period, supply_bound=max(SUPPLY_BOUNDS))
    impact = np.concatenate(stack_seeds(chains, "posterior/impact"))
    supply = np.max(list(supply_elasticities(task.options, impact).values()), axis=0)
    demand = np.abs(stack_seeds(chains, "posterior/use").ravel())
    return judge_interval(
        credible_interval(demand - supply),
        claimed="above",
        neutral=0,
        figure="difference in elasticities",
        months=design.target_months,
    )


def _demand_drives_the_long_run(runs: Runs, period: Period) -> Evidence:
    task, design, chains = _posterior(runs, period, supply_bound=min(SUPPLY_BOUNDS))
    decomposition = pool_draws(design, chains).variance_decomposition(_LONG_RUN_MONTHS)
    shares = dict(zip(task.options.impact, decomposition[-1, :, PRICE_POSITION].T, strict=True))
    if not {"flow_demand", "flow_supply"} <= shares.keys():
        raise Unavailable("the config has other shocks than the thesis's")
    return judge_interval(
        credible_interval(shares["flow_demand"] - shares["flow_supply"]),
        claimed="above",
        neutral=0,
        figure="difference in shares",
        months=design.target_months,
    )


def admissible_ratio(share: float, *, accepted: int, rotations: int) -> Interval:
    """The ratio of `share` to that of accepted rotations, with a Poisson interval for their count.

    Raises Unavailable if none was accepted, as the ratio then has no upper end.
    """
    if accepted == 0:
        raise Unavailable(f"none of {rotations:,} rotations was admissible")
    most = special.gammaincinv(accepted + 1, 1 - TAIL)
    fewest = special.gammaincinv(accepted, TAIL)
    return Interval(*(share * rotations / count for count in (accepted, most, fewest)))


def _sampler_accepts_more(runs: Runs, period: Period) -> Evidence:
    task, design, chains = _posterior(runs, period, supply_bound=min(SUPPLY_BOUNDS))
    kept = stack_seeds(chains, "posterior/use").size
    interval = admissible_ratio(
        kept / (kept + rejection_table(chains)["draws"].sum()),
        accepted=stack_seeds(chains, "accept_reject/use").size,
        rotations=task.options.rotations * len(chains),
    )
    return judge_interval(
        interval, claimed="above", neutral=1, figure="ratio", months=design.target_months
    )


CLAIMS = [
    Claim(
        statement="Oil demand is more elastic than supply",
        test="The size of the demand elasticity in use, less the larger of the two supply "
        "elasticities, is above 0. The bound on supply is the thesis's loosest, 0.5, since its "
        "tighter ones impose the finding.",
        judge=_demand_is_more_elastic,
    ),
    Claim(
        statement="Flow demand matters more than supply for the price in the long run",
        test="Flow demand's share of the price's forecast error variance ten years ahead, less "
        "that of supply, is above 0, with the bound 0.0258 on the supply elasticity.",
        judge=_demand_drives_the_long_run,
    ),
    Claim(
        statement="Metropolis-Hastings finds admissible draws more often than random rotations",
        test="The share of its candidate draws that meet all the restrictions, over the share of "
        "random rotations that do, is above 1. This counts draws, and not computing time.",
        judge=_sampler_accepts_more,
    ),
]
