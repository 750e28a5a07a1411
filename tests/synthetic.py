"""An invented oil market, in the layout of a data folder."""

import numpy as np
import pandas as pd

from oilcast.config.load import check_config

QUICK = {"sampler": {"burn_in": 10, "draws": 40, "converge": False}, "pools": {"lags": [1, 2]}}


def walk(rng, size, deviation, persistence=0.98):
    values = np.zeros(size)
    for t, shock in enumerate(rng.normal(0, deviation, size)):
        values[t] = persistence * values[t - 1] + shock
    return values


def daily_prices(first="1995-01", last="2008-12", seed=0):
    rng = np.random.default_rng(seed)
    days = pd.bdate_range(first, pd.Period(last).end_time, name="date")
    wti = 40 * np.exp(walk(rng, len(days), 0.018, 0.999))
    return pd.DataFrame({"wti": wti, "brent": wti * np.exp(walk(rng, len(days), 0.004))}, days)


def monthly_table(first="1995-01", last="2008-12", seed=0):
    rng, daily = np.random.default_rng(seed + 1), daily_prices(first, last, seed)
    by_month = daily.groupby(daily.index.to_period("M").rename("month"))
    table = by_month.mean().join(by_month.last().add_suffix("_month_end"))
    n = len(table)

    def around(level, deviation):
        return level * np.exp(walk(rng, n, deviation, 0.9))

    table = table.assign(
        rac=around(0.93 * table["wti"], 0.01),
        cpi=150 * np.exp(np.cumsum(rng.normal(0.002, 0.002, n))),
        production=around(70_000, 0.01),
        rea=walk(rng, n, 8),
        us_crude_stocks=around(900, 0.01),
        us_petroleum_stocks=around(1600, 0.01),
        oecd_petroleum_stocks=around(4000, 0.01),
        gasoline=around(table["wti"] / 35, 0.03),
        heating_oil=around(table["wti"] / 36, 0.03),
        raw_materials=around(80, 0.03),
        us_ip=around(90, 0.005),
    )
    slope = walk(rng, n, 0.003, 0.9)
    for maturity in range(1, 13):
        table[f"wti_futures_{maturity}"] = table["wti"] * np.exp(slope * maturity)
    return table.round(4)


def write_folder(path, table=None, daily=None):
    path.mkdir(parents=True, exist_ok=True)
    (monthly_table() if table is None else table).to_csv(path / "monthly.csv")
    if daily is not None:
        daily.round(4).to_csv(path / "daily.csv")
    return path


def quick_config(**values):
    return check_config(QUICK | values, "test")
