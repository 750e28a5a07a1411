import numpy as np
import pytest

from oilcast.combine.pools import Pool
from oilcast.combine.predictive import Predictive

NAN = np.nan


def weights(rule, losses, present=(True, True), window=None):
    pool = Pool(("a", "b", "c")[: len(present)], rule, window)
    present = np.array(present)[:, None, None]
    losses = np.array(losses, float)[..., None, None]
    return pool.member_weights(present, losses)[:, 0, 0]


def test_weights_by_value():
    losses = [[1, 2, 4, NAN], [4, 4, 1, NAN]]
    assert weights("equal", losses) == pytest.approx([0.5, 0.5])
    assert weights("inverse_mspe", losses) == pytest.approx([9 / 16, 7 / 16])
    assert weights("inverse_mspe", losses, window=2) == pytest.approx([5 / 11, 6 / 11])
    assert weights("inverse_crps", losses) == pytest.approx([1.75 / 3.25, 1.5 / 3.25])
    assert weights("inverse_mspe", [[NAN], [NAN]]) == pytest.approx([0.5, 0.5])


def test_members_are_compared_on_shared_origins_and_an_absent_one_drops_out():
    losses = [[9, 1], [NAN, 3], [NAN, NAN]]
    assert weights("inverse_mspe", losses, (True, True, False)) == pytest.approx([0.75, 0.25, 0])


@pytest.mark.parametrize("averaged", [False, True])
def test_a_mixture_is_wider_than_an_average_of_draws(averaged):
    rng = np.random.default_rng(0)
    draws = rng.normal(0, 0.1, (2, 1, 2, 20_000))
    draws[1, 0, 1] = NAN
    members = {
        name: Predictive.from_draws(d, np.ones(1), np.array([[p, p + 0 * d[0, 1, 0]]]))
        for name, d, p in zip("ab", draws, (1.0, 3.0), strict=True)
    }
    pool = Pool(("a", "b"), "equal", averaged=averaged)
    pooled = pool.combine(members, np.array([[[0.5, 1]], [[0.5, 0]]]), rng)
    assert pooled.point.tolist() == [[2, 1]]
    expected = [0.1 / 2**0.5 if averaged else 0.1, 0.1]
    assert np.diff(pooled.quantiles(np.array([0.1587, 0.8413])))[0, :, 0] / 2 == pytest.approx(
        expected, rel=0.08
    )
