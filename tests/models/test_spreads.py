import numpy as np
import pytest
import statsmodels.api as sm

from oilcast.kernels import spread_regression
from oilcast.models.compute import compute
from oilcast.plan.registry import build_model
from tests.synthetic import quick_config


def forecast(name, vintage, draws=40):
    model = build_model(name, quick_config(sampler={"draws": draws}))
    return compute(model, vintage, 1)["forecast"]


def inflation(vintage, h):
    return (1 + np.diff(np.log(vintage["cpi"])).mean()) ** h - 1


@pytest.mark.parametrize("h", [1, 7, 12])
def test_points_follow_the_equations(vintage, h):
    v, wti = vintage, np.log(vintage["wti"])
    spread = np.log(42 * v["gasoline"]) - wti
    slope = sm.OLS(wti[h:] - wti[:-h], spread[:-h]).fit().params[0]
    growth = {
        "no_change": 1,
        "month_end": v["wti_month_end"][-1] / v["wti"][-1],
        "commodity": 1
        + np.log(v["raw_materials"][-1] / v["raw_materials"][-1 - h])
        - inflation(v, h),
        "futures": 1 + np.log(v[f"wti_futures_{h}"][-1]) - wti[-1] - inflation(v, h),
        "gasoline_spread": np.exp(slope * spread[-1] - inflation(v, h)),
    }
    for name, factor in growth.items():
        point = forecast(name, v)["point"].sel(target="rac", horizon=h)
        assert point == pytest.approx(v["rac"][-1] / v["cpi"][-1] * factor, rel=1e-10), name


def test_brent_takes_its_own_month_end_and_futures(vintage):
    point = forecast("month_end", vintage)["point"].sel(target="brent", horizon=1)
    assert point == pytest.approx(vintage["brent_month_end"][-1] / vintage["cpi"][-1])
    points = forecast("futures", vintage)["point"]
    assert list(points["target"]) == ["rac", "wti"]
    assert list(points.notnull().sum("horizon")) == [12, 12]


def test_a_density_is_as_wide_as_past_errors(vintage):
    draws = forecast("no_change", vintage, 40_000)["log_price"].sel(target="wti", horizon=6)
    price = np.log(vintage["real_wti"])
    assert draws.std() == pytest.approx(np.sqrt(np.mean((price[6:] - price[:-6]) ** 2)), rel=0.02)


@pytest.mark.slow
def test_the_drifting_regression_recovers_its_parameters():
    rng, n, root = np.random.default_rng(0), 4000, np.array([[0.05, 0], [0.03, 0.04]])
    weights, x = (rng.normal(size=(n, 2)) @ root.T).cumsum(axis=0), rng.normal(size=(n, 2))
    draws = spread_regression.sample(
        (weights * x).sum(axis=1) + rng.normal(0, 0.1, n), x, 1, 300, 1, 700, rng
    )
    truth = [*weights[-1], 0.01, 0.05, 0.03, 0.04]
    assert (np.abs(draws.mean(axis=0) - truth) < 3.5 * draws.std(axis=0)).all()
    assert (draws.std(axis=0) < [0.15, 0.15, 0.001, 0.003, 0.003, 0.003]).all()


def test_product_spread_forecasts_with_its_posterior(vintage):
    tree = compute(build_model("product_spread", quick_config()), vintage, 1)
    weights = tree["posterior"].dataset.sel(horizon=3).mean()
    change = sum(
        weights[f"{name}_weight"] * np.log(42 * vintage[name][-1] / vintage["wti"][-1])
        for name in ("gasoline", "heating_oil")
    )
    expected = vintage["real_brent"][-1] * np.exp(change.item() - inflation(vintage, 3))
    assert tree["forecast/point"].sel(target="brent", horizon=3) == pytest.approx(expected)
