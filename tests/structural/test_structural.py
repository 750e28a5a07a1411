import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

from oilcast.common.errors import InputError
from oilcast.config.structural import Prior
from oilcast.data.market import MARKET_VARIABLES
from oilcast.kernels.svar import metropolis, stability
from oilcast.kernels.svar.posterior import log_posterior
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.conditions import parse_conditions
from oilcast.structural.design import Design
from oilcast.structural.priors import make_prior, minnesota_regression
from oilcast.structural.sampling import draw_use_lower_bounds
from oilcast.structural.scenario import price_effect, scenario_effects, scenario_table
from oilcast.structural.tables import structural_tables
from tests.commands import oilcast, succeeded
from tests.structural.market import DEVIATION, IMPACT, SHOCKS, SLOPES, simulated, task
from tests.synthetic import write_folder


@pytest.fixture(scope="module")
def fitted():
    return task().fit(simulated(), np.random.default_rng(1))


@pytest.fixture(scope="module")
def structure(fitted):
    whole = fitted["whole_draws"]
    return StructuralDraws(
        task().problem(simulated()).design, whole["impact"].values, whole["lag_coefficients"].values
    )


def stated(*texts):
    return parse_conditions(texts, SHOCKS, production=60_000.0)


def companion(coefficients, lags):
    n = len(coefficients)
    return np.vstack([coefficients[:, : n * lags], np.eye(n * (lags - 1), n * lags)])


def test_every_kept_draw_meets_every_restriction(fitted, structure):
    for h in (fitted["posterior/impact"].values[0], structure.impact):
        assert (h[:, :3, :3] * np.array([[-1, 1, 1], [-1, 1, -1], [1, 1, 1]]) > 0).all() and (
            h[:, 3, 2] > 0
        ).all()
        assert (h[:, 0, 1:3] / h[:, 2, 1:3] <= 0.0258).all()
        used = 1800 - simulated()["inventory_change"].mean()
        elasticity = (1800 * h[:, 0, 0] / 100 - h[:, 3, 0]) / used / (h[:, 2, 0] / 100)
        assert (elasticity >= -0.8001).all() and (elasticity <= 1e-6).all()
    for impact, coefficients in zip(structure.impact, structure.coefficients, strict=True):
        matrix = companion(coefficients, 2)
        supply = np.array(
            [np.linalg.matrix_power(matrix, s)[:4, :4] @ impact[:, 0] for s in range(13)]
        )
        assert (
            (supply[:, 0].cumsum() < 0).all()
            and (supply[:, 1] < 0).all()
            and (supply[:, 2] > 0).all()
        )
        assert np.abs(np.linalg.eigvals(matrix)).max() < 1
    assert fitted["rejections/rejected"].sum() > 0 and fitted["accept_reject"].sizes["draw"] > 0


def test_a_simulated_structure_is_recovered():
    near = {
        s: {v: {"location": IMPACT[i, j], "scale": 0.05} for i, v in enumerate(MARKET_VARIABLES)}
        for j, s in enumerate(SHOCKS)
    }
    for j, i in ((0, 2), (0, 3), (2, 3)):  # The data alone must find these three.
        near[SHOCKS[j]][MARKET_VARIABLES[i]] = {"location": np.sign(IMPACT[i, j]), "scale": 10}
    # Unless the last shock's zeros are nearly exact, it can be rotated into the others.
    for variable in MARKET_VARIABLES[:3]:
        near["other"][variable]["scale"] = 0.002
    for i, j in zip(*np.nonzero(IMPACT), strict=True):
        near[SHOCKS[j]][MARKET_VARIABLES[i]]["sign"] = (
            "positive" if IMPACT[i, j] > 0 else "negative"
        )
    whole = task(impact=near).fit(simulated(), np.random.default_rng(2))["whole_draws"]
    np.testing.assert_allclose(
        whole["impact"].median("draw"), IMPACT * DEVIATION, rtol=0.15, atol=0.7
    )
    slopes = whole["lag_coefficients"][..., :4]
    assert (abs(slopes.mean("draw") - SLOPES) < 3 * slopes.std("draw")).all()


def test_coefficient_deviations_match_least_squares_standard_errors(structure):
    oracle = VAR(structure.design.values).fit(2)
    np.testing.assert_allclose(
        structure.coefficients.std(axis=0)[3, :4], oracle.stderr[1:5, 3], rtol=0.12
    )


