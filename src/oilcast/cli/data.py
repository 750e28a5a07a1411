"""Commands on the data folder."""

import sys
from typing import Annotated

from typer import Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError

app = Typer()
data_app = Typer(
    help="Look at a data folder.\n\nExample: oilcast data check --data my-data",
    no_args_is_help=True,
)
app.add_typer(data_app, name="data")


@data_app.command()
def show(
    vintage: Annotated[
        str | None, Option(metavar="YYYY-MM", help="By default, the newest.")
    ] = None,
    data: options.Data = None,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Print one vintage as CSV, nowcasts filled in.

    Example: oilcast data show --data my-data --vintage 2016-11
    """
    from oilcast.config.targets import CRUDES
    from oilcast.data.archive import Archive
    from oilcast.data.provenance import Provenance

    run_config = options.configure(config, settings, data=data)
    assembly = Archive.open(run_config).assemble_named(vintage)
    # A vintage has a real price for everything that could be a target. Show only those in use.
    shown_prices = {*CRUDES, *run_config.targets}
    unused_columns = [f"real_{name}" for name in run_config.prices if name not in shown_prices]
    table = assembly.vintage.to_frame().drop(columns=unused_columns, errors="ignore")
    sys.stdout.write(table.to_csv(lineterminator="\n"))

    provenance = Provenance(assembly.folder)
    provenance.count(assembly, assembly.vintage.series)
    for caveat in provenance.caveats().sentences() + provenance.oddities():
        print(caveat, file=sys.stderr)


@data_app.command()
def check(
    data: options.Data = None,
    vintages: options.Vintages = None,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Say what the folder holds, which models can run, and what the others lack.

    Example: oilcast data check --data my-data
    """
    from oilcast.data.archive import Archive
    from oilcast.plan.data_check import describe

    run_config = options.configure(config, settings, data=data, vintages=vintages)
    description, validation_errors = describe(Archive.open(run_config), run_config)
    print(description)
    if validation_errors:
        raise InputError(validation_errors[0])


@app.command()
def fetch(
    data: options.Data = None,
    only: Annotated[
        str | None, Option(metavar="A,B", help="Only the files with these names.")
    ] = None,
    refresh: Annotated[
        bool, Option("--refresh", help="Replace files that this release already has.")
    ] = False,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Download data newer than the bundled data, to releases/ in the data folder. It needs no key.

    It also takes the publishers' files that you saved from a browser into downloads/ there.

    Example: oilcast fetch --data my-data
    """
    import datetime as dt

    from oilcast.data.archive import DEFAULT_FOLDER
    from oilcast.data.remote.fetch import fetch_release

    run_config = options.configure(config, settings, data=data)
    for line in fetch_release(
        run_config.data or DEFAULT_FOLDER,
        dt.date.today(),
        only=options.split_commas(only or ""),
        refresh=refresh,
        addresses=run_config.addresses,
        progress=print_progress,
    ):
        print(line, flush=True)


def print_progress(line: str) -> None:
    """Show a line at once, apart from the command's output."""
    print(line, file=sys.stderr, flush=True)
