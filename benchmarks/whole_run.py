"""One run from an empty folder, and where its time goes. Other arguments go to `oilcast run`."""

import argparse
from pathlib import Path

from benchmarks.runs import accounted_run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    options, words = parser.parse_known_args()
    if options.out.exists():
        parser.error(f"{options.out} exists already")
    print(accounted_run(options.out, *words))
    print(f"{sum(path.stat().st_size for path in options.out.rglob('*')) / 1e9:.2f} GB on disk")


if __name__ == "__main__":
    main()
