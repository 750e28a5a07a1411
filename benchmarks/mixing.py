"""Inefficiency factors and effective draws a second of tvp_sv_smss, textbook against collapsed."""

import time

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.common import Chain, arguments, market_values
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.bayesian_var import VARIANTS

_THIN = 10


def inefficiencies(chains: list[Chain], sweeps: int) -> tuple[pd.Series, float]:
    """Sweeps for each effective draw, from Geyer's sequence across chains: no window caps it."""
    started = time.process_time()
    runs = [chain.run(sweeps // _THIN, _THIN) for chain in chains]
    seconds, used = (
        (time.process_time() - started) / sweeps / len(chains),
        used_columns(chains[0].data),
    )
    groups = {
        "last coefficients": [(d.constant + d.last_drift)[:, used] for d in runs],
        "last volatilities": [d.last_log_volatility for d in runs],
        "constants": [d.constant[:, used] for d in runs],
        "sum of scales": [d.scale.sum(axis=(1, 2))[:, None] for d in runs],
        "shrinkage": [d.shrinkage[:, :1] for d in runs],
    }
    factors = {}
    for name, draws in groups.items():
        found = (
            sweeps * len(chains) / array_stats.ess(np.transpose(draws, (2, 0, 1)), method="mean")
        )
        factors |= (
            {f"{name}, median": np.median(found), f"{name}, worst": found.max()}
            if len(found) > 1
            else {name: found[0]}
        )
    return pd.Series(factors), seconds


def main() -> None:
    options = arguments(__doc__, sweeps=40_000, lags=12)
    values, table = market_values(options), {}
    for scheme in ("textbook", "collapsed"):
        variant = VARIANTS["tvp_sv_smss"]._replace(collapsed=scheme == "collapsed")
        factors, seconds = inefficiencies(
            [Chain(values, options.lags, variant, seed, 2000) for seed in (1, 2)], options.sweeps
        )
        table |= {f"{scheme} IF": factors.round(), f"{scheme} ESS/s": 1 / factors / seconds}
    frame = pd.DataFrame(table)
    print(
        frame.assign(gain=frame["collapsed ESS/s"] / frame["textbook ESS/s"]).round(2).to_string()
    )


if __name__ == "__main__":
    main()
