"""Each test's rejections, in percent: of true nulls, and of false ones."""

import pandas as pd

from benchmarks.common import arguments
from tests.evaluate.nulls import rejection_rates

_DESIGNS = [
    *(("monthly", 100, h) for h in (1, 3, 12, 24)),
    *(("monthly", 300, h) for h in (1, 6, 12, 24)),
    ("gaps", 150, 12),
    ("quarterly", 100, 3),
]


def main() -> None:
    samples = arguments(__doc__, samples=2000).samples
    for title, count, skill in (("Size", samples, 0.0), ("Power", samples // 8, 0.15)):
        rates = {f"{o} {n}, {h}": rejection_rates(count, o, n, h, skill) for o, n, h in _DESIGNS}
        print(title, (100 * pd.DataFrame(rates)).round(1).sort_index().to_string(), sep="\n")


if __name__ == "__main__":
    main()
