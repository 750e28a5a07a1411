"""What drift does without stochastic volatility, under the looser and the tighter bound on it."""

import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.common import arguments, market_values, warm_chain
from oilcast.models.var import PRICE_POSITION

_THIN = 5
_CASES = (("tvp_sv_smss", 0.03), ("tvp_smss", 0.03), ("tvp_smss", 0.006))


def main() -> None:
    """Print the price equation's largest scale and last own lag, and how slowly the scales mix."""
    options = arguments(__doc__, sweeps=20_000)
    values = market_values(options)
    rows = {}
    for name, bound in _CASES:
        chain = warm_chain(name, values, settings={"prior.largest_drift": bound})
        draws = chain.run(options.sweeps // _THIN, thin=_THIN)
        last_coefficient = draws.constant + draws.last_drift
        scale_sums = draws.scale.sum(axis=2).T[:, None]  # (equation, chain, draw)
        rows[name, bound] = {
            "largest scale": pd.Series(draws.scale[:, PRICE_POSITION].max(axis=1)).median(),
            "own lag": last_coefficient[:, PRICE_POSITION, 1 + PRICE_POSITION].mean(),
            "inefficiency": options.sweeps / array_stats.ess(scale_sums, method="bulk").min(),
        }
    print(pd.DataFrame(rows).T.round(4).to_string())


if __name__ == "__main__":
    main()
