"""The name of one fit, made of what it depends on."""

from dataclasses import dataclass

from oilcast.common.fingerprint import digest
from oilcast.common.months import Month
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.readiness import usable_months
from oilcast.store import layout

KEY_PARTS = ("data", "settings", "code")


@dataclass(frozen=True, slots=True)
class Fit:
    """One model at one vintage with one seed, which is stored as one NetCDF file."""

    model: str
    month: Month
    seed: int
    key: str  # a hash for each of KEY_PARTS, joined by dashes
    seconds: float  # a rough estimate of its cost
    title: str  # its model, as messages name it
    compiles: bool  # whether its model has kernels to compile first

    @property
    def stem(self) -> str:
        """Its path without the key, which all versions of this fit share."""
        return f"{layout.FITS}/{self.model}/{self.month}_seed{self.seed}"

    @property
    def path(self) -> str:
        return f"{self.stem}_{self.key}.nc"

    @property
    def key_parts(self) -> dict[str, str]:
        """The hashes of its data, its settings and its code."""
        return dict(zip(KEY_PARTS, self.key.split("-"), strict=True))

    @property
    def draws_paths(self) -> bool:
        """Whether it gives a VAR's paths over time, and not a forecast."""
        return self.model.startswith(layout.PATHS_PREFIX)

    @property
    def is_window(self) -> bool:
        """Whether its data are a rolling window that ends in `month`, and not that vintage."""
        return self.model.startswith(layout.WINDOW_PREFIX)

    def __str__(self) -> str:
        data = "in the window to" if self.is_window else "at vintage"
        return f"{self.title} {data} {self.month}, seed {self.seed}"


def fits_by_seed(model: Model, seen: Vintage, code_key: str, seeds: list[int]) -> list[Fit]:
    """A model's fit on these data for each seed. `code_key` is the model's `model_key`."""
    key = f"{seen.digest()[:12]}-{code_key}"
    seconds = model.seconds(usable_months(model, seen))
    return [
        Fit(
            model=model.name,
            month=seen.month,
            seed=seed,
            key=key,
            seconds=seconds,
            title=model.title,
            compiles=type(model).compile is not Model.compile,
        )
        for seed in seeds
    ]


@dataclass(frozen=True)
class Block:
    """The fits of one Snakemake job, and the version of the receipt that is to vouch for them."""

    fits: list[Fit]
    missing: list[Fit]
    version: str

    @property
    def kernels(self) -> str:
        """A hash of the code that its fits run, so that blocks alike share one compilation."""
        # A VAR's paths run that VAR's own kernels.
        fits = [fit for fit in self.fits if not fit.draws_paths]
        return digest(sorted({(fit.model, fit.key_parts["code"]) for fit in fits}))
