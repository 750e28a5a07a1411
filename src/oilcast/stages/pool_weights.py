"""The past losses of the pools' members, and the weights that follow from them at each vintage."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube, Mask
from oilcast.common.fingerprint import digest
from oilcast.common.months import Month
from oilcast.evaluate.backtest import values_after
from oilcast.evaluate.scoring_rules import crps
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, FitVersion, cached_map
from oilcast.stages.draws import read_vintage_forecasts

WeightsByPool = dict[str, Cube]  # Each is (member, target, horizon).


class MemberLosses(NamedTuple):
    """Whether each of a pool's members made a forecast, and its loss, in arrays of one shape."""

    present: Mask
    losses: Array  # NaN without a forecast or an outcome


def _all_members(plan: Plan) -> set[str]:
    return {member for pool in plan.pools.values() for member in pool.members}


def member_losses(out: Path, plan: Plan, month: Month) -> dict[str, MemberLosses]:
    """Return, by pool, the losses (member, target, horizon) of the forecasts from one vintage.

    The loss is the CRPS or the squared error, as the pool's rule requires. The outcomes are
    `plan.settled`: each month's price as it stood in the first vintage that may learn from it, so
    that later revisions cannot leak into the weights.
    """
    forecasts = read_vintage_forecasts(out, plan, month, models=_all_members(plan))
    outcome = values_after(plan.settled, month, plan.config.horizons)
    losses_by_pool = {}
    for name, pool in plan.pools.items():
        shape = (len(pool.members), *outcome.shape)
        present = np.zeros(shape, dtype=bool)
        losses = np.full(shape, np.nan)
        for index, member in enumerate(pool.members):
            if member not in forecasts:
                continue
            forecast = forecasts[member]
            present[index] = np.isfinite(forecast.point)
            if pool.rule == "inverse_crps":
                losses[index] = crps(forecast, np.log(outcome))
            else:
                losses[index] = (forecast.point - outcome) ** 2
        losses_by_pool[name] = MemberLosses(present, losses)
    return losses_by_pool


class PoolWeights:
    """The weights of every pool at each vintage, from the losses that were known by then.

    `digests[month]` is a hash of all that the weights at that vintage depend on.
    """

    def __init__(
        self, out: Path, plan: Plan, execute: Executor, *, fits: Mapping[Month, list[FitVersion]]
    ) -> None:
        """Gather the members' losses at all vintages, having `execute` compute those not cached.

        `fits` has the versions of each vintage's fit files, of which only the members' matter.
        """
        self._plan = plan
        config = plan.config
        settings = digest(plan.pools, config.targets, config.horizons, config.pools.delay)
        stored_members = {plan.models[name] for name in _all_members(plan) if name in plan.models}
        member_fits = {}
        for month in plan.months:
            member_fits[month] = [fit for fit in fits[month] if fit.model in stored_members]
        self.digests = _running_digests(plan, settings, member_fits)
        self._losses = _gather_losses(out, plan, execute, settings, member_fits)

    def at(self, month: Month) -> WeightsByPool:
        """Return the weights (member, target, horizon) of each pool that has a member at `month`.

        A past loss counts only if its outcome is at least `pools.delay` months old by then.
        """
        config = self._plan.config
        now = self._plan.months.index(month)  # Vintages are consecutive months.
        earlier_origins = np.arange(now)[:, None, None]
        horizons = np.arange(1, config.horizons + 1)
        is_known = earlier_origins + horizons + config.pools.delay <= now  # (origin, 1, horizon)

        weights = {}
        for name, pool in self._plan.pools.items():
            history = self._losses[name]
            present = history.present[:, now]
            if present.any():
                known_losses = np.where(is_known, history.losses[:, :now], np.nan)
                weights[name] = pool.member_weights(present, known_losses)
        return weights


def _running_digests(
    plan: Plan, settings: str, member_fits: Mapping[Month, list[FitVersion]]
) -> dict[Month, str]:
    """Return for each vintage a hash of everything that its pool weights depend on.

    Weights depend on all earlier vintages, so each hash extends the one before, starting from the
    hash `settings`, by that vintage's fits and by the outcome that it is the first to learn from.
    """
    digests = {}
    running_digest = settings
    for month in plan.months:
        newly_known_month = month - plan.config.pools.delay
        new_outcome = plan.settled.reindex(pd.PeriodIndex([newly_known_month]))
        running_digest = digest(running_digest, member_fits[month], new_outcome.to_numpy().tolist())
        digests[month] = running_digest
    return digests


def _gather_losses(
    out: Path,
    plan: Plan,
    execute: Executor,
    settings: str,
    member_fits: Mapping[Month, list[FitVersion]],
) -> dict[str, MemberLosses]:
    """Return each pool's member losses at all vintages, as (member, origin, target, horizon).

    A vintage's losses are cached under the hash `settings`, its members' fits and its outcomes.
    """
    if not plan.pools:
        return {}
    inputs = {}
    for month in plan.months:
        outcome = values_after(plan.settled, month, plan.config.horizons)
        inputs[month] = (settings, member_fits[month], outcome.tolist())
    results = cached_map(out, member_losses, inputs, execute, records=[MemberLosses])
    by_vintage = [losses for _, losses in results]

    stacked = {}
    for pool in plan.pools:
        stacked[pool] = MemberLosses(
            present=np.stack([vintage[pool].present for vintage in by_vintage], axis=1),
            losses=np.stack([vintage[pool].losses for vintage in by_vintage], axis=1),
        )
    return stacked
