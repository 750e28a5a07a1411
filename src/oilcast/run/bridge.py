"""How `oilcast run` calls Snakemake."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path

from oilcast.common.errors import InputError, RunError
from oilcast.common.files import disk_note
from oilcast.plan.inventory import Work, survey
from oilcast.plan.plan import Plan
from oilcast.run.locations import project_file
from oilcast.run.lock import lock
from oilcast.run.session import session
from oilcast.store.failures import describe_failures, read_failures

# The lock and the hooks' work are done here, around Snakemake.
_OPTIONS = "--no-hooks --nolock --rerun-incomplete --keep-going --scheduler greedy"


def run(plan: Plan, cores: int, *, profile: str | None = None) -> None:
    """Run the workflow in this process, which so owns the lock, the cluster and every job."""
    out, log = plan.config.out, plan.config.out / "logs/snakemake.log"
    with lock(out), _interruptible():
        succeeded = _snakemake(survey(plan), cores, profile, log)
        failures = read_failures(out)
    if succeeded:
        return
    if mistakes := [failure.cause for failure in failures if failure.is_mistake]:
        raise InputError(mistakes[0])
    causes = describe_failures(out) or f"the workflow stopped{disk_note(log)} (see {log})"
    raise RunError(
        f"the run failed. Finished fits are kept, and the same command resumes.\n{causes}"
    )


def _snakemake(work: Work, cores: int, profile: str | None, log: Path) -> bool:
    from snakemake.cli import args_to_api, parse_args

    words = ["--snakefile", project_file("Snakefile"), "--directory", work.plan.config.out]
    words += ["--cores", cores, *_OPTIONS.split(), "--config", "out=.", "planned=True"]
    if profile:
        bundled = project_file("workflow/profiles") / profile
        words += ["--profile", bundled if bundled.is_dir() else Path(profile).absolute()]
    log.parent.mkdir(exist_ok=True)
    with log.open("w", buffering=1, encoding="utf-8") as file, redirect_stderr(file):
        parser, parsed = parse_args([str(word) for word in words])
        with session(work, cores, jobs_are_local=parsed.executor in (None, "local")):
            return bool(args_to_api(parsed, parser))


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
