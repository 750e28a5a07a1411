"""The conditions of a scenario, and how they are read from `--shock` options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oilcast.common.errors import InputError, suggest
from oilcast.config.targets import USUAL_HORIZONS
from oilcast.structural.analysis import LEVEL_NAMES

_CONDITION_PATTERN = re.compile(
    r"(?P<shock>.+?):"
    r"(?:(?P<variable>\w+)=)?"
    r"(?P<size>[+-]?\d+\.?\d*)(?P<percent_sign>%?):"
    r"(?P<months>\d+)"
)
# The VAR holds these levels as 100 times a logarithm, and users state their changes in percent.
_LOG_LEVELS = ("production", "real_rac")


@dataclass(frozen=True)
class Condition:
    """What one structural shock does in the first `months` months of a scenario.

    Without a `variable`, the shock is `size` standard deviations in each month. With one, the
    shock is whatever holds that variable's level `size` above its baseline, in the VAR's units.
    """

    shock: int
    """The shock's column in the impact matrix."""
    variable: int | None
    """The held variable's position in `LEVEL_NAMES`."""
    size: float
    months: int


def parse_conditions(texts: Sequence[str], shocks: Sequence[str]) -> list[Condition]:
    """Read the `--shock` options of a scenario, given the names of the model's shocks in order.

    Raises InputError if an option is invalid, or if two name the same shock or the same variable.
    """
    conditions = [_parse_condition(text, shocks) for text in texts]
    named_shocks = [condition.shock for condition in conditions]
    held_variables = [
        condition.variable for condition in conditions if condition.variable is not None
    ]
    for named in (named_shocks, held_variables):
        if len(set(named)) < len(named):
            raise InputError("--shock: name each shock and each variable only once")
    return conditions


def _parse_condition(text: str, shocks: Sequence[str]) -> Condition:
    """Read SHOCK:VARIABLE=CHANGE:MONTHS or SHOCK:DEVIATIONS:MONTHS, or raise InputError.

    A change in production or the price is in percent, with or without the sign, and is converted
    to 100 times a change in logs.
    """
    match = _CONDITION_PATTERN.fullmatch(text.replace(" ", ""))
    if match is None:
        raise InputError(
            f"--shock {text}: write SHOCK:VARIABLE=CHANGE:MONTHS, or SHOCK:DEVIATIONS:MONTHS"
        )
    shock = match["shock"]
    variable = match["variable"]
    size = float(match["size"])
    months = int(match["months"])

    if shock not in shocks:
        raise InputError(f"--shock {text}: there is no shock {shock!r}. {suggest(shock, shocks)}")
    if variable is not None and variable not in LEVEL_NAMES:
        raise InputError(
            f"--shock {text}: there is no variable {variable!r}. {suggest(variable, LEVEL_NAMES)}"
        )
    if variable in _LOG_LEVELS:
        if size <= -100:
            raise InputError(f"--shock {text}: {variable} cannot fall by 100% or more")
        size = 100 * np.log1p(size / 100)
    elif match["percent_sign"]:
        raise InputError(f"--shock {text}: only production and real_rac change by percentages")
    if not 1 <= months <= USUAL_HORIZONS:
        raise InputError(f"--shock {text}: the months must be from 1 to {USUAL_HORIZONS}")

    return Condition(
        shock=shocks.index(shock),
        variable=None if variable is None else LEVEL_NAMES.index(variable),
        size=size,
        months=months,
    )
