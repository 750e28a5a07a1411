"""The name of one fit, made of what it depends on."""

from dataclasses import dataclass

from oilcast.common.fingerprint import digest
from oilcast.common.months import Month
from oilcast.store import layout

KEY_PARTS = ("data", "settings", "code")


@dataclass(frozen=True, slots=True)
class Fit:
    model: str
    month: Month
    seed: int
    key: str
    seconds: float
    title: str  # its model, as messages name it

    @property
    def stem(self) -> str:
        """The same for all versions of this fit."""
        return f"{layout.FITS}/{self.model}/{self.month}_seed{self.seed}"

    @property
    def path(self) -> str:
        return f"{self.stem}_{self.key}.nc"

    def __str__(self) -> str:
        return f"{self.title} at vintage {self.month}, seed {self.seed}"


@dataclass(frozen=True)
class Block:
    """The fits of one Snakemake job, and the version of the receipt that is to vouch for them."""

    fits: list[Fit]
    missing: list[Fit]
    version: str

    @property
    def kernels(self) -> str:
        """The same for all blocks that run the same code. Paths run their VAR's."""
        fits = (fit for fit in self.fits if not fit.model.startswith(layout.PATHS_PREFIX))
        return digest(sorted({(fit.model, fit.key.rpartition("-")[2]) for fit in fits}))
