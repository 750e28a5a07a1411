"""How a stage divides: into pieces, of which workers compute those that are not yet stored."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from oilcast.common.files import read_pickle, wait_for_files, write_pickle
from oilcast.common.fingerprint import code_digest, digest
from oilcast.plan.fits import Fit
from oilcast.plan.plan import Plan
from oilcast.store import cached_results

Label = TypeVar("Label")
Value = TypeVar("Value")
Task = Callable[[Path, Plan], object]
Executor = Callable[[Sequence[Task]], object]
"""Calls each task with the output folder and the plan, somewhere, and returns when all are done."""

_LIBRARIES = ("numpy", "scipy", "pandas", "arviz-stats", "scoringrules")


def in_this_process(out: Path, plan: Plan) -> Executor:
    return lambda tasks: [task(out, plan) for task in tasks]


def fit_versions(out: Path, fits: Iterable[Fit]) -> list[tuple[str, int]]:
    """With sizes, as a fit that was made again on another processor keeps its name."""
    paths = [fit.path for fit in fits]
    wait_for_files(out / path for path in paths)
    return [(path, (out / path).stat().st_size) for path in paths]


@cache
def _code(compute: Callable[..., object]) -> str:
    return digest(code_digest(Path(compute.__code__.co_filename)), [*map(version, _LIBRARIES)])


def _store(compute: Callable[..., object], piece: Path, given: Any, out: Path, plan: Plan) -> None:
    write_pickle(piece, compute(out, plan, given))


def cached_map(
    out: Path,
    compute: Callable[[Path, Plan, Any], Value],
    inputs: Mapping[Label, object],
    execute: Executor,
    argument: Callable[[Label], object] = lambda label: label,
) -> Iterator[tuple[Label, Value]]:
    """For each label in order, `compute(out, plan, argument(label))`, or its stored value.

    `inputs` must hold all that a label's value depends on, code aside.
    """
    files = {
        label: cached_results.result_file(
            out, compute.__name__, label, digest(given, _code(compute))
        )
        for label, given in inputs.items()
    }
    missing = [label for label, file in files.items() if not cached_results.is_whole(file)]
    for label in missing:
        files[label].unlink(missing_ok=True)
    execute([partial(_store, compute, files[label], argument(label)) for label in missing])
    wait_for_files(files[label] for label in missing)
    cached_results.remove_replaced(files.values())
    for label, file in files.items():
        yield label, read_pickle(file)
