"""Pools of models, weighted by the record that was known at the time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from oilcast.combine.predictive import Predictive, mixture
from oilcast.common.arrays import Array, Cube, Mask
from oilcast.common.errors import InputError
from oilcast.config.run import Config

_AVERAGED_DRAWS = 1000


@dataclass(frozen=True)
class Pool:
    members: tuple[str, ...]
    rule: Literal["equal", "inverse_mspe", "inverse_crps"]
    window: int | None = None
    averaged: bool = False

    def shares(self, present: Mask, losses: Array) -> Cube:
        """Weights (member, target, horizon) from losses (member, origin, target, horizon).

        Losses are NaN until published. Members are compared on the origins that all those present
        have; until there is one, they weigh the same.
        """
        weights = np.ones(present.shape)
        if self.rule != "equal" and losses.shape[1]:
            shared = (np.isfinite(losses) | ~present[:, None]).all(axis=0)
            if self.window:
                shared &= np.flip(np.flip(shared, 0).cumsum(axis=0), 0) <= self.window
            losses = np.maximum(np.nan_to_num(losses, nan=1.0), 1e-100)
            if self.rule == "inverse_crps":  # (3.8) sums the inverses, (2.1) inverts the sum
                learnt = (shared / losses).sum(axis=1)
            else:
                learnt = 1 / np.maximum((shared * losses).sum(axis=1), 1e-100)
            weights = np.where(shared.any(axis=0), learnt, 1.0)
        weights = weights * present
        sums = weights.sum(axis=0)
        return np.asarray(weights / np.where(sums > 0, sums, 1))

    def combine(
        self, forecasts: Mapping[str, Predictive], shares: Cube, rng: Generator
    ) -> Predictive:
        taking_part = [i for i, name in enumerate(self.members) if name in forecasts]
        members, shares = [forecasts[self.members[i]] for i in taking_part], shares[taking_part]
        if self.rule == "inverse_crps":
            return mixture(members, shares)
        anyone = np.where(shares.any(axis=0), 1.0, np.nan)
        point = anyone * np.nansum(shares * [member.point for member in members], axis=0)
        if not self.averaged:
            return mixture(members, shares, point)
        picks = np.exp([member.quantiles(rng.random(_AVERAGED_DRAWS)) for member in members])
        means = anyone[..., None] * np.nansum(shares[..., None] * picks, axis=0)
        return Predictive.of(np.log(means), np.ones(1), point)


def build_pool(name: str, config: Config) -> Pool | None:
    """The pool of this name, if it is one. `bk_inverse_mspe-36` has a window of 36 origins."""
    family, dash, window = name.partition("-")
    settings = config.pools
    members, averaged = tuple(settings.members), settings.density == "averaged"
    if family == "bk_inverse_mspe":
        if dash and not (window.isdecimal() and int(window)):
            raise InputError(f"models: {name!r}: a window is a positive number of months")
        return Pool(members, "inverse_mspe", int(window) if dash else None, averaged)
    pool = {
        "lag_pool": Pool(tuple(f"tvp_sv_smss-{lags}" for lags in settings.lags), "inverse_crps"),
        "bk_equal": Pool(members, "equal", averaged=averaged),
    }.get(family)
    if pool and dash:
        raise InputError(f"models: {name!r}: {family} takes no number")
    return pool
