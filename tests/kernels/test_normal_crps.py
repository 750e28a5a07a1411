import numpy as np
import pytest
import scoringrules

from oilcast.kernels.normal_crps import normal_crps


def test_the_table_matches_scoringrules_between_its_nodes_and_past_its_end():
    outcomes = np.r_[np.random.default_rng(0).uniform(-12, 12, 5000), 0, 9, -9, 8.999, 200]
    expected = scoringrules.crps_normal(outcomes, 0.0, 1.0, backend="numpy")
    assert [normal_crps(z) for z in outcomes] == pytest.approx(expected, rel=0, abs=1e-13)


def test_an_outcome_that_is_not_finite_stays_so():
    assert np.isnan(normal_crps(np.nan))
    assert normal_crps(-np.inf) == np.inf
