"""What can be forecast, and how far: the one place that lists prices and horizons."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from oilcast.config.base import Section

_PER_UNIT = {"$/bbl": "a barrel", "$/gallon": "a gallon"}


@dataclass(frozen=True)
class Target:
    """A price that can be forecast."""

    title: str
    unit: str
    market: str | None  # the crude whose daily prices and futures move it

    @property
    def per(self) -> str:
        """The words that follow "dollars" in its unit, such as "a barrel"."""
        return _PER_UNIT.get(self.unit, f"({self.unit})")


KNOWN_TARGETS = {
    "rac": Target("the refiners' cost of imports (RAC)", "$/bbl", "wti"),
    "wti": Target("WTI", "$/bbl", "wti"),
    "brent": Target("Brent", "$/bbl", "brent"),
    "gasoline": Target("gasoline", "$/gallon", "wti"),
    "heating_oil": Target("heating oil", "$/gallon", "wti"),
}
CRUDES = tuple(name for name, target in KNOWN_TARGETS.items() if target.unit == "$/bbl")
MARKETS = tuple(name for name, target in KNOWN_TARGETS.items() if target.market == name)
USUAL_HORIZONS = 24
MOST_HORIZONS = 120


def summary_horizons(longest: int) -> tuple[int, ...]:
    """The horizons that short tables show: 1, 3, 6 and 18 months, whole years, and the longest."""
    wanted = {1, 3, 6, 18, *range(12, longest, 12), longest}
    return tuple(sorted(horizon for horizon in wanted if horizon <= longest))


def shared_unit(targets: Iterable[Target]) -> str:
    """The words that follow "dollars" for several targets, such as "a barrel or a gallon"."""
    return " or ".join(dict.fromkeys(target.per for target in targets))


def _plain_name(name: str) -> str:
    """The name as it is, if it is a lower-case ASCII identifier that starts with a letter."""
    if not (name.isascii() and name.isidentifier() and name.islower() and name[0] != "_"):
        raise ValueError("write a column's name in lower case, with _ for spaces and signs")
    return name


SeriesName = Annotated[str, Field(max_length=40), AfterValidator(_plain_name)]


class OwnSeries(Section):
    """A column that the user declares under the config's `series`."""

    unit: str = Field(min_length=1, max_length=40)
    lag: int = Field(ge=0, le=24)
    price: bool = True
    follows: Literal["wti", "brent"] | None = None
    revised: bool = False
