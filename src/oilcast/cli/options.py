"""Options that several commands share, and the config that they add up to."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from oilcast.config.run import Config

ConfigFile = Annotated[
    Path | None,
    Option(
        "--config",
        metavar="FILE",
        help="A file, or the name of a config that ships: study, thesis, accuracy, "
        "score_driven or elasticities. By default config/config.yaml, if it exists.",
    ),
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
PosteriorFolder = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="The output folder that keeps the structural VAR's draws."),
]
Restore = Annotated[bool, Option(help="Bring a variable that a shock holds back the month after.")]
SHOCK_HELP = "SHOCK:VARIABLE=CHANGE:MONTHS, or SHOCK:DEVIATIONS:MONTHS."


def tell(line: str) -> None:
    """Print a remark for the user, apart from a command's results."""
    print(line, file=sys.stderr)


def split_commas(names: str) -> list[str]:
    """Split an option's value such as "var, sv" into its names, skipping empty ones."""
    return [name.strip() for name in names.split(",") if name.strip()]


def configure(
    file: Path | None, settings: list[str] | None, *, models: str | None = None, **flags: Any
) -> "Config":
    """Load the config `file`, and override it with the `--set` settings and then with the flags.

    `settings` are KEY=VALUE strings. `flags` map config keys to the values of a command's own
    options, where None means not given. Choosing `models`, a list with commas, also turns the
    studies off, unless a setting asks for some.
    """
    from oilcast.config.load import load_config, parse_settings

    settings = settings or []
    given_flags = {key: value for key, value in flags.items() if value is not None}
    if models is not None:
        given_flags["models"] = split_commas(models)
        settings = ["studies=[]", *settings]
    config = load_config(file, parse_settings(settings), given_flags)
    if config.data is False:
        _note_unread_folder()
    return config


def _note_unread_folder() -> None:
    """Tell the user if the usual data folder has files, which this config leaves unread."""
    from oilcast.data.archive import DEFAULT_FOLDER
    from oilcast.data.read.release import RELEASES, data_files

    if data_files(DEFAULT_FOLDER) or data_files(DEFAULT_FOLDER / RELEASES):
        print(
            f"Note: this config reads only the bundled data, and not the files in "
            f"{DEFAULT_FOLDER}/. To use those, add --data {DEFAULT_FOLDER}.",
            file=sys.stderr,
        )


def core_count(cores: int | None) -> int:
    """The number of cores to use: `cores` if given, else all that this process may run on."""
    if cores:
        return cores
    if hasattr(os, "sched_getaffinity"):  # On a shared node, these are fewer than it has.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
