"""The bridge to Snakemake: what the Snakefile calls, and how `oilcast run` calls the Snakefile."""

import os
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from oilcast.config.load import load_config
from oilcast.config.run import Config
from oilcast.errors import InputError, RunError
from oilcast.execution import layout
from oilcast.execution.block import waiting_blocks
from oilcast.execution.plan import Plan, load_plan
from oilcast.execution.planner import make_plan
from oilcast.execution.session import Session
from oilcast.locations import project_file

_LISTED_FAILURES = 10
_current: Session | None = None


@dataclass
class Run:
    """The Snakefile's view. A job on another node has the plan, but the session stays at home."""

    plan: Plan
    blocks_to_do: list[str]
    session: Session | None

    def begin(self, workflow: Any) -> None:
        if self.session:
            with _plain_errors():
                self.session.begin(
                    workflow.resource_settings.cores or 1, jobs_are_local=workflow.local_exec
                )

    def end(self) -> None:
        if self.session and self.session is not _current:
            self.session.end()
            print("\n".join(self.session.failures()[:_LISTED_FAILURES]), file=sys.stderr)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.__stderr__, flush=True)
        os._exit(2)  # Snakemake would turn any exception into a traceback and exit code 1.


def open_run(workflow: Any, values: Mapping[str, Any]) -> Run:
    session = _current
    with _plain_errors():
        if session is None:
            given = workflow.config_settings.configfiles
            config = load_config(Path(given[0]) if given else None, values)
            if workflow.remote_exec:
                return Run(load_plan(config.out), waiting_blocks(config.out), None)
            session = Session(make_plan(config))
    return Run(session.plan, waiting_blocks(session.out), session)


def run(config: Config, cores: int, *, profile: str | None = None) -> Plan:
    """Run the workflow in this process, which so owns the lock, the cluster and every job."""
    global _current
    session = Session(make_plan(config))
    log = session.out / "logs" / "snakemake.log"
    arguments = [
        "--snakefile",
        project_file("Snakefile"),
        "--directory",
        session.out,
        "--cores",
        cores,
    ]
    arguments += ["--nolock", "--keep-going", "--scheduler", "greedy", "--rerun-triggers", "mtime"]
    arguments += ["--config", f"out={session.out}"]
    if profile:
        bundled = project_file("workflow/profiles") / profile
        arguments += ["--profile", bundled if bundled.is_dir() else Path(profile).absolute()]
    _current = session
    try:
        with _interruptible():
            succeeded = _snakemake([str(argument) for argument in arguments], log)
    finally:
        _current = None
        session.end()
    if not succeeded:
        failures = session.failures() or [f"the workflow stopped; is the disk full? (see {log})"]
        for mistake in (line for line in failures if layout.USER_MISTAKE in line):
            raise InputError(mistake.partition(layout.USER_MISTAKE)[2].rpartition(" (see ")[0])
        more = len(failures) - _LISTED_FAILURES
        listed = failures[:_LISTED_FAILURES] + ([f"and {more} more"] if more > 0 else [])
        raise RunError(
            "\n".join(
                ["the run failed. Finished fits are kept, and the same command resumes.", *listed]
            )
        )
    return session.plan


@contextmanager
def _interruptible() -> Iterator[None]:
    """Snakemake swallows Ctrl-C, and reports it as it would a failed job."""
    interrupts = []

    def note(number: int, _: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGINT, note)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGINT, earlier)
    if interrupts:
        raise RunError("interrupted. Finished fits are kept, and the same command resumes.")


def _snakemake(arguments: list[str], log: Path) -> bool:
    from snakemake.cli import args_to_api, parse_args

    log.parent.mkdir(exist_ok=True)
    with log.open("w", buffering=1, encoding="utf-8") as file, redirect_stderr(file):
        parser, parsed = parse_args(arguments)
        return bool(args_to_api(parsed, parser))
