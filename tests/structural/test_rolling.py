"""The structural VAR on rolling windows."""

import numpy as np
import pandas as pd
import pytest

from oilcast.common.errors import InputError
from oilcast.report.structural_section import structural_section
from oilcast.structural.rolling import WindowChain, cut_into_windows, window_table
from oilcast.structural.sampling import sample_prior
from tests.structural.market import (
    DEVIATION,
    IMPACT,
    impacts_from_the_prior,
    market_of,
    simulated,
    task,
)

QUANTILES = [0.16, 0.5, 0.84]


def rolling_table(market, **settings):
    chain = task(market=market, kind=WindowChain, seasonal_dummies=False, **settings)
    tables = []
    for month, window in cut_into_windows(chain, market).items():
        chains = {seed: [chain.fit(window, np.random.default_rng(seed))] for seed in (1, 2)}
        tables.append(window_table(chains, chain.options, last_month=month))
    return pd.concat(tables)


def test_a_window_holds_its_own_months_and_their_lags():
    market = simulated(200)
    windows = cut_into_windows(task(kind=WindowChain, window=100, window_step=49), market)
    assert list(map(str, windows)) == ["2001-06", "2005-07", "2009-08"]
    expected = market.to_frame().loc["1997-02":"2005-07"]
    pd.testing.assert_frame_equal(windows[pd.Period("2005-07")].to_frame(), expected)


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"window": 199}, "needs 201 months"), ({"window": 24, "lags": 12}, "must be at least")],
)
def test_a_window_that_cannot_be_fitted_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        cut_into_windows(task(kind=WindowChain, **settings), simulated(200))


@pytest.mark.slow
def test_an_elasticity_that_halves_midway_shows_in_the_windows():
    shocks = DEVIATION * np.random.default_rng(1).normal(size=(481, 4))
    before = IMPACT.copy()
    before[3, 0] = 1.0
    after = before.copy()
    after[2, 0] *= 2  # The same loss of supply moves the price twice as far.
    market = market_of(np.vstack([shocks[:241] @ before.T, shocks[241:] @ after.T]))
    table = rolling_table(market, window=180, window_step=60, draws=1000, restarts=4)
    rows = table[table["elasticity"] == "production"]
    early, late = rows.iloc[:2], rows.iloc[-2:]
    assert early["q84"].max() < late["q16"].min()
    assert late["q50"].mean() / early["q50"].mean() == pytest.approx(0.5, abs=0.15)


@pytest.mark.slow
def test_the_prior_is_that_of_independent_draws():
    chain = task(draws=20_000, restarts=10)
    problem = chain.problem(simulated())
    rng = np.random.default_rng(2)
    ours = sample_prior(problem, chain.options, rng, specification="I")
    independent = impacts_from_the_prior(rng, count=10_000)
    for shock, tolerance in ((0, 0.02), (1, 0.001), (2, 0.001)):
        ratios = [impact[:, 0, shock] / impact[:, 2, shock] for impact in (ours, independent)]
        np.testing.assert_allclose(*(np.quantile(r, QUANTILES) for r in ratios), atol=tolerance)


@pytest.mark.slow
def test_a_window_that_meets_no_restrictions_is_named_and_stops_nothing():
    never = [{"variable": "real_rac", "shock": "flow_supply", "sign": "negative"}]
    table = rolling_table(simulated(120), window=100, window_step=50, dynamic_signs=never)
    table = table.assign(specification="I", supply_bound=0.0258)
    section = structural_section({"elasticities_rolling": table})
    assert section.findings == [
        "The restrictions could not be met in the windows that end in 2009-08."
    ]
