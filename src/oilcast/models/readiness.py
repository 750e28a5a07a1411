"""Whether a model can be fitted on a vintage: the one rule for runs, commands and Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from oilcast.data.assemble import Assembly
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model, priced_targets
from oilcast.models.compute import visible_data
from oilcast.models.var import Var

_CONSTANT_WITHIN = 1e-10


class Cause(Enum):
    NO_TARGET = auto()  # The model serves none of the config's targets.
    MISSING_SERIES = auto()  # The vintage lacks a series that the model needs.
    NO_PRICE = auto()  # The vintage has the price of none of the model's targets.
    TOO_FEW_MONTHS = auto()
    CONSTANT_SERIES = auto()


@dataclass(frozen=True)
class Obstacle:
    """Why a model cannot be fitted. The caller decides whether to skip the model or to stop."""

    cause: Cause
    series: str = ""


def find_obstacle(
    model: Model, vintage: Vintage, *, also_needs: Sequence[str] = ()
) -> Obstacle | None:
    """The first reason why this model cannot be fitted on this vintage, or None if it can.

    `also_needs` are series of the vintage that must be long enough too, beside the model's own.
    If neither names any, the longest series that the model sees must be long enough.
    """
    if not model.targets:
        return Obstacle(Cause.NO_TARGET)
    if lacking := model.lacks(vintage):
        return Obstacle(Cause.MISSING_SERIES, lacking)
    if not priced_targets(model, vintage):
        return Obstacle(Cause.NO_PRICE, f"real_{model.targets[0]}")

    seen = visible_data(model, vintage)
    months = usable_months(model, seen)
    longest_first = sorted(seen.series, key=lambda name: -len(seen[name]))
    for name in [*model.needs, *also_needs] or longest_first[:1]:
        if len(seen[name]) < model.least_months():
            return Obstacle(Cause.TOO_FEW_MONTHS, name)
        is_regressor = isinstance(model, Var) or (name in MARKET_VARIABLES and name in model.needs)
        if is_regressor and np.ptp(seen[name][-months:]) <= _CONSTANT_WITHIN:
            return Obstacle(Cause.CONSTANT_SERIES, name)
    return None


def usable_months(model: Model, seen: Vintage) -> int:
    """The length of the shortest series that a model needs, or else of the longest it sees."""
    if model.needs:
        return min(len(seen[name]) for name in model.needs)
    return max((len(values) for values in seen.series.values()), default=0)


def explain(
    obstacle: Obstacle, model: Model, vintage: Vintage, assembly: Assembly | None = None
) -> str:
    """An obstacle in words. Given the vintage's `assembly`, they name the file at fault."""
    name = obstacle.series
    if obstacle.cause is Cause.NO_TARGET:
        return f"it serves none of the targets ({', '.join(model.config.targets)})"
    if obstacle.cause in (Cause.MISSING_SERIES, Cause.NO_PRICE):
        return assembly.why_missing(name) if assembly else f"vintage {vintage.month} has no {name}"

    if obstacle.cause is Cause.TOO_FEW_MONTHS:
        fault = (
            f"too few months for {model.name} at vintage {vintage.month}: {name} has "
            f"{len(vintage[name])}, and it needs {model.least_months()}"
        )
    else:
        fault = f"{name} is constant at vintage {vintage.month}, so {model.name} cannot be fitted"
    if assembly is None:
        return fault
    # A derived series is as short as the input that starts last.
    sources = [assembly.sources[origin] for origin in assembly.origins(name)]
    shortest = max(sources, key=lambda source: source.start)
    return f"{shortest.place}: {fault}"


def refusal(
    obstacle: Obstacle, model: Model, vintage: Vintage, assembly: Assembly | None = None
) -> str:
    """The message of an error about an obstacle, which unlike `explain` always names the model."""
    reason = explain(obstacle, model, vintage, assembly)
    if obstacle.cause is Cause.NO_TARGET:
        return f"{model.name}: {reason}"
    if obstacle.cause in (Cause.MISSING_SERIES, Cause.NO_PRICE):
        return f"{reason}, which {model.name} needs"
    return reason