@pytest.mark.slow
def test_decompositions_sum_to_the_data(structure):
    np.testing.assert_allclose(
        structure.historical_decomposition().sum(axis=-1)[:, 7], structure.design.targets, atol=1e-8
    )
    oracle = VAR(structure.design.values).fit(2)
    root = np.linalg.cholesky(oracle.sigma_u)
    recursive = StructuralDraws(structure.design, root[None], oracle.params[1:].T[None])
    np.testing.assert_allclose(
        recursive.impulse_responses(10)[:, 0], oracle.orth_ma_rep(9), atol=1e-10
    )
    np.testing.assert_allclose(
        recursive.variance_decomposition(10)[:, 0],
        oracle.fevd(10).decomp.swapaxes(0, 1),
        atol=1e-10,
    )


@pytest.mark.slow
def test_the_chain_agrees_with_brute_force_on_two_variables():
    rng = np.random.default_rng(3)
    values = rng.normal(size=(26, 2)) @ np.array([[1, 0.6], [-0.4, 1]])
    design = Design(
        values, pd.period_range("2000-01", periods=26, freq="M"), lags=1, seasonal_dummies=False
    )
    priors = [
        [
            Prior(location=0.8, sign="positive"),
            Prior(location=-0.3, scale=0.5, freedom=5, sign="negative"),
        ],
        [
            Prior(location=0.2, scale=0.4, freedom=6, skew=1),
            Prior(location=1, freedom=8, sign="positive"),
        ],
    ]
    regression = minnesota_regression(design)
    determinant = Prior(location=0.6, scale=1.6, skew=2)
    prior = make_prior(design, regression, impact_priors=priors, determinant_prior=determinant)
    posterior = regression.condition(prior, np.ones(25))
    # Weigh draws from the prior by the likelihood, with lags and variances integrated out by hand.
    h = np.array(
        [[stats.t(p.freedom, p.location, p.scale).rvs(600_000, rng) for p in row] for row in priors]
    ).transpose(2, 0, 1)
    a, x, y = np.linalg.inv(h), design.regressors, design.targets
    own = np.column_stack(
        [y[:, i] - np.polyval(np.polyfit(x[:, i], y[:, i], 1), x[:, i]) for i in range(2)]
    )
    s, determinant = own.T @ own / 25, np.linalg.det(a)
    marginal_covariance = np.eye(25) + x @ np.diag([*(0.25 / s.diagonal()), 2500]) @ x.T
    gaps = y - x[:, :2]
    tau, zeta = (
        np.einsum("dij,jk,dik->di", a, m, a)
        for m in (2 * s, gaps.T @ np.linalg.solve(marginal_covariance, gaps))
    )
    weight = np.abs(determinant) ** 25 * np.prod(tau**2 / (tau + zeta / 2) ** 14.5, axis=1)
    weight *= (
        stats.t.pdf(determinant, 3, 0.6, 1.6)
        * stats.norm.cdf(2 * determinant / 1.6)
        * stats.norm.cdf(h[:, 1, 0] / 0.4)
    )
    weight *= (h[:, 0, 0] > 0) & (h[:, 0, 1] < 0) & (h[:, 1, 1] > 0)

    restrictions = task().problem(simulated(100)).restrictions._replace(supply_shock=-1)
    state = metropolis.allocate_chain_state(2)
    draws = []
    assert metropolis.find_start(
        posterior, restrictions, 0.0, state, 1000, np.zeros(3, np.int64), rng
    )
    for done in range(120_000):
        metropolis.sweep(posterior, restrictions, 0.0, state, 0.05 * (done < 1000), rng)
        draws.append(state.impact.copy())
    assert state.log_density[0] == pytest.approx(
        log_posterior(posterior, state.impact, state.proposal_inverse)
    )
    shares = [0.1, 0.5, 0.9]
    exact = np.quantile(h, shares, axis=0, weights=weight, method="inverted_cdf")
    np.testing.assert_allclose(np.quantile(draws[1000:], shares, axis=0), exact, atol=0.015)


@pytest.mark.parametrize(("n", "lags"), [(4, 24), (3, 5), (2, 1)])
def test_stability_is_that_of_the_eigenvalues(n, lags):
    rng, circle = np.random.default_rng(4), stability.unit_circle(n * lags)
    for radius in np.repeat([0.9, 0.999, 1.001, 1.1], 10):
        slopes = rng.normal(size=(n, n * lags)) / np.repeat(np.arange(1, lags + 1), n)
        factor = radius / np.abs(np.linalg.eigvals(companion(slopes, lags))).max()
        slopes *= factor ** np.repeat(np.arange(1, lags + 1), n)
        assert stability.is_stable(slopes, lags, circle) == (radius < 1)


