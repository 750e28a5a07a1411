"""Pools of models, weighted by the out-of-sample accuracy that was known at the time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from oilcast.combine.predictive import Predictive, linear_pool
from oilcast.common.arrays import Array, Cube, Mask, Matrix
from oilcast.common.errors import InputError
from oilcast.config.run import Config

_AVERAGED_DRAWS = 1000  # the number of draws in a pool that averages its members' draws
_MIN_LOSS = 1e-100  # keeps the inverse of a perfect forecast's loss finite


@dataclass(frozen=True)
class Pool:
    """A forecast combination: the models in it, and the rule that weights them.

    `window` limits the weights to that many of the latest origins. With `averaged`, the density is
    that of a weighted average of independent draws from the members, and not their mixture.
    """

    members: tuple[str, ...]
    rule: Literal["equal", "inverse_mspe", "inverse_crps"]
    window: int | None = None
    averaged: bool = False

    def member_weights(self, present: Mask, losses: Array) -> Cube:
        """Return the weights (member, target, horizon) at one vintage, summing to 1 over members.

        `present` has the same shape and marks the members that have a forecast; the others get
        zero. `losses` (member, origin, target, horizon) are those of earlier forecasts, and are NaN
        where the outcome was not yet known.
        """
        if self.rule == "equal" or losses.shape[1] == 0:
            weights = np.ones(present.shape)
        else:
            weights = self._inverse_losses(present, losses)
        weights = np.where(present, weights, 0.0)
        total = weights.sum(axis=0)
        return np.asarray(weights / np.where(total > 0, total, 1))

    def _inverse_losses(self, present: Mask, losses: Array) -> Cube:
        """Return unscaled weights (member, target, horizon) that fall as past losses rise.

        `losses` is (member, origin, target, horizon). Only origins with a loss for every member in
        `present` count, and until there is one all weights are 1. Inverse CRPS sums the inverses
        (equation 3.8 of the thesis), whereas inverse MSPE inverts the sum (equation 2.1).
        """
        is_absent = ~present[:, None]
        is_comparable = np.isfinite(losses) | is_absent
        counted = np.asarray(is_comparable.all(axis=0))  # (origin, target, horizon)
        if self.window:
            rank_from_newest = counted[::-1].cumsum(axis=0)[::-1]
            counted &= rank_from_newest <= self.window
        # Any positive number can replace NaN: those origins or members are not counted.
        losses = np.maximum(np.nan_to_num(losses, nan=1.0), _MIN_LOSS)
        if self.rule == "inverse_crps":
            weights = np.where(counted, 1 / losses, 0.0).sum(axis=1)
        else:
            total_loss = np.where(counted, losses, 0.0).sum(axis=1)
            weights = 1 / np.maximum(total_loss, _MIN_LOSS)
        return np.where(counted.any(axis=0), weights, 1.0)

    def combine(
        self, forecasts: Mapping[str, Predictive], weights: Cube, rng: Generator
    ) -> Predictive:
        """Return the pool's forecast, from those of its members that are in `forecasts`.

        `weights` is (member, target, horizon), over all members. The point forecast is the
        mixture's median under inverse CRPS weights, and otherwise the weighted mean of the
        members' points. Only an averaged pool uses `rng`.
        """
        available = [index for index, name in enumerate(self.members) if name in forecasts]
        members = [forecasts[self.members[index]] for index in available]
        weights = weights[available]
        if self.rule == "inverse_crps":
            return linear_pool(members, weights)
        member_points = np.array([member.point for member in members])
        point = _weighted_mean(member_points, weights)
        if self.averaged:
            return _average_draws(members, weights, point, rng)
        return linear_pool(members, weights, point=point)


def _weighted_mean(values: Array, weights: Array) -> Array:
    """Return the weighted sum over members (axis 0), skipping NaN. It is NaN if none has weight."""
    total = np.nansum(weights * values, axis=0)
    return np.where(weights.any(axis=0), total, np.nan)


def _average_draws(
    members: Sequence[Predictive], weights: Cube, point: Matrix, rng: Generator
) -> Predictive:
    """Return the distribution of the weighted mean of one independent price from each member.

    This is the thesis's pooled density, which is narrower than the members' mixture. `weights` is
    (member, target, horizon), and `point` is passed on as the point forecast.
    """
    log_prices = [member.quantiles(rng.random(_AVERAGED_DRAWS)) for member in members]
    mean_prices = _weighted_mean(np.exp(log_prices), weights[..., None])
    return Predictive.from_draws(np.log(mean_prices), weights=np.ones(1), point=point)


def build_pool(name: str, config: Config) -> Pool | None:
    """Return the pool that a name in the config's `models` stands for, or None if it is no pool.

    Only `bk_inverse_mspe` may end in a number: `bk_inverse_mspe-36` has a window of 36 origins.
    """
    family, dash, number = name.partition("-")
    members = tuple(config.pools.members)
    averaged = config.pools.density == "averaged"

    if family == "bk_inverse_mspe":
        window = None
        if dash:
            if not number.isdecimal() or int(number) == 0:
                raise InputError(f"models: {name!r}: a window is a positive number of months")
            window = int(number)
        return Pool(members, rule="inverse_mspe", window=window, averaged=averaged)

    if family == "bk_equal":
        pool = Pool(members, rule="equal", averaged=averaged)
    elif family == "lag_pool":
        lag_orders = tuple(f"tvp_sv_smss-{lags}" for lags in config.pools.lags)
        pool = Pool(lag_orders, rule="inverse_crps")
    else:
        return None
    if dash:
        raise InputError(f"models: {name!r}: {family} takes no number")
    return pool
