"""How `oilcast run` calls Snakemake."""

import os
from contextlib import redirect_stderr, suppress
from pathlib import Path

from oilcast.common.errors import InputError, RunError
from oilcast.common.files import disk_note
from oilcast.plan.inventory import survey
from oilcast.plan.plan import Plan
from oilcast.run.locations import project_file
from oilcast.run.lock import lock
from oilcast.run.session import session
from oilcast.run.stopping import stoppable
from oilcast.store.failures import describe_failures, read_failures

# The lock and the session are held here, around Snakemake.
_OPTIONS = "--nolock --rerun-incomplete --keep-going --scheduler greedy"


def run(plan: Plan, cores: int, *, profile: str | None = None) -> None:
    """Run the workflow in this process, which so owns the lock, the cluster and every job."""
    out, log = plan.config.out, plan.config.out / "logs/snakemake.log"
    with lock(out), stoppable(out) as signals, suppress(KeyboardInterrupt):
        succeeded = _snakemake(plan, cores, profile, log)
        failures = read_failures(out)
    if signals:
        raise RunError("interrupted. Finished fits are kept, and the same command resumes.")
    if succeeded:
        return
    if mistakes := [failure.cause for failure in failures if failure.is_mistake]:
        raise InputError(mistakes[0])
    causes = describe_failures(out) or f"the workflow stopped{disk_note(log)} (see {log})"
    raise RunError(
        f"the run failed. Finished fits are kept, and the same command resumes.\n{causes}"
    )


def _snakemake(plan: Plan, cores: int, profile: str | None, log: Path) -> bool:
    from snakemake.cli import args_to_api, parse_args

    words = ["--snakefile", project_file("Snakefile"), "--directory", plan.config.out]
    words += ["--cores", cores, *_OPTIONS.split(), "--config", "out=.", "planned=True"]
    if profile:
        bundled = project_file("workflow/profiles") / profile
        words += ["--profile", bundled if bundled.is_dir() else Path(profile).absolute()]
    os.environ.pop("SNAKEMAKE_PROFILE", None)  # It is for other workflows, and may submit jobs.
    log.parent.mkdir(exist_ok=True)
    with log.open("w", buffering=1, encoding="utf-8") as file, redirect_stderr(file):
        parser, parsed = parse_args([str(word) for word in words])
        are_local = parsed.executor in (None, "local")
        with session(survey(plan, by_calendar=not are_local), cores, jobs_are_local=are_local):
            return bool(args_to_api(parsed, parser))
