"""The command line. Commands import their work when they run, so that help comes at once."""

import os
import sys
import warnings
from importlib.metadata import version
from typing import Annotated

import typer

from oilcast.cli import data, estimate, replicate, structural, workflow
from oilcast.common.cache import ensure_cache_folder
from oilcast.common.errors import InputError, RunError
from oilcast.run.environment import ONE_THREAD

app = typer.Typer(
    help="Forecast the real price of oil in real time.\n\nExample: oilcast run --data my-data",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(workflow.app)
app.add_typer(estimate.app)
app.add_typer(structural.app)
app.add_typer(replicate.app)
app.add_typer(data.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"oilcast {version('oilcast')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    ensure_cache_folder()
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        app(prog_name="oilcast")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
