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
    r"(?P<size>[+-]?(?:\d+\.?\d*|\.\d+))(?P<unit>%|[A-Za-z/]*):"
    r"(?P<months>\d+)"
)
# The VAR holds these levels as 100 times a logarithm, and users state their changes in percent.
_LOG_LEVELS = ("production", "real_rac")
# The units of a change in production, in lower case, each in thousand barrels a day.
_FLOW_UNITS = {
    prefix + suffix: size
    for prefix, size in (("m", 1000.0), ("mm", 1000.0), ("k", 1.0), ("", 0.001))
    for suffix in ("b/d", "bd", "bpd", "bbl/d")
}
_STOCK_UNITS = ("mb", "mmb", "mmbbl")  # All are million barrels, as in the VAR.
_UNITS_TAKEN = {
    "production": "% or a volume (mb/d for million barrels a day, kb/d for thousand)",
    "real_rac": "%",
    "inventories": "mb (million barrels)",
}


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
    volume: float | None = None
    """The change in production in thousand barrels a day, if it was stated as a volume."""


def check_conditions(texts: Sequence[str], shocks: Sequence[str]) -> None:
    """Raise InputError for any mistake in the `--shock` options that shows without the data."""
    parse_conditions(texts, shocks, production=np.inf)


def describe_volumes(conditions: Sequence[Condition], *, production: float) -> list[str]:
    """Say what share of world `production`, in thousand barrels a day, a stated volume is."""
    return [
        f"{abs(condition.volume) / 1000:g} million barrels a day is "
        f"{abs(condition.volume) / production:.2%} of world crude production, which was about "
        f"{production / 1000:.1f} million."
        for condition in conditions
        if condition.volume is not None
    ]


def parse_conditions(
    texts: Sequence[str], shocks: Sequence[str], *, production: float
) -> list[Condition]:
    """Read the `--shock` options of a scenario, given the names of the model's shocks in order.

    A volume is taken as a share of `production`, the world's in thousand barrels a day. Raises
    InputError if an option is invalid, or if two name the same shock or the same variable.
    """
    conditions = [_parse_condition(text, shocks, production=production) for text in texts]
    named_shocks = [condition.shock for condition in conditions]
    held_variables = [
        condition.variable for condition in conditions if condition.variable is not None
    ]
    for named in (named_shocks, held_variables):
        if len(set(named)) < len(named):
            raise InputError("--shock: name each shock and each variable only once")
    return conditions


def _parse_condition(text: str, shocks: Sequence[str], *, production: float) -> Condition:
    """Read SHOCK:VARIABLE=CHANGE:MONTHS or SHOCK:DEVIATIONS:MONTHS, or raise InputError.

    A change in production or the price is in percent, unless it has another unit, and is converted
    to 100 times a change in logs.
    """
    match = _CONDITION_PATTERN.fullmatch(text.replace(" ", "").replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise InputError(
            f"--shock {text}: write SHOCK:VARIABLE=CHANGE:MONTHS, or SHOCK:DEVIATIONS:MONTHS, "
            "as in flow_supply:production=-3mb/d:6"
        )
    shock = match["shock"]
    variable = match["variable"]
    size = float(match["size"])
    unit = match["unit"].lower()
    months = int(match["months"])

    if shock not in shocks:
        raise InputError(f"--shock {text}: there is no shock {shock!r}. {suggest(shock, shocks)}")
    if variable is not None and variable not in LEVEL_NAMES:
        raise InputError(
            f"--shock {text}: there is no variable {variable!r}. {suggest(variable, LEVEL_NAMES)}"
        )
    volume = None
    if variable == "production" and unit in _FLOW_UNITS:
        volume = size * _FLOW_UNITS[unit]
        if abs(volume) >= production:
            raise InputError(
                f"--shock {text}: that is more than the world's production of "
                f"{production / 1000:.1f} mb/d. Note that mb/d is a million barrels a day"
            )
        size = 100 * volume / production
    else:
        _check_unit(text, variable, unit)
    if variable in _LOG_LEVELS:
        if size <= -100:
            raise InputError(f"--shock {text}: {variable} cannot fall by 100% or more")
        size = 100 * np.log1p(size / 100)
    if not 1 <= months <= USUAL_HORIZONS:
        raise InputError(f"--shock {text}: the months must be from 1 to {USUAL_HORIZONS}")

    return Condition(
        shock=shocks.index(shock),
        variable=None if variable is None else LEVEL_NAMES.index(variable),
        size=size,
        months=months,
        volume=volume,
    )


def _check_unit(text: str, variable: str | None, unit: str) -> None:
    """Raise InputError unless `unit` is empty, or is the one that the variable has anyway."""
    is_percent = variable in _LOG_LEVELS and unit == "%"
    is_stock = variable == "inventories" and unit in _STOCK_UNITS
    if not unit or is_percent or is_stock:
        return
    if variable in _UNITS_TAKEN:
        raise InputError(f"--shock {text}: a change in {variable} is in {_UNITS_TAKEN[variable]}")
    subject = variable or "a shock in standard deviations"
    raise InputError(
        f"--shock {text}: {subject} takes no unit; only production and real_rac change by "
        "percentages"
    )
