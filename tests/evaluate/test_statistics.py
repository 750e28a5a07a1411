"""Each statistic against an independent value, and each test's size under its null."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, signal, stats
from statsmodels.stats.sandwich_covariance import weights_uniform

from oilcast.combine.densities import student_log_density
from oilcast.combine.predictive import Predictive, linear_pool
from oilcast.evaluate import accuracy_tests as tests
from oilcast.evaluate import calibration, convergence, scoring_rules, thesis_tests
from oilcast.evaluate.events import event_scores
from oilcast.evaluate.overlap import Spans
from oilcast.evaluate.point import accuracy_against_no_change
from tests.evaluate.nulls import rejection_rates


def overlapping(rng, n, h):
    return np.convolve(rng.normal(size=n + h - 1), np.ones(h) / h**0.5, "valid")


def monthly(count, horizon=1):
    return Spans(np.arange(count), horizon)


def persistent(rng, shape, rho):
    return signal.lfilter([1], [1, -rho], rng.normal(size=shape))


def test_the_thesiss_diebold_mariano_is_a_hac_t_test_with_harveys_factor():
    d = overlapping(np.random.default_rng(0), 80, 4) - 0.3
    assert thesis_tests.diebold_mariano(d, 1) == pytest.approx(
        stats.ttest_1samp(d, 0, alternative="less").pvalue
    )
    fit = sm.OLS(d, np.ones(80)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 3, "kernel": weights_uniform}
    )
    assert thesis_tests.diebold_mariano(d, 4) == pytest.approx(
        stats.t.cdf(fit.tvalues[0] * np.sqrt((73 + 12 / 80) / 80), 79)
    )


def test_the_thesiss_giacomini_white_is_n_times_an_uncentred_r_squared():
    d = persistent(np.random.default_rng(1), 100, 0.2)
    fit = sm.OLS(np.ones(99), np.column_stack([d[1:], d[1:] * d[:-1]])).fit()
    assert thesis_tests.giacomini_white(d, 1) == pytest.approx(stats.chi2.sf(99 - fit.ssr, 2))


def test_the_thesiss_pesaran_timmermann_without_lags_is_the_contingency_test():
    rng = np.random.default_rng(2)
    happened = rng.random(200) < 0.5
    predicted = happened ^ (rng.random(200) < 0.42)
    statistic = stats.chi2_contingency(pd.crosstab(happened, predicted), correction=False).statistic
    assert thesis_tests.pesaran_timmermann(predicted, happened, max_lags=0) == pytest.approx(
        stats.norm.sf(np.sqrt(statistic * 199 / 200))
    )


def test_pit_tests_by_value():
    pits = stats.norm.cdf(persistent(np.random.default_rng(3), 150, 0.15))
    oracle = stats.goodness_of_fit(stats.uniform, pits, known_params={"loc": 0, "scale": 1}, rng=0)
    spans, z = monthly(150), stats.norm.ppf(pits)
    found = calibration.calibration_p_values(pits, spans)
    assert calibration.anderson_darling(pits, spans) == pytest.approx(oracle.statistic)
    counted = stats.chisquare(np.bincount((pits * 8).astype(int)))
    assert calibration.chi_squared(pits, spans) == pytest.approx(counted.statistic)
    box = sm.stats.acorr_ljungbox(pits, [4]).iloc[0]
    assert calibration.ljung_box(pits, spans) == pytest.approx(box["lb_stat"])
    ratio = 2 * (sm.tsa.ARIMA(z, order=(1, 0, 0)).fit().llf - stats.norm.logpdf(z).sum())
    assert calibration.berkowitz(pits, spans) == pytest.approx(ratio, rel=0.03)
    exact = [oracle.pvalue, counted.pvalue, stats.chi2.sf(ratio, 3), box["lb_pvalue"]]
    assert list(found.values()) == pytest.approx(exact, abs=0.03)


def test_an_outcome_beyond_all_draws_has_a_p_value():
    pits = np.append(np.random.default_rng(0).random(99), 1.0)
    assert all(0.05 < p <= 1 for p in calibration.calibration_p_values(pits, monthly(100)).values())


def test_forecasts_that_do_not_overlap_get_the_plain_t_test():
    d = np.random.default_rng(0).normal(-0.2, 1, 40)
    plain = stats.ttest_1samp(d, 0, alternative="less").pvalue
    assert tests.diebold_mariano(d, Spans(3 * np.arange(40), 3)) == pytest.approx(plain)
    assert tests.diebold_mariano(d, monthly(40, 3)) != pytest.approx(plain)


def test_diebold_mariano_with_overlap_by_hand():
    d, spans = np.tile([1.0, -1.1], 20), monthly(40, 2)  # The thesis's variance is negative here.
    angles = np.pi * np.outer(np.arange(1, 14), np.arange(40) + 0.5) / 40
    variance = np.mean((np.sqrt(2 / 40) * np.cos(angles) @ d) ** 2)
    assert (
        spans.degrees_of_freedom == 13
        and "not positive" in thesis_tests.diebold_mariano(d, 2).reason
    )
    expected = stats.t.cdf(d.mean() / np.sqrt(variance / 40), 13)
    assert tests.diebold_mariano(d, spans) == pytest.approx(expected)


def test_clark_west_one_month_ahead_is_the_test_of_its_adjusted_losses():
    last, point, outcome = np.random.default_rng(1).normal(size=(3, 4000)) * [[0], [1], [1]]
    adjusted = (last - outcome) ** 2 - (point - outcome) ** 2 + (point - last) ** 2
    expected = stats.ttest_1samp(adjusted, 0, alternative="greater").pvalue
    found = tests.clark_west(point, last, outcome[:, None], monthly(4000))
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_every_test_holds_its_size_on_realistic_markets():
    """A short version of benchmarks/sizes.py: each rate is over designs and kinds of forecast."""
    designs = [("monthly", 100, 1), ("monthly", 100, 12), ("gaps", 150, 6), ("quarterly", 100, 12)]
    rates = pd.concat([rejection_rates(250, *design) for design in designs]).groupby(level=0).mean()
    assert 0.02 < rates.pop("90% set") <= 0.15
    assert len(rates) == 8 and rates.between(0.02, 0.09).all(), rates


@pytest.mark.parametrize("horizon", [1, 6, 24])
def test_size_on_overlapping_normal_losses(horizon):
    rng, spans = np.random.default_rng(4), monthly(200, horizon)
    samples = [overlapping(rng, 200, horizon) for _ in range(1000)]
    for test in (tests.diebold_mariano, tests.giacomini_white):
        assert 0.02 < np.mean([test(d, spans) < 0.05 for d in samples]) < 0.09, test


def test_every_test_has_power():
    rates = rejection_rates(40, "monthly", 300, 3, skill=0.5).droplevel(1)
    assert (rates.drop("ljung_box") > 0.5).all(), rates


def test_the_confidence_set_drops_the_worse():
    losses = np.random.default_rng(6).normal(size=(200, 2)) + np.array([0, 1])
    losses = pd.DataFrame(losses, columns=["good", "bad"]).assign(twin=lambda f: f["good"])
    assert tests.model_confidence_set(losses, monthly(200)) == {
        "good": 1,
        "bad": 1 / 5000,
        "twin": 1,
    }


@pytest.mark.parametrize("outcome", [0.3, -2.5, 6, -15])
def test_log_scores_reach_into_fat_tails(outcome):
    law, y = stats.t(6), np.array([[outcome]])
    drawn = Predictive.from_draws(law.ppf((np.arange(1000) + 0.5) / 1000)[None, None], np.ones(1))
    assert drawn.log_density(y).item() == pytest.approx(law.logpdf(outcome), abs=0.15)
    known = [
        Predictive(
            drawn.draws, drawn.weights, drawn.point, student_log_density(0 * y, 1 + 0 * y, degrees)
        )
        for degrees in (6, np.inf)
    ]
    pooled = linear_pool(known, np.array([0.25, 0.75])[:, None, None]).log_density(y).item()
    assert pooled == pytest.approx(np.log(0.25 * law.pdf(outcome) + 0.75 * stats.norm.pdf(outcome)))


def test_a_chain_that_never_moves_is_stuck():
    chains = np.random.default_rng(0).normal(size=(2, 2, 200))
    chains[1] = 3.0
    table = convergence.diagnose(["free", "stuck"], chains)
    assert list(table["converged"]) == [True, False] and "stuck" in table["note"][1]
    assert table["ess_bulk"].isna().tolist() == [False, True]


def test_density_scores_of_a_weighted_normal():
    x = np.linspace(-7, 7, 40_001)
    forecast, y = Predictive.from_draws(x[None, None], stats.norm.pdf(x)), np.array([[0.8]])
    quantiles = forecast.quantiles((np.arange(100) + 0.5) / 100)
    exact = 0.8 * (2 * stats.norm.cdf(0.8) - 1) + 2 * stats.norm.pdf(0.8) - np.pi**-0.5
    tails = integrate.quad(
        lambda p: (
            2 * ((stats.norm.ppf(p) > 0.8) - p) * (stats.norm.ppf(p) - 0.8) * (2 * p - 1) ** 2
        ),
        0,
        1,
    )[0]
    assert scoring_rules.crps(forecast, y).item() == pytest.approx(exact, rel=1e-5)
    assert scoring_rules.tail_crps(quantiles, y).item() == pytest.approx(tails, rel=0.01)
    assert forecast.log_density(y).item() == pytest.approx(stats.norm.logpdf(0.8), abs=0.01)
    assert forecast.probability_below(y).item() == pytest.approx(stats.norm.cdf(0.8), abs=1e-3)
    assert forecast.probability_below(y + 99).item() == 1


def test_event_scores_by_hand():
    scores = event_scores(np.array([0.9, 0.9, 0.9, 0.1, 0.1]), np.array([1, 1, 0, 0, 0], bool))
    expected = {
        "hit_rate": 0.8,
        "kuipers": 1 - 1 / 3,
        "symmetric_bet": (4 * (1 / 0.52 - 1) - 1) / 5,
        "asymmetric_bet": (2 * 1.5 - 1) / 5,
        "brier": (4 * 0.01 + 0.81) / 5,
        "uncertainty": 0.24,
        "reliability": (3 * (0.9 - 2 / 3) ** 2 + 2 * 0.01) / 5,
        "resolution": (3 * (2 / 3 - 0.4) ** 2 + 2 * 0.16) / 5,
        "within_bins": 0,
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


def test_convergence_diagnostics_by_value():
    from arviz_stats.base import array_stats

    rng = np.random.default_rng(7)
    chains = persistent(rng, (400, 2, 4000), 0.6)
    assert np.mean(convergence.spectral_variance(chains) / chains.var(axis=-1)) == pytest.approx(
        4, rel=0.08
    )
    assert 0.03 < np.mean(np.abs(convergence.geweke_z(chains)) > 1.96) < 0.11
    apart = chains[:1] + np.array([[0], [1]])
    assert convergence.psrf(apart) == pytest.approx(array_stats.rhat(apart, method="identity"))
    assert convergence.multivariate_psrf(apart) ** 2 - 1 == pytest.approx(
        1.5 * (convergence.psrf(apart)[0] ** 2 - 1), rel=1e-3
    )


def test_what_cannot_be_computed_has_a_reason():
    rng = np.random.default_rng(8)
    last, outcome = rng.uniform(1, 2, (2, 50))
    same, always_up = (
        accuracy_against_no_change(point, last, outcome, monthly(50)) for point in (last, last + 1)
    )
    assert same["mspe_ratio"] == 1
    reasons = {
        "identical": same["dm_p"],
        "no direction": same["success_ratio"],
        "never changes": always_up["pt_p"],
        "too few": tests.diebold_mariano(rng.normal(size=20), monthly(20, 12)),
        "no outcomes": accuracy_against_no_change(last[:0], last[:0], last[:0], monthly(0))[
            "mspe_ratio"
        ],
        "constant": calibration.calibration_p_values(np.ones(30), monthly(30))["ljung_box"],
        "never occurs": event_scores(rng.random(30), np.zeros(30, bool))["kuipers"],
    }
    for words, statistic in reasons.items():
        assert words in statistic.reason


@pytest.mark.parametrize(("chain_count", "draws"), [(1, 40), (2, 41), (3, 200)])
def test_rhat_and_effective_draws_are_those_of_arviz(chain_count, draws):
    from arviz_stats.base import array_stats

    rng = np.random.default_rng(0)
    noise = rng.normal(size=(4, chain_count, draws))
    unequal_scales = noise[1] * (1 + np.arange(chain_count))[:, None]
    chains = np.stack([noise[0].cumsum(axis=-1), unequal_scales, noise[2].round(), noise[3] > 0])
    table = convergence.diagnose(["walk", "scales", "ties", "binary"], chains)
    compared = chains if chain_count > 1 else chains.reshape(4, 2, -1)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(table["rhat"], array_stats.rhat(compared), rtol=1e-12)
    np.testing.assert_allclose(table["ess_bulk"], array_stats.ess(chains), rtol=1e-10)
