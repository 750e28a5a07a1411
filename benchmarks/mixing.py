"""Inefficiency factors of `sv` and `tvp_sv_smss`, and what their slowest quantity costs."""

import time

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.common import arguments, market_values, warm_chain
from benchmarks.sweep import banded_draw_seconds
from oilcast.config.load import configured
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.var import PRICE
from oilcast.models.var_chain import Chain
from oilcast.plan.registry import build_model

_THIN = 2


def inefficiencies(name: str, chains: list[Chain], sweeps: int) -> tuple[pd.Series, float]:
    """Sweeps for each effective draw, by the worst of each group, and the seconds of a sweep.

    They come from Geyer's sequence across chains, which no window caps.
    """
    started = time.process_time()
    runs = [chain.run(sweeps // _THIN, _THIN) for chain in chains]
    seconds = (time.process_time() - started) / sweeps / len(chains)
    model, used = build_model(name, configured()), used_columns(chains[0].data)
    groups = [
        model.watched(run, PRICE)
        | {"constants": run.constant[:, used]}
        | {"last_coefficients": (run.constant + run.last_drift)[:, used]}
        for run in runs
    ]
    factors = {}
    for group in groups[0]:
        draws = np.stack([np.column_stack([found[group]]).T for found in groups], axis=1)
        factors[group] = sweeps * len(chains) / array_stats.ess(draws, method="bulk").min()
    return pd.Series(factors), seconds


def main() -> None:
    options = arguments(__doc__, sweeps=6000, lags=12, chains=4)
    values, table = market_values(options), {}
    for family in ("sv", "tvp_sv_smss"):
        name = f"{family}-{options.lags}"
        chains = [warm_chain(name, values, seed=seed) for seed in range(1, options.chains + 1)]
        table[name], seconds = inefficiencies(name, chains, options.sweeps)
        rate = 1 / table[name].max() / seconds
        print(f"{name}: {seconds * 1e3:.2f} ms a sweep, {rate:.0f} effective draws a second")
    banded = banded_draw_seconds(chains[0])
    print(f"{name}: {rate * banded:.1f} in the {banded * 1e3:.0f} ms of one banded draw")
    print(pd.DataFrame(table).round().to_string())


if __name__ == "__main__":
    main()
