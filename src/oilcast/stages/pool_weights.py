"""What pools learn from: their members' losses, and the weights that follow at each vintage."""

from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube, Mask
from oilcast.common.fingerprint import digest
from oilcast.common.months import Month
from oilcast.evaluate.backtest import ahead, crps
from oilcast.models.direct import steps
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map, fit_versions
from oilcast.stages.draws import read_forecasts

Losses = tuple[Mask, Cube]  # whether a member forecast, and its loss: (member, target, horizon)


def _members(plan: Plan) -> set[str]:
    return {member for pool in plan.pools.values() for member in pool.members}


def member_losses(out: Path, plan: Plan, month: Month) -> dict[str, Losses]:
    """By pool, against the prices as they stood when first they could be learnt from."""
    forecasts = read_forecasts(out, plan, month, _members(plan))
    outcome, found = ahead(plan.settled, month, plan.config.horizons), {}
    for name, pool in plan.pools.items():
        present = np.zeros((len(pool.members), *outcome.shape), bool)
        losses = np.full(present.shape, np.nan)
        for m, member in enumerate(pool.members):
            if forecast := forecasts.get(member):
                present[m] = np.isfinite(forecast.point)
                if pool.rule == "inverse_crps":
                    losses[m] = crps(forecast, np.log(outcome))
                else:
                    losses[m] = (forecast.point - outcome) ** 2
        found[name] = present, losses
    return found


class PoolWeights:
    """`history[month]` is a hash of all that the weights of that vintage depend on."""

    def __init__(self, out: Path, plan: Plan, execute: Executor) -> None:
        self._plan, config = plan, plan.config
        stored = {plan.models[name] for name in _members(plan) & plan.models.keys()}
        settings = digest(plan.pools, config.targets, config.horizons, config.pools.delay)
        inputs, so_far = {}, settings
        self.history: dict[Month, str] = {}
        for month in plan.months:
            fits = fit_versions(out, (f for f in plan.fits_at(month) if f.model in stored))
            inputs[month] = settings, fits, ahead(plan.settled, month, config.horizons).tolist()
            newly_known = plan.settled.reindex(pd.PeriodIndex([month - config.pools.delay]))
            self.history[month] = so_far = digest(so_far, fits, newly_known.to_numpy().tolist())
        by_month = dict(cached_map(out, member_losses, inputs if plan.pools else {}, execute))
        found = list(by_month.values())
        self._present: dict[str, Mask] = {}
        self._losses: dict[str, Array] = {}
        for name in plan.pools:
            self._present[name] = np.stack([piece[name][0] for piece in found], axis=1)
            self._losses[name] = np.stack([piece[name][1] for piece in found], axis=1)

    def at(self, month: Month) -> dict[str, Cube]:
        """(member, target, horizon) for each pool of which any member ran."""
        config, v = self._plan.config, self._plan.months.index(month)
        # The index of the first vintage that may see the outcome of each origin and horizon.
        due = np.arange(v)[:, None, None] + steps(config.horizons) + config.pools.delay
        return {
            name: pool.shares(present, np.where(due <= v, self._losses[name][:, :v], np.nan))
            for name, pool in self._plan.pools.items()
            if (present := self._present[name][:, v]).any()
        }
