"""How `oilcast run` calls Snakemake."""

import os
from contextlib import redirect_stderr, suppress
from pathlib import Path

from oilcast.common import windows
from oilcast.common.errors import InputError, RunError
from oilcast.common.files import disk_note
from oilcast.common.locations import project_file
from oilcast.plan.inventory import survey
from oilcast.plan.plan import Plan
from oilcast.run.lock import lock
from oilcast.run.session import run_session
from oilcast.run.slurm_plugin import import_slurm_plugin_without_which
from oilcast.run.stopping import stop_on_signals
from oilcast.store.failures import describe_failures, read_failures
from oilcast.store.results_in_use import refuse_open_results

_HOW_TO_RESUME = "Finished fits are kept, and the same command resumes."


def run_workflow(plan: Plan, *, cores: int, profile: str | None = None) -> None:
    """Run the Snakemake workflow for this plan, which brings its output folder up to date.

    Snakemake runs inside this process, so this process owns the folder's lock, the cluster and
    every job. `profile` is the name of a bundled Snakemake profile, or the folder of another.

    Raises InputError if a job found a mistake in the user's input, and RunError if the run was
    interrupted or failed for any other reason.
    """
    out = plan.config.out
    log = out / "logs/snakemake.log"
    with lock(out), stop_on_signals(out) as received_signals, suppress(KeyboardInterrupt):
        succeeded = _call_snakemake(plan, cores=cores, profile=profile, log=log)
        failures = read_failures(out)
    if received_signals:
        raise RunError(f"the run was interrupted. {_HOW_TO_RESUME}")
    if succeeded:
        return

    refuse_open_results(out)  # One may have been opened since the run began.
    input_mistakes = [failure.cause for failure in failures if failure.is_mistake]
    if input_mistakes:
        raise InputError(input_mistakes[0])
    causes = describe_failures(out)
    if not causes:
        causes = f"the workflow stopped{disk_note(log)} (see {log})"
    raise RunError(f"the run failed. {_HOW_TO_RESUME}\n{causes}")


def _call_snakemake(plan: Plan, *, cores: int, profile: str | None, log: Path) -> bool:
    """Run Snakemake in this process with its messages sent to `log`. Return True on success."""
    import_slurm_plugin_without_which()
    from snakemake.cli import args_to_api, parse_args

    command_line = _snakemake_arguments(plan.config.out, cores=cores, profile=profile)
    # A profile in the environment is meant for other workflows, and might submit jobs.
    os.environ.pop("SNAKEMAKE_PROFILE", None)
    log.parent.mkdir(exist_ok=True)
    with log.open("w", buffering=1, encoding="utf-8") as log_file, redirect_stderr(log_file):
        parser, arguments = parse_args(command_line)
        jobs_are_local = arguments.executor in (None, "local")
        work = survey(plan, by_calendar=not jobs_are_local)
        with run_session(work, cores=cores, jobs_are_local=jobs_are_local):
            return bool(args_to_api(arguments, parser))


def _snakemake_arguments(out: Path, *, cores: int, profile: str | None) -> list[str]:
    """Build the command line that runs the bundled Snakefile inside the output folder `out`."""
    arguments = ["--snakefile", str(project_file("Snakefile"))]
    arguments += ["--directory", str(out)]
    arguments += ["--cores", str(cores)]
    arguments += ["--nolock"]  # oilcast holds a lock of its own.
    arguments += ["--workflow-profile", "none"]  # One in the current folder is another workflow's.
    arguments += ["--rerun-incomplete", "--keep-going", "--scheduler", "greedy"]
    if windows.IS_WINDOWS:  # A job may fail by chance there, as when a scanner holds its log.
        arguments += ["--retries", "1"]
    # `planned` tells the Snakefile to read the stored plan, and not to make another.
    arguments += ["--config", "out=.", "planned=True"]
    if profile:
        bundled_folder = project_file("workflow/profiles") / profile
        folder = bundled_folder if bundled_folder.is_dir() else Path(profile).absolute()
        arguments += ["--profile", str(folder)]
    return arguments
