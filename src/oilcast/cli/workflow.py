"""Commands on a whole run."""

import datetime as dt
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from oilcast.cli import options
from oilcast.common.errors import InputError, RunError

if TYPE_CHECKING:
    from oilcast.config.run import Config

app = typer.Typer()


@app.command()
def init(folder: Annotated[Path, Argument(help="Where to start a project.")] = Path()) -> None:
    """Write a commented config and an empty data folder.

    Example: oilcast init my-study
    """
    from oilcast.common.files import write_text
    from oilcast.config.load import DEFAULT_FILE
    from oilcast.config.template import default_config_text

    if (folder / DEFAULT_FILE).exists():
        raise InputError(f"{folder / DEFAULT_FILE}: exists already, and is left as it is")
    write_text(folder / DEFAULT_FILE, default_config_text())
    (folder / "data").mkdir(exist_ok=True)
    print(f"Wrote {folder / DEFAULT_FILE} and {folder / 'data'}/. In that folder, next:")
    print("  oilcast update       top up the public record that ships, run, and forecast")
    print("  oilcast run          the same without the network")
    print("  oilcast data check   see what the data hold, such as files of your own in data/")


@app.command()
def run(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    vintages: options.Vintages = None,
    models: options.Models = None,
    settings: options.Settings = None,
    profile: options.Profile = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what would be fitted, and stop.")
    ] = False,
) -> None:
    """Fit what is missing; write forecasts, tables and the report.

    Example: oilcast run --data my-data --models var,sv --set seeds=[1,2,3]
    """
    if dry_run:
        status(config, data, out, cores, vintages, models, settings)
        return
    checked = options.configure(config, settings, models, data=data, out=out, vintages=vintages)
    _run(checked, cores, profile)


def _run(config: "Config", cores: int | None, profile: str | None = None) -> None:
    from oilcast.data.age import age_warning
    from oilcast.plan.planner import make_plan
    from oilcast.report.results import Results
    from oilcast.report.run_text import run_text
    from oilcast.run import bridge
    from oilcast.store import layout

    plan = make_plan(config)
    if not config.vintages and (old := age_warning(plan.months[-1])):
        print(*old, file=sys.stderr)  # before minutes are spent
    bridge.run(plan, options.core_count(cores), profile=profile)
    if plan.fits:
        print(run_text(Results(plan.config.out)))
        print(f"Report: {plan.config.out / layout.REPORT}")
    else:
        print(f"Tables: {plan.config.out / layout.TABLES}")


@app.command()
def update(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    models: options.Models = None,
    settings: options.Settings = None,
) -> None:
    """Fetch, check, run and forecast. A download that fails costs its own series only.

    Example: oilcast update
    """
    from oilcast.data.archive import DEFAULT_FOLDER, Archive
    from oilcast.data.remote.fetch import fetch_release
    from oilcast.plan.data_check import vintage_overview

    checked = options.configure(config, settings, models, data=data, out=out)
    folder = checked.data or DEFAULT_FOLDER
    folder.mkdir(parents=True, exist_ok=True)  # even if nothing can be fetched
    try:
        for line in fetch_release(folder, dt.date.today()):
            print(line, file=sys.stderr, flush=True)
    except RunError as error:
        print(f"Warning: {error}", file=sys.stderr)
    print(vintage_overview(Archive.open(checked)), file=sys.stderr)
    _run(checked, cores)


@app.command()
def status(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    vintages: options.Vintages = None,
    models: options.Models = None,
    settings: options.Settings = None,
) -> None:
    """Count the fits done, to do and stale, with the time and disk left.

    Example: oilcast status --config config/thesis.yaml
    """
    from oilcast.plan import upkeep
    from oilcast.plan.planner import make_plan

    checked = options.configure(config, settings, models, data=data, out=out, vintages=vintages)
    print(upkeep.status(make_plan(checked), options.core_count(cores)))


@app.command()
def clean(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    vintages: options.Vintages = None,
    models: options.Models = None,
    settings: options.Settings = None,
    yes: Annotated[bool, Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """List and remove fits that neither the config nor the last run uses.

    Example: oilcast clean --yes
    """
    from oilcast.plan.upkeep import unreferenced
    from oilcast.run.lock import lock

    checked = options.configure(config, settings, models, data=data, out=out, vintages=vintages)
    with lock(checked.out):
        paths = unreferenced(checked)
        summary = (
            f"{len(paths):,} unused fits, {sum(p.stat().st_size for p in paths) / 1e6:,.0f} MB."
        )
        print(*paths, summary, sep="\n")
        if paths and (yes or typer.confirm("Remove them?")):
            for path in paths:
                path.unlink()
            print("Removed.")
