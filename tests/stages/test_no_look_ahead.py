"""Whatever was not yet published at a vintage has no effect on it, in any model or pool."""

import numpy as np
import pandas as pd
import pytest

from oilcast.data.catalogue import publication_lag
from oilcast.plan.planner import make_plan
from oilcast.plan.registry import MODELS, POOL_NAMES
from oilcast.stages.cached_map import in_this_process
from oilcast.stages.fit import run_batch
from oilcast.stages.pool import build_backtest
from tests.synthetic import daily_prices, monthly_table, quick_config, write_folder

LAST = pd.Period("2007-10")
POOLS = [*POOL_NAMES, "bk_inverse_mspe-2"]


def forecasts(path, names, first, disturbed=None):
    """`disturbed` is how many months before their publication lag the data start to differ."""
    table, daily, rng = monthly_table(), daily_prices(), np.random.default_rng(0)
    cpi = pd.DataFrame({m: table["cpi"][: m - 1] + m.month / 100 for m in table.index[-30:]})
    if disturbed is not None:
        for name in table:
            later = table.index > LAST - publication_lag(name, LAST) - disturbed
            table.loc[later, name] *= rng.uniform(0.7, 1.3, later.sum())
        daily[daily.index > LAST.end_time] *= 1.7
        cpi.loc[:, cpi.columns > LAST] *= 1.1
        write_folder(path / "data/releases/2009-01", table * 1.05)
    (write_folder(path / "data", table, daily) / "vintages").mkdir()
    cpi.to_csv(path / "data/vintages/cpi.csv")
    plan = make_plan(
        quick_config(
            data=path / "data",
            out=path,
            models=names,
            vintages=f"{first}:{LAST}",
            seeds=[1],
            vouch_for=list(table),
        )
    )
    for fit in plan.fits:
        assert not run_batch(path, plan.config, plan.archive.vintage(fit.month), [fit])
    backtest = build_backtest(path, plan, in_this_process(path, plan))
    assert set(names) <= set(backtest["model"].values)
    assert backtest["point"].sel(target="rac", horizon=1).notnull().all()
    return backtest[["point", "quantiles", "chance_high", "weight"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("names", "first"), [(list(MODELS), LAST), (POOLS, LAST - 11)], ids=["models", "pools"]
)
def test_unpublished_data_change_no_bit(tmp_path, names, first):
    clean = forecasts(tmp_path / "clean", names, first)
    assert clean.equals(forecasts(tmp_path / "future", names, first, disturbed=0))
    if names is POOLS:
        assert clean["weight"].sel(target="rac", horizon=1).std("vintage").max() > 0.01


def test_the_last_published_month_does_change_every_model(tmp_path):
    names = ["no_change", "month_end", "var-2", "sv-2", "commodity", "futures"]
    clean, moved = (forecasts(tmp_path / str(d), names, LAST, d)["point"] for d in (None, 1))
    assert (clean != moved).sel(target="rac", horizon=1).all()
