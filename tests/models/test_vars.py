import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from oilcast.config.prior import PRESETS
from oilcast.data.vintage import Vintage
from oilcast.kernels.tvp.draws import in_sample_crps
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.state import make_data, make_state
from oilcast.models.bayesian_var import VARIANTS
from oilcast.models.compute import compute
from oilcast.models.var import market_frame
from oilcast.models.var_outliers import within_three_deviations
from oilcast.models.var_priors import build_prior
from oilcast.plan.registry import build_model
from tests.synthetic import quick_config


def model(name, burn_in=200, draws=500, **more):
    sampler = {"burn_in": burn_in, "draws": draws} | more.pop("sampler", {})
    return build_model(name, quick_config(sampler=sampler, **more))


@pytest.mark.parametrize("lags", [1, 2, 12])
def test_a_known_var_is_forecast_by_value_at_every_horizon(lags):
    rng, series = np.random.default_rng(lags), 3
    intercept, slopes = (
        rng.normal(size=series),
        rng.normal(0, 0.35 / lags**0.5, (lags, series, series)),
    )
    impact, history = (
        np.tril(rng.normal(size=(series, series)), -1) / 2,
        list(rng.normal(size=(lags, series))),
    )
    coefficient = np.hstack([intercept[:, None], *slopes, impact])[None]
    silent, still = np.full((1, series), -np.inf), np.zeros((1, series, series))
    found = simulate_paths(np.array(history), coefficient, 0 * coefficient, silent, still, 24, rng)
    for _ in range(24):
        known = intercept + sum(slopes[lag] @ history[-1 - lag] for lag in range(lags))
        history.append(np.linalg.solve(np.eye(series) - impact, known))
    np.testing.assert_allclose(found[0], history[lags:], rtol=1e-9)


def test_coefficients_and_volatilities_keep_drifting():
    n, steps = 200_000, np.arange(1, 25)
    coefficient, scale = np.zeros((n, 1, 3)), np.tile([0.3, 0.0, 0.0], (n, 1, 1))
    arguments = np.zeros((1, 1)), coefficient, scale, np.zeros((n, 1)), np.full((n, 1, 1), 0.2)
    paths = simulate_paths(*arguments, 24, np.random.default_rng(0))
    np.testing.assert_allclose(
        paths[..., 0].var(axis=0), 0.09 * steps + np.exp(0.02 * steps), rtol=0.02
    )


