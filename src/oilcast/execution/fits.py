"""The name of one fit, made of what it depends on."""

from dataclasses import dataclass

from oilcast.execution import layout
from oilcast.months import Month

KEY_PARTS = ("data", "settings", "code")


@dataclass(frozen=True, slots=True)
class Fit:
    model: str
    month: Month
    seed: int
    key: str
    seconds: float

    @property
    def stem(self) -> str:
        """The same for all versions of this fit."""
        return f"{layout.FITS}/{self.model}/{self.month}_seed{self.seed}"

    @property
    def path(self) -> str:
        return f"{self.stem}_{self.key}.nc"

    def __str__(self) -> str:
        return f"{self.model} at vintage {self.month}, seed {self.seed}"
