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

    config_file = folder / DEFAULT_FILE
    data_folder = folder / "data"
    if config_file.exists():
        raise InputError(f"{config_file}: exists already, and is left as it is")
    write_text(config_file, default_config_text())
    data_folder.mkdir(exist_ok=True)
    print(f"Wrote {config_file} and {data_folder}/. In that folder, next:")
    print("  oilcast update       download what is newer than the bundled data, run, and forecast")
    print("  oilcast run          run and forecast, without the network")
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
        status(
            config=config,
            data=data,
            out=out,
            cores=cores,
            vintages=vintages,
            models=models,
            settings=settings,
        )
        return
    run_config = options.configure(
        config, settings, models=models, data=data, out=out, vintages=vintages
    )
    _run_and_report(run_config, cores=cores, profile=profile)


def _run_and_report(config: "Config", *, cores: int | None, profile: str | None = None) -> None:
    """Plan and execute a config's workflow, then print the forecast and where the results are.

    `profile` is a Snakemake profile. A run of studies alone has no forecast or report to print.
    """
    from oilcast.data.age import age_warning
    from oilcast.plan.planner import make_plan
    from oilcast.report.results import Results
    from oilcast.report.run_text import run_text
    from oilcast.run import bridge
    from oilcast.store import layout

    plan = make_plan(config)
    if not config.vintages:  # Warn of old data before minutes are spent on them.
        for warning in age_warning(plan.months[-1]):
            print(warning, file=sys.stderr)
    bridge.run_workflow(plan, cores=options.core_count(cores), profile=profile)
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
    """Fetch, check, print the day's forecast and add it to issued/, and run.

    If a download fails, only its own series are affected.

    Example: oilcast update
    """
    from oilcast.cli.data import print_progress
    from oilcast.config.targets import MARKETS
    from oilcast.data.archive import DEFAULT_FOLDER, Archive
    from oilcast.data.remote.fetch import fetch_release
    from oilcast.issued.saving import save_every_target
    from oilcast.plan.data_check import vintage_overview
    from oilcast.report import terminal

    run_config = options.configure(config, settings, models=models, data=data, out=out)
    if run_config.data is False:
        raise InputError(
            "data: this config reads only the bundled data, so it would not use a download. "
            "Name a folder with --data, or use `oilcast run`"
        )
    folder = run_config.data or DEFAULT_FOLDER
    folder.mkdir(parents=True, exist_ok=True)  # even if nothing can be fetched
    try:
        for line in fetch_release(
            folder, dt.date.today(), addresses=run_config.addresses, progress=print_progress
        ):
            print_progress(line)
    except RunError as error:
        print(f"Warning: {error}", file=sys.stderr)
    archive = Archive.open(run_config)
    print(vintage_overview(archive), file=sys.stderr)
    # They are saved before the fits, so that a run which fails or is stopped loses none.
    forecasts = save_every_target(archive, run_config, now=dt.date.today(), report=print_progress)
    if forecasts:
        leading = next(forecasts[name] for name in (*MARKETS, *forecasts) if name in forecasts)
        print(terminal.text(leading, above=[], below=[]), end="\n\n", flush=True)
    _run_and_report(run_config, cores=cores)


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

    Example: oilcast status --config study
    """
    from oilcast.plan import upkeep
    from oilcast.plan.planner import make_plan

    run_config = options.configure(
        config, settings, models=models, data=data, out=out, vintages=vintages
    )
    print(upkeep.status(make_plan(run_config), options.core_count(cores)))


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
    from oilcast.common.files import remove
    from oilcast.plan.upkeep import unreferenced
    from oilcast.run.lock import lock

    run_config = options.configure(
        config, settings, models=models, data=data, out=out, vintages=vintages
    )
    with lock(run_config.out):
        unused_files = unreferenced(run_config)
        megabytes = sum(path.stat().st_size for path in unused_files) / 1e6
        for path in unused_files:
            print(path)
        print(f"{len(unused_files):,} unused fits, {megabytes:,.0f} MB.")
        if not unused_files:
            return
        if yes or typer.confirm("Remove them?"):
            for path in unused_files:
                remove(path)
            print("Removed.")
