"""What `robust_var` learns from data whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import oilcast
from tests.synthetic import walk

MONTHS = pd.period_range("1950-01", periods=900, freq="M")


@pytest.mark.slow
def test_it_finds_fat_tails_and_reverting_volatility_where_they_are():
    rng = np.random.default_rng(1)
    tails = rng.standard_t(4, 900)
    volatility = np.exp(walk(rng, 900, 0.4, 0.9) / 2)
    frame = pd.DataFrame({"tails": tails, "volatile": volatility * rng.normal(size=900)}, MONTHS)
    median = oilcast.fit("robust_var-1", frame)["posterior"].to_dataset().median(["chain", "draw"])
    assert median["freedom"][0] == pytest.approx(4, abs=1.2) and median["freedom"][1] > 10
    assert median["volatility_persistence"][1] == pytest.approx(0.9, abs=0.07)
    assert median["volatility_step"][1] == pytest.approx(0.4, abs=0.12)


@pytest.mark.slow
def test_a_series_that_stood_still_does_not_switch_off_the_other_equations():
    rng = np.random.default_rng(2)
    cause, noise, posted = rng.normal(size=(3, 300))
    columns = {"cause": cause, "effect": 0.3 * np.roll(cause, 1) + noise}
    frame = pd.DataFrame(columns | {"posted": posted * (np.arange(300) > 150)}, MONTHS[:300])
    fits = (oilcast.fit("robust_var-6", table) for table in (frame, frame[list(columns)]))
    beside, alone = (float(f["paths/q50"].sel(quantity="effect: cause lag 1")[-1]) for f in fits)
    assert beside == pytest.approx(alone, abs=0.04) and alone > 0.1


@pytest.mark.slow
def test_it_starts_from_the_month_end_price(vintage):
    def first_month(factor):
        ends = vintage["wti_month_end"].copy()
        ends[-1] = factor * vintage["wti"][-1]
        moved = oilcast.Vintage(vintage.month, vintage.series | {"wti_month_end": ends})
        return oilcast.fit("robust_var-2", moved)["forecast/log_price"][0, :, 0, 0].median()

    assert first_month(1.05) - first_month(0.95) == pytest.approx(0.1, abs=0.025)


def test_a_nowcast_price_is_less_certain_than_a_published_one(vintage):
    draws = oilcast.fit("robust_var-1", vintage)["forecast/log_price"][0, ..., 0]
    ratio = np.log(vintage["rac"] / vintage["wti"])[:-2]
    added = draws.sel(target="rac") - draws.sel(target="wti")
    assert added.std() == pytest.approx(np.std(ratio[2:] - ratio[:-2]), rel=0.15)
