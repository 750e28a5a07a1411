"""A parallel map whose results are cached on disk, under a hash of their inputs and code."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from oilcast.common.files import remove, wait_for_files
from oilcast.common.fingerprint import code_digest, digest
from oilcast.plan.fits import Fit
from oilcast.plan.plan import Plan
from oilcast.store import cached_results

Label = TypeVar("Label")
Value = TypeVar("Value")
Task = Callable[[Path, Plan], object]
Executor = Callable[[Sequence[Task]], object]
"""Calls each task with the output folder and the plan, somewhere, and returns when all are done."""

# A new version of any of these may change a cached result.
_LIBRARIES = ("numpy", "scipy", "pandas", "arviz-stats", "scoringrules")


def in_this_process(out: Path, plan: Plan) -> Executor:
    """Return an executor that calls `task(out, plan)` for each task in turn, without workers."""

    def execute(tasks: Sequence[Task]) -> None:
        for task in tasks:
            task(out, plan)

    return execute


class FitVersion(NamedTuple):
    """What identifies a stored fit among the inputs of a cached result.

    The size is included because a fit that is made again on another processor keeps its name,
    although its draws differ.
    """

    model: str  # its name in the store
    path: str  # relative to the output folder
    size: int  # in bytes


def fit_versions(out: Path, fits: Iterable[Fit]) -> list[FitVersion]:
    """Wait for the files of these fits to show in `out`, and return their paths and sizes."""
    fits = list(fits)
    wait_for_files(out / fit.path for fit in fits)
    return [FitVersion(fit.model, fit.path, (out / fit.path).stat().st_size) for fit in fits]


@cache
def _code_version(compute: Callable[..., object]) -> str:
    """Return a hash of the function's module, all of oilcast that it imports, and the libraries."""
    source_digest = code_digest(Path(compute.__code__.co_filename))
    library_versions = [version(library) for library in _LIBRARIES]
    return digest(source_digest, library_versions)


def _compute_and_store(
    compute: Callable[..., object], file: Path, argument: object, out: Path, plan: Plan
) -> None:
    cached_results.write(file, compute(out, plan, argument))


def cached_map(
    out: Path,
    compute: Callable[[Path, Plan, Any], Value],
    inputs: Mapping[Label, object],
    execute: Executor,
    *,
    argument_for: Callable[[Label], object] = lambda label: label,
    records: Sequence[type] = (),
) -> Iterator[tuple[Label, Value]]:
    """Yield each label of `inputs`, in order, with `compute(out, plan, argument_for(label))`.

    A label is usually a vintage. Its result is stored in `out` under a hash of the code and of
    `inputs[label]`, which must therefore hold everything else that the result depends on. Missing
    results are computed together by `execute`, and outdated ones are deleted. Results are then
    read one at a time, to bound memory, and one that proves to be damaged is computed again.

    A result must be plain data (see `store.plain_data`), and `records` lists its named tuples.
    """
    files = {}
    for label, dependencies in inputs.items():
        key = digest(dependencies, _code_version(compute))
        files[label] = cached_results.result_file(out, kind=compute.__name__, label=label, key=key)

    def compute_results(labels: list[Label]) -> None:
        """Have `execute` compute and store these labels' results, and wait for their files."""
        tasks = [
            partial(_compute_and_store, compute, files[label], argument_for(label))
            for label in labels
        ]
        execute(tasks)
        wait_for_files(files[label] for label in labels)

    compute_results([label for label, file in files.items() if not file.exists()])
    cached_results.remove_outdated(files.values())
    for label, file in files.items():
        try:
            result = cached_results.read(file, records=records)
        except cached_results.READ_ERRORS:
            remove(file)
            compute_results([label])
            result = cached_results.read(file, records=records)
        yield label, result
