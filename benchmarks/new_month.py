"""On the folder of a finished run: all that follows the fits, and then one more month.

The folder is set back by one vintage and one month of outcomes, and run again. The studies keep
their fits. Other arguments go to `oilcast run`, and must be those of the finished run.
"""

import argparse
import shutil
from pathlib import Path

from benchmarks.runs import accounted_run
from oilcast.common.months import parse_span
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.ex_post import outcomes
from oilcast.store import layout
from oilcast.store.manifest import read_manifest

_CORES = 2


def _results(out: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in [*out.glob("tables/*.csv"), out / layout.REPORT]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    options, words = parser.parse_known_args()
    out, words = options.out, [*words, "--cores", str(_CORES)]
    manifest = read_manifest(out)
    config, (first, last) = Config(**manifest["config"]), parse_span(manifest["vintages"])
    happened = outcomes(Archive.open(config).folder, config.evaluation.last_outcome)

    for pattern in (layout.CACHED_RESULT, layout.CHECKED):
        shutil.rmtree(out / Path(*Path(pattern).parts[:2]), ignore_errors=True)
    after_fits, from_nothing = accounted_run(out, *words), _results(out)
    undivided = after_fits.wall - after_fits.on_workers.total() / _CORES
    print(f"All but the fits: {after_fits}\nOf its time, {undivided:.0f} s do not divide\n")

    earlier = ["--vintages", f"{first}:{last - 1}", "--set", "studies=[]"]
    earlier += ["--set", f"evaluation.last_outcome={happened.index[-1] - 1}"]
    accounted_run(out, *words, *earlier)
    for path in [*out.glob(f"fits/*/{last}_*"), *out.glob(f"work/pieces/*/{last}_*")]:
        if not path.parent.name.startswith(("structural", "study")):
            path.unlink()
    print(f"One more month: {accounted_run(out, *words)}")
    print(f"Tables and page equal those from nothing: {_results(out) == from_nothing}")


if __name__ == "__main__":
    main()
