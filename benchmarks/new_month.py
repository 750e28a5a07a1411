"""On the folder of a finished run, time all the stages after the fits, and then one more month.

For the second, the folder is set back by one vintage and one month of outcomes, and run again. The
studies are refitted only if their schedule says so. Other arguments go to `oilcast run`, and must
be those of the finished run.
"""

import argparse
import shutil
from pathlib import Path

from benchmarks.runs import measure_run
from oilcast.common.months import parse_span
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.ex_post import outcomes
from oilcast.store import layout
from oilcast.store.manifest import read_manifest

_CORES = 2


def _read_results(out: Path) -> dict[Path, bytes]:
    """Return the contents of a run's CSV tables and report, to compare with another run's."""
    paths = [*out.glob("tables/*.csv"), out / layout.REPORT]
    return {path: path.read_bytes() for path in paths}


def _forget_all_but_fits(out: Path) -> None:
    """Delete the cached results and the checked plan, so that every later stage runs again."""
    for pattern in (layout.CACHED_RESULT, layout.CHECKED):
        working_folder, subfolder, *_ = Path(pattern).parts
        shutil.rmtree(out / working_folder / subfolder, ignore_errors=True)


def _set_back_one_month(out: Path, manifest: dict, run_arguments: list[str]) -> None:
    """Make the folder look as it did a month before the finished run that `manifest` describes.

    This runs without the last vintage and the last outcome, then deletes that vintage's fits and
    cached results.
    """
    config = Config(**manifest["config"])
    first_vintage, last_vintage = parse_span(manifest["vintages"])
    known_outcomes = outcomes(Archive.open(config).folder, last=config.evaluation.last_outcome)
    month_earlier = ["--vintages", f"{first_vintage}:{last_vintage - 1}"]
    month_earlier += ["--set", f"evaluation.last_outcome={known_outcomes.index[-1] - 1}"]
    measure_run(out, *run_arguments, *month_earlier)

    for pattern in (f"fits/*/{last_vintage}_*", f"work/pieces/*/{last_vintage}_*"):
        for path in list(out.glob(pattern)):
            path.unlink()


def main() -> None:
    """Print the cost of all stages but the fits, then of a new month, and compare their results."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    options, other_arguments = parser.parse_known_args()
    out = options.out
    run_arguments = [*other_arguments, "--cores", str(_CORES)]
    manifest = read_manifest(out)

    _forget_all_but_fits(out)
    cost = measure_run(out, *run_arguments)
    results_from_scratch = _read_results(out)
    serial_seconds = cost.wall_seconds - cost.seconds_on_workers.total() / _CORES
    print(f"All but the fits: {cost}")
    print(f"Of its time, {serial_seconds:.0f} s are not shared among the workers\n")

    _set_back_one_month(out, manifest, run_arguments)
    print(f"One more month: {measure_run(out, *run_arguments)}")
    results_agree = _read_results(out) == results_from_scratch
    print(f"The tables and the report equal those made from scratch: {results_agree}")


if __name__ == "__main__":
    main()
