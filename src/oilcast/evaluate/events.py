"""Chances of a price beyond the 5th or 95th percentile of its last two years (section 3.4.5)."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Mask, Vector
from oilcast.evaluate.cells import NO_OUTCOMES, Undefined, cells, table

_BINS = 20
_SCORES = ("frequency", "hit_rate", "kuipers", "symmetric_bet", "asymmetric_bet", "brier")
_PARTS = ("uncertainty", "reliability", "resolution", "within_bins")


def event_scores(chance: Vector, happened: Mask) -> dict[str, Any]:
    """An event is called when its chance exceeds one half. Bets are mean gains per forecast."""
    if not len(chance):
        return dict.fromkeys(_SCORES + _PARTS, NO_OUTCOMES)
    called, rate = chance > 0.5, happened.mean()
    right = np.mean(called == happened)
    scores: dict[str, Any] = {"frequency": rate, "hit_rate": right}
    if 0 < rate < 1:
        scores["kuipers"] = called[happened].mean() - called[~happened].mean()
        scores["symmetric_bet"] = right / (rate**2 + (1 - rate) ** 2) - 1
        scores["asymmetric_bet"] = np.mean(called * (happened / rate - 1))
    else:
        reason = Undefined(f"the event {'always' if rate else 'never'} occurs")
        scores |= dict.fromkeys(("kuipers", "symmetric_bet", "asymmetric_bet"), reason)
    bins = np.minimum((chance * _BINS).astype(int), _BINS - 1)
    said, seen = (np.bincount(bins, v)[bins] / np.bincount(bins)[bins] for v in (chance, happened))
    brier = np.mean((chance - happened) ** 2)
    parts = [rate * (1 - rate), np.mean((said - seen) ** 2), np.mean((seen - rate) ** 2)]
    # Murphy's three terms add up only if all chances in a bin are equal.
    parts.append(brier - parts[0] - parts[1] + parts[2])
    return scores | {"brier": brier} | dict(zip(_PARTS, parts, strict=True))


def event_table(record: xr.Dataset) -> pd.DataFrame:
    rows = (
        cell.key
        | {"event": side, "n": cell.n}
        | event_scores(cell[f"chance_{side}"], sign * (cell["outcome"] - cell[side]) > 0)
        for cell in cells(record, "chance_high")
        for side, sign in (("high", 1), ("low", -1))
    )
    return table(rows, "model", "target", "horizon", "event", "n")