def test_the_likelihood_tolerance_keeps_only_close_fits():
    chosen = task(likelihood_tolerance=40.0, draws=200, volatility="constant")
    design = chosen.problem(simulated()).design
    whole = chosen.fit(simulated(), np.random.default_rng(5))
    x, y = design.regressors, design.targets
    errors = y - x @ np.linalg.lstsq(x, y)[0]
    highest = stats.multivariate_normal(cov=errors.T @ errors / len(y)).logpdf(errors).sum()
    for h, c in zip(
        whole["whole_draws/impact"].values,
        whole["whole_draws/lag_coefficients"].values,
        strict=True,
    ):
        assert stats.multivariate_normal(cov=h @ h.T).logpdf(y - x @ c.T).sum() >= highest - 40
    assert whole["rejections/rejected"].sel(restriction="likelihood tolerance") > 0


def test_specification_two_draws_its_bounds_from_the_truncated_t():
    settings = task("II", restarts=4000).options
    lower_bounds = draw_use_lower_bounds(settings, "II", np.random.default_rng(6))
    t = stats.t(3, -0.1, 0.2)
    assert np.mean(lower_bounds > -0.5) == pytest.approx(
        (0.5 - t.cdf(-0.5)) / (0.5 - t.cdf(-0.8)), abs=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {
                "dynamic_signs": [
                    {"variable": "real_rac", "shock": "flow_supply", "sign": "negative"}
                ]
            },
            "real_rac negative for 12 months after flow_supply 100%",
        ),
        (
            {"use_bounds": [5e5, 6e5], "specifications": ["I"]},
            "starting point. Rejected by impact signs .*elasticity in use",
        ),
    ],
)
def test_impossible_restrictions_stop_and_say_which(settings, words):
    with pytest.raises(InputError, match=words):
        task(**settings).fit(simulated(), np.random.default_rng(7))


def test_a_scenario_holds_its_variable_and_then_lets_go(structure):
    conditions = stated("flow_supply:production=-5%:6", "flow_demand:1:2")
    change = scenario_effects(structure, conditions, months=24, restore=True).levels
    np.testing.assert_allclose(
        change[:7, :, 0].T, np.tile([100 * np.log(0.95)] * 6 + [0], (change.shape[1], 1)), atol=1e-9
    )
    one = scenario_effects(structure, stated("flow_demand:2:1"), months=24, restore=True).levels
    np.testing.assert_allclose(one[..., 2], 2 * structure.impulse_responses(24)[:, :, 2, 1])
    effect = price_effect(structure, conditions, months=24, shock_names=SHOCKS).log_changes
    table = scenario_table(structure, effect, np.random.default_rng(0), cpi=1.0).set_index("case")
    expected = np.exp(
        VAR(structure.design.values).fit(2).forecast(structure.design.values[-2:], 1)[0, 2] / 100
    )
    assert table.loc["baseline", "q50"].iloc[0] == pytest.approx(expected, rel=0.01)
    assert table.loc["scenario", "q50"].iloc[0] > 1.05 * expected


@pytest.mark.parametrize("shock", ["flow_demand:production=+1%:3", "flow_supply:40:1"])
def test_a_scenario_that_needs_absurd_shocks_is_refused(structure, shock):
    with pytest.raises(InputError, match="standard deviations"):
        scenario_effects(structure, stated(shock), months=24, restore=True)


def test_a_draw_whose_price_explodes_is_held_to_a_hundredfold(structure):
    impact = structure.impact.copy()
    impact[0, 0, 0] = -1e-6
    draws = StructuralDraws(structure.design, impact, structure.coefficients)
    conditions = stated("flow_supply:production=-5%:6")
    effects = [
        price_effect(d, conditions, months=9, shock_names=SHOCKS) for d in (draws, structure)
    ]
    assert np.exp(effects[0].log_changes[0, 0]) == pytest.approx(100)
    np.testing.assert_allclose(*(effect.log_changes[:, 1:] for effect in effects))


def test_a_shock_is_called_large_only_beyond_the_samples_largest(structure):
    true_shocks = np.random.default_rng(0).normal(size=(1499, 4))
    largest = np.abs(true_shocks[:, 1]).max()

    def cautions(size):
        conditions = stated(f"flow_demand:{size:.2f}:1")
        return price_effect(structure, conditions, months=3, shock_names=SHOCKS).cautions

    assert cautions(0.6 * largest) == []
    (caution,) = cautions(-1.5 * largest)
    assert f"flow_demand shock of {1.5 * largest:.1f} standard deviations" in caution


