"""The Bayesian VARs on the bundled data: their drift is bounded, and their chains agree."""

import numpy as np
import pytest
from arviz_stats.base import array_stats

import oilcast
from oilcast.config.load import configured
from oilcast.evaluate.convergence import RHAT_LIMIT
from oilcast.plan.registry import build_model


@pytest.fixture(scope="module")
def vintage():
    return oilcast.take_vintage(oilcast.load_data(), "2020-06")


@pytest.mark.parametrize(
    ("name", "settings", "bound"),
    [
        ("tvp_sv_smss", {}, 0.03),
        ("tvp_smss", {}, 0.006),
        ("tvp-1", {}, 0.006),
        ("tvp_sv", {}, 0.03 * np.sqrt(2 / 49)),
        ("tvp_smss", {"prior.largest_drift": 0.2}, 0.2),
        ("tvp_smss", {"prior.preset": "thesis"}, np.inf),
    ],
)
def test_drift_is_bounded_more_tightly_without_volatility(vintage, name, settings, bound):
    model = build_model(name, configured(settings))
    chain, _ = model.start(model.frame(vintage), np.random.default_rng(0))
    assert chain.prior.largest_scale == pytest.approx(bound)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tvp", "tvp_sv"])
def test_where_all_coefficients_drift_two_short_chains_agree_on_the_scales(vintage, name):
    settings = {"sampler.max_sweeps": 2000}
    fits = [oilcast.fit(name, vintage, seed=seed, settings=settings) for seed in (1, 2)]
    assert not any(fit["posterior"].attrs["hit_cap"] for fit in fits)
    for quantity in ("scale_sum", "scale_shrinkage"):
        chains = np.concatenate([fit["posterior"][quantity] for fit in fits])
        assert array_stats.rhat(chains) < RHAT_LIMIT
