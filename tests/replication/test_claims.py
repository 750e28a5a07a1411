"""Each kind of verdict on simulated data: it can come out each way, and seldom does by chance."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from oilcast.config.fitting import Likelihood
from oilcast.likelihood.break_studies import build_system
from oilcast.replication.claims import breaks
from oilcast.replication.claims.filters import judge_calmer_since, judge_gains
from oilcast.replication.claims.forecasts import HORIZONS, judge_losses, judge_trades
from oilcast.replication.claims.market import admissible_ratio
from oilcast.replication.claims.verdicts import credible_interval, judge_interval
from oilcast.replication.runs import Unavailable
from tests.synthetic import walk

MONTHS = pd.period_range("1975-01", periods=300, freq="M")
# Each way is a one-sided test at 5%. In 400 samples, that rate has a standard error of 1.1%.
SAMPLES, MOST_BY_CHANCE = 400, 0.085


def forecast_losses(rng, *, noise, benchmark_noise, origins=300):
    """Two forecasts of a random walk whose volatility clusters, each off by a slow error."""
    steps = np.exp(walk(rng, origins + 12, 0.15, 0.9)) * rng.standard_t(8, origins + 12)
    price = steps.cumsum()
    changes = np.column_stack([price[h : h + origins] - price[:origins] for h in HORIZONS])
    tables = []
    for size in (noise, benchmark_noise):
        errors = changes - size * np.sqrt(HORIZONS) * walk(rng, origins, 0.6, 0.8)[:, None]
        tables.append(pd.DataFrame(errors**2, MONTHS[:origins], HORIZONS))
    return tables


def by_losses(rng, edge, origins=300):
    tables = forecast_losses(rng, noise=1 - edge, benchmark_noise=1 + edge, origins=origins)
    return judge_losses(*tables, figure="ratio").verdict


def by_trades(rng, edge):
    price = rng.normal(0, 0.08, 312).cumsum()
    origin, horizon = np.repeat(np.arange(300), 12), np.tile(np.arange(1, 13), 300)
    returns = (price[origin + horizon] - price[origin]) / horizon
    by_chance = np.sign(walk(rng, 300, 1, 0.8))[origin]
    is_informed = rng.random(len(origin)) < abs(edge)
    position = np.where(is_informed, np.sign(edge * returns), by_chance)
    columns = {"origin": origin, "monthly_return": returns, "position": position}
    return judge_trades(pd.DataFrame(columns).assign(is_monthly=False), MONTHS).verdict


def by_gains(rng, edge):
    gains = edge + np.exp(walk(rng, 300, 0.2, 0.9)) * rng.standard_t(5, 300)
    return judge_gains(pd.Series(gains + 30 / 300, MONTHS), added_parameters=30).verdict


def by_regimes(rng, edge):
    index = walk(rng, 300, 1, 0.9) + 5 * edge * np.where(MONTHS.year <= 1987, 1, -1)
    probability = pd.Series(stats.norm.cdf(index), MONTHS)
    return judge_calmer_since(probability, last_turbulent_year=1987).verdict


def by_posterior(rng, edge):
    draws = rng.normal(8 * edge + rng.normal(), 1, 2000)
    interval = credible_interval(draws)
    return judge_interval(interval, claimed="above", neutral=0, figure="", months=MONTHS).verdict


def by_counts(rng, edge):
    accepted = rng.poisson(100 * np.exp(-edge))
    interval = admissible_ratio(1e-4, accepted=accepted, rotations=10**6)
    return judge_interval(interval, claimed="above", neutral=1, figure="", months=MONTHS).verdict


JUDGES = [by_losses, by_trades, by_gains, by_regimes, by_posterior, by_counts]


@pytest.mark.parametrize("judge", JUDGES)
def test_a_strong_effect_holds_and_its_opposite_fails(judge):
    rng = np.random.default_rng(0)
    assert [judge(rng, edge) for edge in (0.8, -0.8)] == ["holds", "fails"]


@pytest.mark.slow
@pytest.mark.parametrize("judge", JUDGES)
def test_no_effect_is_seldom_decided(judge):
    rng = np.random.default_rng(1)
    counts = Counter(judge(rng, 0.0) for _ in range(SAMPLES))
    assert max(counts["holds"], counts["fails"]) <= MOST_BY_CHANCE * SAMPLES


def test_too_few_months_decide_nothing_however_large_the_effect():
    with pytest.raises(Unavailable, match="20 months are too few"):
        by_losses(np.random.default_rng(2), 0.9, origins=20)


def test_the_figure_is_the_mean_of_the_horizons_ratios():
    losses, benchmark = forecast_losses(np.random.default_rng(3), noise=1, benchmark_noise=2)
    losses.iloc[-12:, -1] = np.nan
    evidence = judge_losses(losses, benchmark, figure="ratio")
    expected = (losses[:-12].mean() / benchmark[:-12].mean()).mean()
    assert evidence.interval.estimate == pytest.approx(expected)
    assert evidence.sample == "1975-01:1998-12"


def break_verdict(rng, *, true_sd, tested_sd):
    """An economy whose errors shrink midway, and whose slope breaks after shocks of over 0.22."""
    shocks = 0.05 * rng.standard_t(3, 300)
    shocks[[60, 140, 220]] = 0.4
    price, growth = np.full(300, -1.5), np.zeros(300)
    slope = -0.1
    for t in range(2, 300):
        price[t] = -1.5 + 0.95 * (price[t - 1] + 1.5) + shocks[t]
        slope += rng.normal(0, true_sd) * (abs(shocks[t - 2]) > 0.22)
        error = rng.normal(0, 1.0 if t < 150 else 0.5)
        growth[t] = 0.3 * growth[t - 1] + slope * price[t - 1] + error
    frame = pd.DataFrame({"growth": growth, "price": price}, MONTHS)
    system = build_system(frame, Likelihood(), lags=2, delay=2, presample_months=2)
    test = breaks.bootstrap_break_test(system.regression, rng, threshold=0.22, break_sd=tested_sd)
    return test.verdict


@pytest.mark.slow
@pytest.mark.exhaustive
def test_the_verdict_on_breaks_comes_out_each_way_and_keeps_its_size(monkeypatch):
    monkeypatch.setattr(breaks, "_BOOTSTRAP_SAMPLES", 99)
    rng = np.random.default_rng(4)

    def verdicts(count, **sizes):
        return Counter(break_verdict(rng, **sizes) for _ in range(count))

    assert verdicts(10, true_sd=1.0, tested_sd=1.0)["holds"] >= 8
    assert verdicts(10, true_sd=0.0, tested_sd=2.0)["fails"] >= 8
    without_breaks = verdicts(SAMPLES, true_sd=0.0, tested_sd=0.083)
    assert without_breaks["holds"] <= MOST_BY_CHANCE * SAMPLES < without_breaks["undecided"]
    assert verdicts(SAMPLES, true_sd=0.083, tested_sd=0.083)["fails"] <= MOST_BY_CHANCE * SAMPLES
