"""Paths, responses and variance shares, against known truths and statsmodels."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

import oilcast
from oilcast.common.quantiles import RunningQuantiles
from oilcast.models.var_forms import ReducedForm
from tests.commands import call, succeeded

MONTHS = pd.period_range("1980-01", periods=400, freq="M", name="month")
LATE = np.arange(len(MONTHS)) >= 200
BREAKS = {"a: a lag 1": np.where(LATE, 0.7, 0.2), "b: volatility": np.where(LATE, 50.0, 20.0)}
STILL = {"a: b lag 1": 0.0, "b: a lag 1": 10.0, "b: b lag 1": 0.4, "a: volatility": 1.0}


def simulated(seed, slope=BREAKS["a: a lag 1"], volatility=BREAKS["b: volatility"]):
    """The errors are correlated and the units unlike, so that no other form would pass."""
    rng, values = np.random.default_rng(seed), np.zeros((len(MONTHS), 2))
    for t, (first, second) in enumerate(rng.normal(size=(len(MONTHS) - 1, 2)), 1):
        a, b = values[t - 1]
        error = 12 * first + np.sqrt(volatility[t] ** 2 - 144) * second
        values[t] = slope[t] * a + first, 300 + 10 * a + 0.4 * b + error
    return pd.DataFrame(values, MONTHS, ["a", "b"])[10:]


def without_breaks(seed):
    return simulated(seed, np.full(len(MONTHS), 0.9), np.full(len(MONTHS), 20.0))


def fitted_paths(name, frame, **prior):
    settings = {"sampler.draws": 200, "prior": prior}
    return oilcast.fit(name, frame, settings=settings)["paths"].to_dataset()


def share_covered(paths, quantity, truth):
    """The share of months in which the 68% credible interval contains the true value."""
    interval = paths.sel(quantity=quantity)
    truth = np.resize(truth, len(MONTHS))[11:]
    return float(((interval["q16"] <= truth) & (truth <= interval["q84"])).mean())


@pytest.mark.slow
def test_credible_intervals_cover_paths_that_are_drawn_from_the_prior():
    """A credible interval holds its share only on average over the prior, so the truths follow it.

    Here the prior on a coefficient's monthly step is exponential with mean 0.01, cut off at 0.02.
    The model halves the variances in these keys, since all its coefficients share the drift.
    """
    prior = {"drift_shrinkage": [100, 2 * 100 * 0.01**2], "largest_drift": np.sqrt(2) * 0.02}
    step_prior = stats.truncexpon(b=0.02 / 0.01, scale=0.01)
    shares = []
    for seed in range(36):  # One sample's share has a standard deviation near 0.2.
        rng = np.random.default_rng(100 + seed)
        steps = rng.normal(size=(2, len(MONTHS)))
        slope = np.cumsum(step_prior.rvs(random_state=rng) * steps[0])
        log_variance = np.cumsum(0.15 * steps[1])
        volatility = np.sqrt(144 + 40**2 * np.exp(log_variance))  # 144 is shared with a's error.
        paths = fitted_paths("tvp_sv-1", simulated(seed, slope, volatility), **prior)
        truths = {"a: a lag 1": slope, "b: volatility": volatility}
        shares.append({name: share_covered(paths, name, truth) for name, truth in truths.items()})
    coverage = pd.DataFrame(shares).mean()
    assert coverage["a: a lag 1"] == pytest.approx(0.68, abs=0.1)
    assert coverage["b: volatility"] == pytest.approx(0.68, abs=0.1)


@pytest.mark.slow
def test_a_sudden_break_is_found_but_smoothed_and_a_constant_stays_flat():
    shares = []
    swings = []
    for seed in range(12):
        paths = fitted_paths("tvp_sv_smss-1", simulated(seed))
        truths = BREAKS | STILL
        shares.append({name: share_covered(paths, name, truth) for name, truth in truths.items()})
        swings.append(np.ptp(paths["q50"].sel(quantity=["a: a lag 1", "b: b lag 1"]).values, 1))
    broken, constant = np.median(swings, axis=0)
    assert broken == pytest.approx(0.5, abs=0.15) and constant < 0.03

    coverage = pd.DataFrame(shares).mean()
    # A constant is covered in all months or in none, so twelve samples need the four pooled.
    assert coverage[list(STILL)].mean() == pytest.approx(0.68, abs=0.1)
    # A jump is no random walk, so 68% is not to be expected of these two. docs/vars.md states the
    # limit: the volatility's interval is cautious, and the coefficient's too narrow.
    assert coverage["b: volatility"] > 0.68
    assert 0.4 < coverage["a: a lag 1"] < 0.68


def test_least_squares_responses_and_shares_are_statsmodels():
    frame = simulated(1)
    fitted, theirs = oilcast.fit("var-3", frame), VAR(frame.to_numpy()).fit(3)
    ours, irf = fitted["responses"].to_dataset().isel(month=0), theirs.irf(24)
    np.testing.assert_allclose(ours["response"], irf.orth_irfs, atol=1e-9)
    np.testing.assert_allclose(ours["share"], theirs.fevd(25).decomp.swapaxes(0, 1), atol=1e-9)
    half_width = (ours["response_q84"] - ours["response_q16"]) / 2
    np.testing.assert_allclose(half_width[:3], irf.stderr(orth=True)[:3], rtol=0.2, atol=1e-9)
    last = fitted["paths/q50"].sel(month=str(MONTHS[-1]))
    for row, term in enumerate(["intercept", "a lag 1", "b lag 1", "a lag 2"]):
        gap = last.sel(quantity=f"b: {term}") - theirs.params[row, 1]
        assert abs(gap) < 0.2 * theirs.stderr[row, 1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bvar-1", "robust_var-1"])
def test_constant_bayesian_vars_agree_with_least_squares(name):
    frame = without_breaks(2)
    fitted, theirs = oilcast.fit(name, frame), VAR(frame.to_numpy()).fit(1)
    ours = fitted["responses/response"].isel(month=-1)
    irf = theirs.irf(3)  # Shrinkage may move an estimate by about its standard error.
    assert (np.abs(ours[:4] - irf.orth_irfs) <= 1.5 * irf.stderr(orth=True) + 1e-9).all()
    forecast = oilcast.forecast(fitted).query("horizon == 3")
    np.testing.assert_allclose(forecast["q50"], theirs.forecast(frame.values[-1:], 3)[2], atol=8)
    half_width, deviation = (forecast["q84"] - forecast["q16"]) / 2, theirs.mse(3)[2].diagonal()
    np.testing.assert_allclose(half_width, np.sqrt(deviation), rtol=0.2)


def test_iterating_advances_every_lag():
    frame = simulated(3)
    theirs = VAR(frame.to_numpy()).fit(3)
    form = ReducedForm(theirs.params.T[None], np.eye(2)[None])
    ours = form.iterate(frame.values[-3:], np.zeros((1, 9, 2)))[0]
    np.testing.assert_allclose(ours, theirs.forecast(frame.values[-3:], 9))


def test_responses_are_those_of_the_dates_picked():
    settings = {"paths.dates": ["1985-01", "2010-01"], "horizons": 6}
    fitted = oilcast.fit("tvp_sv_smss-1", simulated(4), settings=settings)
    own = fitted["responses/response"].sel(series="a", shock="a")
    assert list(own["month"]) == settings["paths.dates"] and own.sizes["horizon"] == 7
    assert (own[:, 1] / own[:, 0]).values == pytest.approx([0.2, 0.7], abs=0.15)
    figure = oilcast.plot(fitted, "var_responses", date="2010-01", shock="a")
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), own[1])
    with pytest.raises(oilcast.InputError, match="1970-01 is outside the months fitted"):
        oilcast.fit("sv-1", simulated(4), settings={"paths.dates": ["1970-01"]})


@pytest.mark.slow
def test_the_command_writes_paths_and_figures(tmp_path):
    simulated(5).to_csv(tmp_path / "mine.csv")
    succeeded(call("fit", "sv-1", tmp_path / "mine.csv", "--columns", "a,b", "--out", tmp_path))
    paths = pd.read_csv(tmp_path / "tables/paths.csv")
    assert list(paths)[:6] == ["model", "quantity", "month", "q16", "q50", "q84"]
    median = paths.set_index(["quantity", "month"])["q50"]["b: volatility"]
    assert [median[:150].mean(), median[-150:].mean()] == pytest.approx([20, 50], rel=0.15)
    assert (tmp_path / "figures/volatility_paths.pdf").is_file()


@pytest.mark.parametrize("law", ["normal", "lognormal", "standard_t"])
def test_running_quantiles_are_those_of_the_draws(law):
    draws = getattr(np.random.default_rng(1), law)(3, size=(1000, 5, 8))
    draws[:, 0, 0], running = 7.0, RunningQuantiles()
    for draw in draws:
        running.add(draw)
    exact = np.quantile(draws, [0.16, 0.5, 0.84], axis=0)
    assert (np.abs(running.quantiles([0.16, 0.5, 0.84]) - exact) <= 0.03 * np.ptp(exact, 0)).all()


def test_running_quantiles_keep_no_draws():
    def peak(count):
        rng, running = np.random.default_rng(1), RunningQuantiles()
        tracemalloc.start()
        for _ in range(count):
            running.add(rng.normal(size=2000))
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(1000) < 1.1 * peak(100)
