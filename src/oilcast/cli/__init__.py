"""The command line. Commands import their work when they run, so that help comes at once."""

import gc
import os
import sys
import warnings
from importlib.metadata import version
from typing import Annotated

import typer

from oilcast.cli import data, drivers, evaluate, fit, forecast, replicate, structural, workflow
from oilcast.common import windows
from oilcast.common.cache import ensure_cache_folder
from oilcast.common.console import escape_unprintable_letters
from oilcast.common.errors import InputError, RunError
from oilcast.run.environment import ALLOCATIONS_BETWEEN_COLLECTIONS, ONE_THREAD

_EXIT_FAILED = 1
_EXIT_BAD_INPUT = 2  # as for a wrong flag

app = typer.Typer(
    help="Forecast the real price of oil in real time.\n\nExample: oilcast run --data my-data",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(workflow.app)
app.add_typer(forecast.app)
app.add_typer(drivers.app)
app.add_typer(fit.app)
app.add_typer(evaluate.app)
app.add_typer(structural.app)
app.add_typer(replicate.app)
app.add_typer(data.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"oilcast {version('oilcast')}")
        raise typer.Exit


@app.callback()
def _declare_global_options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Declare `--version` to typer. The option's own callback does the work."""


def _print_each_warning_once() -> None:
    """Print warnings for a user: without the line of code that raised them, and not repeated."""
    printed = set()

    def show(message: Warning | str, *_args: object, **_kwargs: object) -> None:
        if str(message) not in printed:
            printed.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    warnings.showwarning = show


def _arguments() -> list[str]:
    """The command's arguments. On Windows, whose shells may not do it, a leading ~ is expanded.

    Left to itself, typer would also expand %NAME%, $NAME and wildcards there, even in quotes.
    """
    arguments = sys.argv[1:]
    return list(map(os.path.expanduser, arguments)) if windows.IS_WINDOWS else arguments


def main() -> None:
    """Run the `oilcast` command. An expected error is printed as a message, with no traceback."""
    # The numerical libraries read their thread counts when they are first imported.
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    escape_unprintable_letters()
    ensure_cache_folder()
    _print_each_warning_once()
    try:
        app(args=_arguments(), prog_name="oilcast")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_EXIT_BAD_INPUT if isinstance(error, InputError) else _EXIT_FAILED)
