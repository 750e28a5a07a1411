"""Inefficiency factors of the Bayesian VARs, and what their slowest quantity costs."""

import time

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.common import arguments, market_values, warm_chain
from benchmarks.sweep import banded_draw_seconds
from oilcast.config.load import configured
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.var import PRICE_POSITION
from oilcast.models.var_chain import Chain
from oilcast.plan.registry import build_model

_THIN = 2  # Every second sweep is stored, to halve the memory.


def inefficiency_factors(name: str, chains: list[Chain], *, sweeps: int) -> tuple[pd.Series, float]:
    """Run the chains of a model, and return their inefficiency factors and the seconds of a sweep.

    A factor is the number of sweeps for each effective draw, for the worst quantity in a group of
    parameters. It comes from Geyer's sequence across the chains, which no window caps.
    """
    total_sweeps = sweeps * len(chains)
    started = time.process_time()
    runs = [chain.run(sweeps // _THIN, thin=_THIN) for chain in chains]
    seconds_per_sweep = (time.process_time() - started) / total_sweeps

    model = build_model(name, configured())
    used = used_columns(chains[0].data)
    groups_by_chain = []
    for draws in runs:
        groups = model.watched(draws, focus=PRICE_POSITION)
        groups["constants"] = draws.constant[:, used]
        groups["last_coefficients"] = (draws.constant + draws.last_drift)[:, used]
        groups_by_chain.append(groups)
    factors = {}
    for group in groups_by_chain[0]:
        by_chain = [np.atleast_2d(groups[group].T) for groups in groups_by_chain]
        values = np.stack(by_chain, axis=1)  # (quantity, chain, draw)
        factors[group] = total_sweeps / array_stats.ess(values, method="bulk").min()
    return pd.Series(factors), seconds_per_sweep


def main() -> None:
    """Print each model's effective draws a second, and then a table of inefficiency factors."""
    options = arguments(__doc__, sweeps=6000, lags=12, chains=4)
    values = market_values(options)
    table = {}
    for family in ("bvar", "sv", "tvp", "tvp_sv", "tvp_smss", "tvp_sv_smss"):
        name = f"{family}-{options.lags}"
        chains = [warm_chain(name, values, seed=seed) for seed in range(1, options.chains + 1)]
        factors, seconds = inefficiency_factors(name, chains, sweeps=options.sweeps)
        table[name] = factors
        rate = 1 / factors.max() / seconds
        print(f"{name}: {seconds * 1e3:.2f} ms a sweep, {rate:.0f} effective draws a second")
    # The banded draw is timed for the last model, the thesis's largest.
    banded = banded_draw_seconds(chains[0])
    print(f"{name}: {rate * banded:.1f} in the {banded * 1e3:.0f} ms of one banded draw")
    print(pd.DataFrame(table).round().to_string())


if __name__ == "__main__":
    main()
