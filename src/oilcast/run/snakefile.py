"""The functions that the Snakefile calls.

The Snakefile is read in three situations: by `oilcast run`, which has already made the plan and
sets the config value `planned`; by a plain `snakemake`; and by each job sent to a batch system.
"""

import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from oilcast.common import windows
from oilcast.common.errors import FileInUseError, InputError
from oilcast.config.cluster import Cluster
from oilcast.config.load import load_config
from oilcast.plan.inventory import Work, survey
from oilcast.plan.planner import make_plan
from oilcast.run.environment import PLAN_HASH_VARIABLE, PYTHON_VARIABLE, SAFE_PATH_VARIABLE
from oilcast.run.lock import lock
from oilcast.run.plan_file import PlanFile
from oilcast.run.session import run_session
from oilcast.run.stopping import stop_on_signals, treat_sigterm_as_ctrl_c
from oilcast.store import layout
from oilcast.store.failures import describe_failures

# Snakemake's SLURM executor takes these options of sbatch only as resources of the same name.
_OPTIONS_AS_RESOURCES = ("qos", "constraint", "gres", "clusters")
_INPUT_ERROR_EXIT_CODE = 2  # as for oilcast's own commands


def job_command() -> str:
    """Return the start of every rule's command, for the shell that Snakemake hands it to.

    On Windows that is cmd.exe, which expands %NAME% even between quotes. It does not expand the
    result again, so Python's path is safe in a variable.
    """
    python = f'"%{PYTHON_VARIABLE}%"' if windows.IS_WINDOWS else shlex.quote(sys.executable)
    return f"{python} -m oilcast.run.job"


def must_work_inside(out: Path) -> bool:
    """Whether the output folder's path would be misread if it were written in the rules.

    Snakemake takes a brace for a wildcard, and its quoting for cmd.exe lets %NAME% be expanded.
    """
    return "{" in str(out) or (windows.IS_WINDOWS and "%" in str(out))


@contextmanager
def _exit_on_input_error() -> Iterator[None]:
    """Turn an InputError, or a file in use, into a one-line message, and end the process at once.

    Snakemake would show the exception as a traceback with exit code 1.
    """
    try:
        yield
    except (InputError, FileInUseError) as error:
        print(f"Error: {error}", file=sys.__stderr__, flush=True)
        os._exit(_INPUT_ERROR_EXIT_CODE)


@_exit_on_input_error()
def read_work(workflow: Any, snakemake_config: Mapping[str, Any]) -> tuple[Path, Work]:
    """Return the output folder, and the plan together with the fits that the folder still lacks.

    The arguments are the Snakefile's globals `workflow` and `config`. This writes nothing and needs
    no lock, so a dry run is safe while another run is using the folder.
    """
    config_files = workflow.config_settings.configfiles
    config_file = Path(config_files[0]) if config_files else None
    overrides = {key: value for key, value in snakemake_config.items() if key != "planned"}
    config = load_config(config_file, overrides)
    # The plan is already stored if `oilcast run` made it, or if this is a job of a batch system.
    if snakemake_config.get("planned") or workflow.remote_exec:
        return config.out, PlanFile.of_this_run(config.out / layout.WORK).read()
    # `nodes` is Snakemake's --jobs, which every executor that submits jobs requires.
    submits_jobs = workflow.resource_settings.nodes is not None
    return config.out, survey(make_plan(config), by_calendar=submits_jobs)


@contextmanager
def workflow_session(
    work: Work, workflow: Any, snakemake_config: Mapping[str, Any]
) -> Iterator[None]:
    """Hold the lock, the signal handlers and the cluster while Snakemake runs its jobs.

    `workflow` and `snakemake_config` are the Snakefile's globals `workflow` and `config`. This is
    for a plain `snakemake`, and prints any failures at the end. `oilcast run` holds all three
    already, and only needs its handler of SIGTERM back.
    """
    # Some executors pass a job only the variables that the workflow declares.
    workflow.envvars.update([PLAN_HASH_VARIABLE, SAFE_PATH_VARIABLE])
    if snakemake_config.get("planned"):
        treat_sigterm_as_ctrl_c()
        yield
        return
    out = work.plan.config.out
    cores = workflow.resource_settings.cores or 1
    with (
        _exit_on_input_error(),
        lock(out),
        stop_on_signals(out),
        run_session(work, cores=cores, jobs_are_local=workflow.local_exec),
    ):
        yield
    print(describe_failures(out), file=sys.stderr)


def slurm_resources(cluster: Cluster) -> dict[str, object]:
    """Translate the cluster settings that are set into the resources of a Snakemake rule."""
    resources: dict[str, object] = {
        "slurm_account": cluster.account,
        "slurm_partition": cluster.partition,
        "runtime": cluster.walltime_minutes,
        "mem_mb_per_cpu": cluster.memory_mb,
    }
    others = []
    for option in cluster.sbatch_options:
        name, _, value = option.removeprefix("--").partition("=")
        if name in _OPTIONS_AS_RESOURCES:
            resources[name] = value
        else:
            others.append(shlex.quote(option))
    resources["slurm_extra"] = " ".join(others)
    return {name: value for name, value in resources.items() if value}
