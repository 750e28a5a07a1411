"""Each statistic against an independent value, and each test's size under its null."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, signal, stats
from statsmodels.stats.sandwich_covariance import weights_uniform

from oilcast.combine.predictive import Predictive
from oilcast.evaluate import calibration, convergence, record
from oilcast.evaluate.accuracy_tests import diebold_mariano, giacomini_white, pesaran_timmermann
from oilcast.evaluate.cells import Undefined
from oilcast.evaluate.events import event_scores
from oilcast.evaluate.point import accuracy, confidence_p_values


def overlapping(rng, n, h):
    return np.convolve(rng.normal(size=n + h - 1), np.ones(h) / h**0.5, "valid")


def persistent(rng, shape, rho):
    return signal.lfilter([1], [1, -rho], rng.normal(size=shape))


def test_diebold_mariano_is_a_hac_t_test_with_harveys_factor():
    d = overlapping(np.random.default_rng(0), 80, 4) - 0.3
    assert diebold_mariano(d, 1) == pytest.approx(
        stats.ttest_1samp(d, 0, alternative="less").pvalue
    )
    fit = sm.OLS(d, np.ones(80)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 3, "kernel": weights_uniform}
    )
    assert diebold_mariano(d, 4) == pytest.approx(
        stats.t.cdf(fit.tvalues[0] * np.sqrt((73 + 12 / 80) / 80), 79)
    )


def test_giacomini_white_is_n_times_an_uncentred_r_squared():
    d = persistent(np.random.default_rng(1), 100, 0.2)
    fit = sm.OLS(np.ones(99), np.column_stack([d[1:], d[1:] * d[:-1]])).fit()
    assert giacomini_white(d, 1) == pytest.approx(stats.chi2.sf(99 - fit.ssr, 2))


def test_pesaran_timmermann_without_lags_is_the_contingency_test():
    rng = np.random.default_rng(2)
    happened = rng.random(200) < 0.5
    predicted = happened ^ (rng.random(200) < 0.42)
    statistic = stats.chi2_contingency(pd.crosstab(happened, predicted), correction=False).statistic
    assert pesaran_timmermann(predicted, happened, 0) == pytest.approx(
        stats.norm.sf(np.sqrt(statistic * 199 / 200))
    )


def test_pit_tests_by_value():
    pits = stats.norm.cdf(persistent(np.random.default_rng(3), 150, 0.15))
    oracle = stats.goodness_of_fit(stats.uniform, pits, known_params={"loc": 0, "scale": 1}, rng=0)
    assert calibration.anderson_darling_statistic(pits) == pytest.approx(oracle.statistic)
    assert calibration.anderson_darling(pits) == pytest.approx(oracle.pvalue, abs=0.02)
    assert calibration.chi_squared(pits) == pytest.approx(
        stats.chisquare(np.bincount((pits * 8).astype(int))).pvalue
    )
    assert calibration.ljung_box(pits) == pytest.approx(
        sm.stats.acorr_ljungbox(pits, [4])["lb_pvalue"].item()
    )
    z = stats.norm.ppf(pits)
    ratio = 2 * (sm.tsa.ARIMA(z, order=(1, 0, 0)).fit().llf - stats.norm.logpdf(z).sum())
    assert calibration.berkowitz(pits) == pytest.approx(stats.chi2.sf(ratio, 3), rel=1e-3)


NULLS = {
    "dm, h=1": lambda rng: diebold_mariano(rng.normal(size=60), 1),
    "dm, h=6": lambda rng: diebold_mariano(overlapping(rng, 300, 6), 6),
    "gw, h=1": lambda rng: giacomini_white(rng.normal(size=300), 1),
    "gw, h=3": lambda rng: giacomini_white(overlapping(rng, 600, 3), 3),
    "pt": lambda rng: pesaran_timmermann(*(rng.normal(size=(2, 300)) > 0)),
    "pt, dependent": lambda rng: pesaran_timmermann(*(persistent(rng, (2, 300), 0.85) > 0)),
    **{
        name: lambda rng, test=test: test(rng.random(200))
        for name, (test, _) in calibration.TESTS.items()
    },
}


@pytest.mark.parametrize("name", NULLS)
def test_size_at_five_percent(name):
    rng = np.random.default_rng(4)
    p_values = [NULLS[name](rng) for _ in range(2000)]
    assert 0.03 < np.mean([not isinstance(p, Undefined) and p < 0.05 for p in p_values]) < 0.07


def test_subsamples_keep_the_size_that_overlap_destroys():
    rng = np.random.default_rng(5)
    samples = [stats.norm.cdf(overlapping(rng, 300, 6)) for _ in range(500)]
    naive, bounded = (
        np.mean(
            [calibration.p_value(calibration.anderson_darling, 4, s, step) < 0.05 for s in samples]
        )
        for step in (1, 6)
    )
    assert bounded < 0.06 and naive > 0.25


def test_the_confidence_set_keeps_equals_and_drops_the_worse():
    rng = np.random.default_rng(6)
    rejected = [
        min(confidence_p_values(pd.DataFrame(rng.normal(size=(120, 3))), 1).values()) < 0.1
        for _ in range(150)
    ]
    assert 0.04 < np.mean(rejected) < 0.2
    losses = pd.DataFrame(
        rng.normal(size=(200, 2)) + np.array([0, 1]), columns=["good", "bad"]
    ).assign(twin=lambda f: f["good"])
    assert confidence_p_values(losses, 1) == {"good": 1, "bad": 0, "twin": 1}


def test_density_scores_of_a_weighted_normal():
    x = np.linspace(-7, 7, 40_001)
    forecast, y = Predictive.of(x[None, None], stats.norm.pdf(x)), np.array([[0.8]])
    quantiles = forecast.quantiles((np.arange(100) + 0.5) / 100)
    exact = 0.8 * (2 * stats.norm.cdf(0.8) - 1) + 2 * stats.norm.pdf(0.8) - np.pi**-0.5
    tails = integrate.quad(
        lambda p: (
            2 * ((stats.norm.ppf(p) > 0.8) - p) * (stats.norm.ppf(p) - 0.8) * (2 * p - 1) ** 2
        ),
        0,
        1,
    )[0]
    assert record.crps(forecast, y).item() == pytest.approx(exact, rel=1e-5)
    assert record.tail_crps(quantiles, y).item() == pytest.approx(tails, rel=0.01)
    assert record.log_score(forecast, quantiles, y).item() == pytest.approx(
        stats.norm.logpdf(0.8), abs=0.01
    )
    assert forecast.below(y).item() == pytest.approx(stats.norm.cdf(0.8), abs=1e-3)
    assert forecast.below(y + 99).item() == 1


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
    same, always_up = accuracy(last, last, outcome, 1), accuracy(last + 1, last, outcome, 1)
    assert same["mspe_ratio"] == 1
    reasons = {
        "identical": same["dm_p"],
        "no direction": same["success_ratio"],
        "never changes": always_up["pt_p"],
        "not positive": diebold_mariano(np.tile([1.0, -1.1], 20), 2),
        "too few": diebold_mariano(rng.normal(size=20), 12),
        "no outcomes": accuracy(last[:0], last[:0], last[:0], 1)["mspe_ratio"],
        "exactly 0 or 1": calibration.berkowitz(np.append(rng.random(30), 1)),
        "exactly 0": calibration.anderson_darling(np.append(rng.random(30), 0)),
        "never occurs": event_scores(rng.random(30), np.zeros(30, bool))["kuipers"],
    }
    for words, figure in reasons.items():
        assert words in figure.reason