@pytest.mark.parametrize(
    "volume",
    ["-3mb/d", "-3 MMb/d", "-3000kb/d", "-3mbpd", "-3000000b/d", "\N{MINUS SIGN}3.0mbd", "-5"],
)
def test_a_volume_is_its_share_of_production(volume):
    (condition,) = stated(f"flow_supply:production={volume}:6")
    assert condition.size == pytest.approx(100 * np.log(57 / 60))


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        ("flow_supply:production=-500Mb/d:6", "more than the world's production of 60.0"),
        ("flow_supply:production=-3mb:6", "% or a volume"),
        ("flow_supply:real_rac=3mb/d:6", "real_rac is in %"),
        ("speculative_demand:inventories=3mb/d:6", "million barrels"),
        ("flow_supply:-3mb/d:6", "takes no unit"),
        ("flow_demand:rea=5%:6", "takes no unit"),
        ("flow_supply:production=-3mb/d", "write SHOCK"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(shock, words):
    with pytest.raises(InputError, match=words):
        stated(shock)


def test_the_activity_index_may_have_any_scale(fitted):
    """With the index doubled, impacts on it that are doubled are just as probable."""
    doubled = simulated()
    doubled.series["rea"] = 2 * doubled["rea"]
    draws = fitted["posterior/impact"].values[0, ::100].astype(float)
    before, after = (
        [log_posterior(posterior, impact, np.empty((4, 4))) for impact in impacts]
        for posterior, impacts in (
            (task().problem(simulated()).posterior, draws),
            (task().problem(doubled).posterior, draws * np.array([1, 2, 1, 1])[:, None]),
        )
    )
    assert np.ptp(before) > 1 and np.ptp(np.subtract(before, after)) < 1e-6


@pytest.mark.slow
def test_episodes_paths_and_the_baselines_responses(fitted, structure):
    settings = task(episodes={"one": "2005-01:2005-04"}).options
    tables = structural_tables(structure.design, {1: [fitted]}, settings)
    last = tables["structural_episode_paths"].query("month == '2005-04'").groupby("variable")["q50"]
    np.testing.assert_allclose(last.get_group("real_rac"), tables["structural_episodes"]["q50"])
    flows = structure.historical_decomposition()[
        structure.design.months[2:].slice_indexer("2005-02", "2005-04")
    ]
    np.testing.assert_allclose(
        last.get_group("inventories"), np.median(flows[:, :, 3, :4].sum(axis=0), axis=0)
    )
    impact = tables["structural_responses"].query("months == 0")["accept_reject"].to_numpy()
    design = structure.design
    errors = (
        design.targets - design.regressors @ np.linalg.lstsq(design.regressors, design.targets)[0]
    )
    np.testing.assert_allclose(
        impact.reshape(4, 4) @ impact.reshape(4, 4).T,
        errors.T @ errors / len(errors),
        rtol=1e-3,
        atol=1e-3,
    )


@pytest.mark.slow
def test_the_commands_write_tables_and_figures(tmp_path):
    frame = simulated(300).to_frame()
    data = write_folder(
        tmp_path / "data",
        frame.drop(columns="production_growth").assign(
            production=6e4 * np.exp(frame["production_growth"].cumsum() / 100)
        ),
    )
    options = [
        "--data",
        data,
        "--out",
        tmp_path,
        "--specification",
        "I",
        "--supply-bound",
        0.1,
        "--vintage",
        "2009-01",
    ]
    options += ["--set", "structural={lags: 2, draws: 400, restarts: 4}"]
    succeeded(oilcast("structural", *options, cwd=tmp_path))
    table = pd.read_csv(tmp_path / "tables/elasticities.csv")
    assert table[["specification", "supply_bound", "seed", "elasticity"]].values.tolist() == [
        ["I", 0.1, s, e] for e in ("use", "production") for s in (1, 2)
    ]
    assert (
        table["q50"][:2].between(-0.8, 0).all()
        and (tmp_path / "figures/structural_responses.pdf").exists()
    )
    said = succeeded(
        oilcast("scenario", "--shock", "flow_supply:production=-5%:6", *options, cwd=tmp_path)
    )
    assert "fits to do" not in said.stderr
    assert (
        pd.read_csv(tmp_path / "tables/scenario.csv")
        .query("case == 'effect_percent' and horizon == 1")["q05"]
        .item()
        > 0
    )
