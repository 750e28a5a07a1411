"""The futures strategy on monthly mean prices, and the origins behind its rates."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.data.folder import DataFolder
from oilcast.evaluate.backtest import PROBABILITIES
from oilcast.evaluate.trading import trading_opportunities, trading_tables
from tests.synthetic import daily_prices, monthly_table, write_folder

TABLE = monthly_table()
MONTHS = TABLE.index[:-14]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return DataFolder(write_folder(tmp_path_factory.mktemp("monthly")))


def backtest_of(months, **centres):
    """Forecasts that are sure of these prices (vintage, horizon), when the last price was 1."""
    shape = (1, len(months), 12)
    dims = ("target", "vintage", "horizon")
    quantiles = np.array(list(centres.values()))[:, None, ..., None] + 0 * PROBABILITIES
    variables = {
        "quantiles": (("model", *dims, "probability"), quantiles),
        "benchmark_point": (("benchmark", *dims), np.ones((1, *shape))),
        "inflation": (dims[1:], np.zeros(shape[1:])),
    }
    coords = {"model": list(centres), "target": ["wti"], "benchmark": ["no_change"]}
    coords |= {"vintage": months.to_timestamp().rename(None), "horizon": range(1, 13)}
    return xr.Dataset(variables, coords | {"probability": PROBABILITIES})


def trading(folder, months, **centres):
    table = trading_tables(backtest_of(months, **centres), folder, release_day=10)["trading"]
    return table.query("threshold == 0.5").set_index(["model", "horizon"])


def test_a_contract_is_entered_after_the_vintage_and_left_as_the_nearest(folder):
    rows = trading_opportunities(folder, "wti", MONTHS[60:61], release_day=10).set_index("horizon")
    assert str(MONTHS[60]) == "2000-01" and list(rows.index) == list(range(2, 13))
    entry = TABLE.loc["2000-02", "wti_futures_3"]
    gross_return = TABLE.loc["2000-04", "wti_futures_1"] / entry
    assert rows.loc[3, "monthly_return"] == pytest.approx(gross_return ** (1 / 3) - 1)
    assert rows.loc[3, "spread"] == pytest.approx(np.log(entry / TABLE.loc["2000-02", "wti"]))


def test_an_oracle_wins_and_a_coin_does_not(folder):
    spot = TABLE["wti"].to_numpy()
    origins = np.arange(len(MONTHS))[:, None]
    oracle = spot[origins + np.arange(1, 13)] / spot[origins]
    coin = np.random.default_rng(0).choice([0.1, 10.0], oracle.shape)
    rates = trading(folder, MONTHS, oracle=oracle, coin=coin)
    # The oracle knows the outcome, but not the price at which it will enter.
    assert rates.loc[("oracle", "all"), "hit_rate"] > 0.75
    assert rates.loc[("coin", "all"), "hit_rate"] == pytest.approx(0.5, abs=0.04)
    assert rates.loc[("coin", 3), ["origins", "origins_on_monthly_means"]].tolist() == [154, 154]


@pytest.mark.parametrize("origins", [9, 10])
def test_a_rate_needs_ten_origins_however_many_trades(folder, origins):
    row = trading(folder, MONTHS[:origins], bull=np.full((origins, 12), 10.0)).loc["bull", "all"]
    assert (row["origins"], row["trades"]) == (origins, 11 * origins)
    assert row[["hit_rate", "loss_probability"]].isna().tolist() == [origins < 10] * 2
    assert ("fewer than 10 origins" in row["note"]) == (origins < 10)


def test_monthly_means_serve_only_the_origins_that_have_no_daily_prices(tmp_path):
    daily = daily_prices()[["wti"]]
    futures = {f"wti_futures_{n}": daily.loc["2007":, "wti"] for n in (1, 2, 3)}
    write_folder(tmp_path, daily=daily.assign(**futures))
    ends = pd.date_range("2007-01", "2008-12-31", freq="BME")
    days = {"market": "wti", "contract": ends.to_period("M") + 1, "last_trading_day": ends}
    pd.DataFrame(days).to_csv(tmp_path / "days.csv", index=False)
    rows = trading_opportunities(DataFolder(tmp_path), "wti", MONTHS, release_day=10)
    kinds = rows.groupby(MONTHS[rows["origin"]])["is_monthly"].mean()
    assert (kinds[:"2006-10"] == 1).all() and (kinds["2006-12":] == 0).all()
    assert len(kinds) == len(MONTHS)
