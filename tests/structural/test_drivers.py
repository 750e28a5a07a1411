"""The split of a price's change into dollars by cause."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oilcast.report.cents import round_keeping_total
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.chains import pool_draws
from oilcast.structural.design import Design
from oilcast.structural.drivers import Span, driver_table, recent_spans
from oilcast.structural.unpublished import redraw_unpublished_shocks
from oilcast.structural.volatility import VolatilityDraws
from tests.structural.market import (
    DEVIATION,
    IMPACT,
    SHOCKS,
    SLOPES,
    accumulate,
    impacts_from_the_prior,
    market_of,
    task,
)

LAST = pd.Period("2009-08")
LATE = {"production_growth": 3, "rea": 1, "inventory_change": 4}


def true_draws(market, count=1, volatility=None):
    design = Design.from_vintage(market, task(lags=1, seasonal_dummies=False).options)
    coefficients = np.column_stack([SLOPES, np.zeros(4)])
    repeated = [np.repeat([array], count, axis=0) for array in (IMPACT * DEVIATION, coefficients)]
    return StructuralDraws(design, *repeated, volatility)


def prices_of(market):
    real = market.to_frame()["real_rac"]
    cpi = 60 * 1.002 ** np.arange(len(real))
    premium = 1.1 + 0.05 * np.sin(np.arange(len(real)))
    return pd.DataFrame({"cpi": cpi, "rac": real * cpi, "wti": real * cpi * premium})


def split(draws, market, spans, nowcast_months=None):
    return driver_table(
        draws,
        prices_of(market),
        spans,
        np.random.default_rng(0),
        shock_names=SHOCKS,
        nowcast_months=nowcast_months or {},
    )


def true_dollars(impact, shocks, prices, span):
    """Each shock's part of WTI's change, from a history in which it is the only one."""
    alone = [accumulate(np.outer(shocks[:, j], impact[:, j]))[:, 2] / 100 for j in range(4)]
    by_shock = pd.DataFrame(np.transpose(alone), prices.index)
    start, end = prices.loc[[span.start, span.end], "wti"]
    logarithmic_mean = (end - start) / np.log(end / start)
    return logarithmic_mean * (by_shock.loc[span.end] - by_shock.loc[span.start]).to_numpy()


def test_at_the_true_parameters_the_parts_are_the_true_ones():
    shocks = DEVIATION * np.random.default_rng(1).normal(size=(60, 4))
    market = market_of(shocks @ IMPACT.T)
    prices = prices_of(market)
    span = Span("one", LAST - 30, LAST - 7)
    table = split(true_draws(market), market, [span]).set_index(["target", "shock"])["dollars"]
    np.testing.assert_allclose(table["wti"][SHOCKS], true_dollars(IMPACT, shocks, prices, span))
    change = np.log(prices.loc[span.end] / prices.loc[span.start])
    dollars = prices.loc[span.end, "wti"] - prices.loc[span.start, "wti"]
    assert table["wti", "inflation"] == pytest.approx(dollars * change["cpi"] / change["wti"])
    assert table["wti", "gap_to_rac"] == pytest.approx(dollars * (1 - change.rac / change.wti))
    assert table["wti", "season_and_trend"] == pytest.approx(0, abs=1e-9)
    assert table["rac", "gap_to_rac"] == 0


def test_the_rows_of_every_pair_of_months_add_up_to_its_change():
    market = market_of(DEVIATION * np.random.default_rng(2).normal(size=(60, 4)) @ IMPACT.T)
    spans = [*recent_spans(LAST), Span("same", LAST - 3, LAST), Span("early", LAST - 99, LAST)]
    spans.append(Span("to June", LAST - 9, LAST - 2))
    table = split(true_draws(market, 50), market, spans, LATE)
    assert list(table["span"].unique()) == ["Last 12 months", "Last 3 months; same", "to June"]
    prices = prices_of(market)
    for (target, start, end), dollars in table.groupby(["target", "start", "end"])["dollars"]:
        assert dollars.sum() == pytest.approx(prices.loc[end, target] - prices.loc[start, target])
    unpublished = table.groupby("span", sort=False).first().filter(like="_from")
    assert unpublished.to_numpy().tolist() == [
        ["2009-06", "2009-08", "2009-05"],
        ["2009-06", "2009-08", "2009-06"],
        ["2009-06", "", "2009-05"],
    ]


def test_unpublished_months_get_their_conditional_distribution_whatever_their_nowcasts():
    market = market_of(DEVIATION * np.random.default_rng(3).normal(size=(30, 4)) @ IMPACT.T)
    draws = true_draws(market, 40_000)
    surprise = draws.shocks[-1, 0] @ draws.impact[0, 2]
    market.series["production_growth"][-1] = 50.0
    redrawn = redraw_unpublished_shocks(
        true_draws(market, 40_000), [1, 1, 0, 1], np.random.default_rng(4)
    )
    loading = (IMPACT * DEVIATION)[2]
    share = loading / (loading @ loading)
    np.testing.assert_allclose(redrawn[-1] @ loading, surprise)
    np.testing.assert_allclose(redrawn[-1].mean(axis=0), share * surprise, atol=0.02)
    np.testing.assert_allclose(
        np.cov(redrawn[-1].T), np.eye(4) - np.outer(share, loading), atol=0.03
    )
    np.testing.assert_allclose(redrawn[:-1], draws.shocks[:-1])


def test_a_large_surprise_widens_the_unpublished_shocks():
    errors = np.zeros((10, 4))
    errors[-1, 2] = 10 * np.linalg.norm((IMPACT * DEVIATION)[2])
    variances = np.tile([1.0] * 9 + [100.0], (5000, 1))
    draws = true_draws(market_of(errors), 5000, VolatilityDraws(variances, *[None] * 5))
    redrawn = redraw_unpublished_shocks(draws, [1, 1, 0, 1], np.random.default_rng(5))
    assert redrawn[-1, :, 3].std() == pytest.approx(10, rel=0.05)  # It does not move the price.


@pytest.mark.slow
def test_the_true_parts_are_inside_the_68_percent_intervals_about_that_often():
    """The truth is drawn from the prior, since the data alone do not identify the shocks."""
    rng = np.random.default_rng(6)
    spans = [Span("published", LAST - 60, LAST - 48), Span("late", LAST - 3, LAST)]
    is_inside = []
    for impact in impacts_from_the_prior(rng, count=3000)[:60]:
        deviations = np.exp(rng.uniform(0, 2, 4))
        shocks = deviations * rng.normal(size=(200, 4)) / np.sqrt(rng.gamma(4, 1 / 4, (200, 1)))
        market = market_of(shocks @ impact.T)
        small = {"lags": 1, "draws": 200, "restarts": 4, "burn_in": 400, "rotations": 0}
        chain = task(market=market, seasonal_dummies=False, dynamic_signs=[], **small)
        draws = pool_draws(chain.problem(market).design, {1: [chain.fit(market, rng)]})
        table = split(draws, market, spans, LATE).query("target == 'wti' and shock in @SHOCKS")
        prices = prices_of(market)
        truth = np.concatenate([true_dollars(impact, shocks, prices, span) for span in spans])
        is_inside.append((table["q16"] <= truth) & (truth <= table["q84"]))
    shares = np.reshape(is_inside, (60, 2, 4)).mean(axis=(0, 2))
    # A market's four parts are dependent, so the standard error is about 0.04.
    np.testing.assert_allclose(shares, 0.68, atol=0.1)


@given(st.lists(st.floats(-200, 200), min_size=3, max_size=7), st.floats(20, 120))
def test_rounded_parts_add_up_to_the_change_in_the_rounded_prices(parts, start):
    parts = pd.Series([*parts, 0.0, 0.004, 0.003])
    total = round(start + parts.sum(), 2) - round(start, 2)
    rounded = round_keeping_total(parts, total=total)
    assert rounded.sum() == pytest.approx(total, abs=1e-9)
    assert (rounded - parts).abs().max() < 0.0151 and rounded.iloc[-3] == 0
