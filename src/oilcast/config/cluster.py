"""Where fits run. Nothing here changes a result."""

import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from oilcast.config.base import Section


def _long_option(option: str) -> str:
    """The option as it is, if it is one line of the form --NAME or --NAME=VALUE."""
    if not re.fullmatch(r"--[a-z][a-z0-9-]*(=.+)?", option) or not option.isprintable():
        raise ValueError(f"write an option as --NAME or --NAME=VALUE, not {option!r}")
    return option


SbatchOption = Annotated[str, AfterValidator(_long_option)]


class Tls(Section):
    ca_file: Path
    """The authority that signed every certificate."""
    cert: Path
    """The certificate of scheduler, workers and clients."""
    key: Path
    """Its private key."""


class Cluster(Section):
    kind: Literal["local", "slurm", "existing"] = "local"
    """Dask workers as local processes, as SLURM jobs, or those of a running scheduler."""
    address: str | None = None
    """That scheduler's address, for `existing`."""
    interface: str | None = None
    """The network interface for SLURM workers, such as `ib0`. By default, the route to them."""
    workers: int = Field(16, ge=1)
    """The most SLURM workers at one time."""
    account: str | None = None
    """The SLURM account."""
    partition: str | None = None
    """The SLURM partition."""
    memory_mb: int = Field(1500, ge=256)
    """Memory for each SLURM worker or core."""
    walltime_minutes: int = Field(120, ge=1)
    """Wall time of a SLURM job. Workers retire and are replaced before it ends."""
    sbatch_options: list[SbatchOption] = []
    """Any other options of `sbatch`, such as `[--qos=normal, --constraint=avx2]`."""
    tls: Tls | None = None
    """Your own `ca_file`, `cert` and `key`, in place of those that each run makes for itself."""

    def width(self, cores: int) -> int:
        """How many fits can run at once."""
        return self.workers if self.kind == "slurm" else cores

    @model_validator(mode="after")
    def _address_goes_with_existing(self) -> "Cluster":
        if (self.kind == "existing") != (self.address is not None):
            raise ValueError("kind `existing` and an address go together")
        return self
