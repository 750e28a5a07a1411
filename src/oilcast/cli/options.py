"""Options that several commands share, and the config that they add up to."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from oilcast.config.run import Config

ConfigFile = Annotated[
    Path | None,
    Option("--config", metavar="FILE", help="By default config/config.yaml, if it exists."),
]
Data = Annotated[Path | None, Option("--data", metavar="DIR", help="The data folder.")]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="The output folder.")]
Cores = Annotated[int | None, Option("--cores", metavar="N", min=1, help="By default, all.")]
Vintages = Annotated[str | None, Option("--vintages", metavar="FROM:TO", help="Months as YYYY-MM.")]
Models = Annotated[
    str | None, Option("--models", metavar="A,B", help="Only these, and what they need.")
]
Profile = Annotated[str | None, Option(help="A Snakemake profile: slurm, or a folder.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any config key, with a YAML value."),
]


def split(names: str) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()]


def configure(
    file: Path | None, settings: list[str] | None, models: str | None = None, **flags: Any
) -> "Config":
    from oilcast.config.load import load_config, parse_settings

    if models is not None:
        flags["models"], settings = split(models), ["studies=[]", *(settings or [])]
    given = {key: value for key, value in flags.items() if value is not None}
    return load_config(file, parse_settings(settings or []), given)


def core_count(cores: int | None) -> int:
    """On a shared node, only the cores that this process was given."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return cores or len(allowed) or os.cpu_count() or 1