@pytest.mark.slow
@pytest.mark.parametrize("lags", [1, 2, 12])
def test_least_squares_is_statsmodels(vintage, lags):
    values = market_frame(vintage).to_numpy()
    oracle = VAR(values).fit(lags)
    forecast = compute(model(f"var-{lags}", draws=40_000), vintage, 1)["forecast"]
    expected = np.exp(oracle.forecast(values[-lags:], 24)[:, 2])
    np.testing.assert_allclose(forecast["point"].sel(target="rac"), expected, rtol=1e-8)
    ratio = vintage["brent"][-1] / vintage["rac"][-1]
    np.testing.assert_allclose(forecast["point"].sel(target="brent"), expected * ratio, rtol=1e-8)
    scale = forecast["log_price"].sel(target="rac").std(["chain", "draw"])
    np.testing.assert_allclose(scale, np.sqrt(oracle.mse(24)[:, 2, 2]), rtol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_simulated_parameters_are_recovered(name):
    rng, variant, n = np.random.default_rng(6), VARIANTS[name], 1500
    slope = np.linspace(-0.6, 0.8, n) if variant.drifting else np.full(n, 0.8)
    deviation = np.geomspace(0.4, 1.5, n) if variant.volatile else np.full(n, 1.5)
    values = np.zeros((n, 2))
    for t in range(1, n):
        values[t, 0] = slope[t] * values[t - 1, 0] + deviation[t] * rng.normal()
        values[t, 1] = 0.5 * values[t, 0] + 0.3 * values[t - 1, 1] + rng.normal()
    frame, scale = pd.DataFrame(values, columns=["a", "b"]), values.std(axis=0)
    posterior = model(f"{name}-1").simulate(frame, rng).posterior
    last = posterior["constant"] + posterior.get("last_drift", 0)
    truth = {
        "a: a lag 1": 0.8,
        "a: b lag 1": 0,
        "b: a": 0.5 * scale[0] / scale[1],
        "b: b lag 1": 0.3,
    }
    for coefficient, value in truth.items():
        draws = last.sel(coefficient=coefficient)
        assert abs(draws.mean() - value) < 3 * draws.std() < 0.4
    deviations = np.exp(posterior["last_log_volatility"].mean("draw") / 2) * scale
    np.testing.assert_allclose(deviations, [1.5, 1.0], rtol=0.15)
    if variant.selecting:
        drifting = (posterior["scale"] > 0).mean("draw")
        assert drifting.sel(coefficient="a: a lag 1") > 0.99
        assert drifting.drop_sel(coefficient="a: a lag 1").max() < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", ["var-2", "sv-2", "tvp_sv_smss-2"])
def test_a_change_of_unit_changes_no_forecast(vintage, name):
    factors = {"rea": 0.01, "inventory_change": 1000, "production_growth": 12}
    other = Vintage(vintage.month, {n: v * factors.get(n, 1) for n, v in vintage.series.items()})
    chosen = model(name, draws=4000)
    first, second = (
        compute(chosen, v, seed)["forecast/log_price"][0, :, 0].quantile([0.16, 0.5, 0.84], "draw")
        for v, seed in ((vintage, 1), (other, 2))
    )
    # A quantile of 4000 independent draws has an error of 2.4% of a deviation.
    assert (abs(first - second) / (first[2] - first[0]) * 2).max() < 0.2


def test_weighting_trimming_and_drift_switch_off(vintage):
    def forecast(**switches):
        return compute(model("tvp_sv-1", forecast=switches), vintage, 1)["forecast"]

    usual = forecast()
    assert usual["weight"].std() > 0 and usual["kept"].all()
    assert forecast(weighting=False)["weight"].std() == 0
    assert not forecast(trimming=True)["kept"].all()
    widths = [
        f["log_price"][0, :, 0, -1].quantile([0.1, 0.9]).diff("quantile")
        for f in (forecast(drift=False), usual)
    ]
    assert widths[0].item() < widths[1].item()


def test_the_thesis_trims_unless_told_not_to(vintage):
    def kept(**switches):
        chosen = model("sv-1", prior={"preset": "thesis"}, forecast=switches)
        return compute(chosen, vintage, 1)["forecast/kept"]

    assert not kept().all() and kept(trimming=False).all()


def awkward(kind):
    """Two series whose shocks have a deviation of one, but for the oddity."""
    rng = np.random.default_rng(3)
    values = np.zeros((300, 2))
    for t in range(1, 300):
        values[t] = 0.8 * values[t - 1] + rng.normal(size=2)
    if kind == "flat":
        values[40:100, 0] = values[40, 0]
    elif kind == "floor":
        values[:, 0] = np.maximum(values[:, 0], 0)
        values[-40:, 0] = 0
    else:
        values[-3] += [-20, 15]
    return pd.DataFrame(values, columns=["a", "b"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["flat", "floor", "outlier"])
@pytest.mark.parametrize("name", VARIANTS)
def test_awkward_series_give_sensible_draws(name, kind):
    frame = awkward(kind)
    result = model(f"{name}-2").simulate(frame, np.random.default_rng(1))
    assert np.isfinite(result.paths).all()
    assert all(np.isfinite(values).all() for values in result.posterior.values())
    low, middle, high = np.quantile(result.paths, [0.16, 0.5, 0.84], axis=0)
    assert (np.abs(middle) < 3 * frame.std().to_numpy()).all()
    assert (high > low).all() and (high - low)[0].max() < 20


def test_chains_start_far_apart(vintage):
    frame, chosen = market_frame(vintage), model("tvp_sv-1")
    chains = [chosen.start(frame, np.random.default_rng(seed))[0] for seed in range(30)]
    starts = np.log([[*c.state.volatility_root.diagonal(), *c.state.shrinkage] for c in chains])
    steps = chains[0].run(500, burn_in=200).volatility_root.diagonal(axis1=1, axis2=2)
    assert starts.std(axis=0).min() > 0.6
    assert np.exp(starts[:, 2]).std() > 2 * steps[:, 2].std()


def test_trimming_drops_a_path_that_is_extreme_at_any_horizon():
    paths = np.tile(np.array([-1.0, -1, 0, 0, 0, 1, 1])[:, None, None], (1, 3, 1))
    paths[0, 2], paths[6, 1] = -4.5, 4.4  # Three scaled deviations are 4.448.
    assert list(within_three_deviations(paths)) == [False] + [True] * 6


def test_in_sample_crps_is_that_of_scoringrules():
    import scoringrules

    rng = np.random.default_rng(0)
    data = make_data(rng.normal(size=(17, 2)), 1)
    state = make_state(data, build_prior(data, PRESETS["thesis"]), VARIANTS["sv"], rng)
    state.residual[:], state.precision[:] = rng.normal(size=(2, 16)), rng.uniform(1, 9, (2, 16))
    expected = scoringrules.crps_normal(
        state.residual, 0.0, state.precision**-0.5, backend="numpy"
    ).mean()
    assert in_sample_crps(state, 16) == pytest.approx(expected, rel=1e-12)


def test_a_chain_runs_to_its_target_or_is_flagged(vintage):
    from arviz_stats.base import array_stats

    def posterior(cap):
        stopping = {"target_ess": 150, "max_sweeps": cap}
        return compute(model("sv-1", draws=300, sampler=stopping), vintage, 1)["posterior"]

    reached, capped = posterior(100_000), posterior(300)
    assert reached.attrs["sweeps"] > 300 == reached.sizes["draw"] and not reached.attrs["hit_cap"]
    assert array_stats.ess(reached["last_log_volatility"].values, 0, 1, method="bulk").min() >= 150
    assert capped.attrs == {"sweeps": 300, "hit_cap": 1, "exploded": 0, "units": "standardised"}


def test_more_lags_do_not_bring_more_drift(vintage):
    def total_variance(name):
        chain, _ = model(name).start(market_frame(vintage), np.random.default_rng(1))
        count = chain.data.shared_columns * (
            chain.prior.drifting_share if chain.variant.selecting else 1
        )
        return count * chain.prior.scale_lasso_rate, count * chain.prior.largest_scale**2

    for name in ("tvp_sv-1", "tvp_sv-12", "tvp_sv_smss-12"):
        assert total_variance(name) == pytest.approx((2 * 1e-6, 2 * 0.03**2))
