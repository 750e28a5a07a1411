"""One run from an empty folder, and where its time goes. Other arguments go to `oilcast run`."""

import argparse
from pathlib import Path

from benchmarks.runs import measure_run


def main() -> None:
    """Run oilcast into a new folder, and print its time by stage and the folder's size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    options, run_arguments = parser.parse_known_args()
    if options.out.exists():
        parser.error(f"{options.out} exists already")
    print(measure_run(options.out, *run_arguments))
    size_bytes = sum(path.stat().st_size for path in options.out.rglob("*"))
    print(f"{size_bytes / 1e9:.2f} GB on disk")


if __name__ == "__main__":
    main()
