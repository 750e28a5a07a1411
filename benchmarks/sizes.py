"""The size and power of the accuracy tests: how often each rejects a true and a false null."""

from typing import NamedTuple

import pandas as pd

from benchmarks.common import arguments
from tests.evaluate.nulls import rejection_rates


class _Design(NamedTuple):
    """The shape of a simulated backtest."""

    spacing: str  # of the forecast origins: monthly, quarterly, or with gaps
    origin_count: int
    horizon: int  # in months


_DESIGNS = [
    *(_Design("monthly", origin_count=100, horizon=horizon) for horizon in (1, 3, 12, 24)),
    *(_Design("monthly", origin_count=300, horizon=horizon) for horizon in (1, 6, 12, 24)),
    _Design("gaps", origin_count=150, horizon=12),
    _Design("quarterly", origin_count=100, horizon=3),
]
_SKILL_FOR_POWER = 0.15
_SIZE_SAMPLES_PER_POWER_SAMPLE = 8  # Power needs less precision than size.


def _rejection_table(*, samples: int, skill: float) -> str:
    """Tabulate each test's rejections in percent, over this many simulated backtests per design.

    With a `skill` of zero the null hypotheses are true.
    """
    rates = {}
    for spacing, origin_count, horizon in _DESIGNS:
        heading = f"{spacing} {origin_count}, {horizon}"
        rates[heading] = rejection_rates(samples, spacing, origin_count, horizon, skill=skill)
    percentages = 100 * pd.DataFrame(rates)
    return percentages.round(1).sort_index().to_string()


def main() -> None:
    """Print the tests' rejection rates for forecasts with no skill (size) and some (power)."""
    size_samples = arguments(__doc__, samples=2000).samples
    power_samples = size_samples // _SIZE_SAMPLES_PER_POWER_SAMPLE
    print("Size")
    print(_rejection_table(samples=size_samples, skill=0.0))
    print("Power")
    print(_rejection_table(samples=power_samples, skill=_SKILL_FOR_POWER))


if __name__ == "__main__":
    main()
