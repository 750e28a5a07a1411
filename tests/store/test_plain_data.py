import pickle
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from oilcast.store.plain_data import from_bytes, to_bytes


class Pair(NamedTuple):
    values: np.ndarray
    weights: dict


def test_arrays_and_records_come_back_bit_for_bit():
    values = np.random.default_rng(0).normal(size=(3, 4)).T.astype(np.float32)
    values[0, 0] = np.nan
    stored = {
        ("a", 1): Pair(values, {"x": np.array(2.5), "none": np.empty((0, 2), int)}),
        2: [None],
    }
    back = from_bytes(to_bytes(stored), records=[Pair])
    np.testing.assert_equal(back, stored)
    assert back["a", 1].values.dtype == np.float32 and back["a", 1].values.flags.writeable


@pytest.mark.parametrize("rows", [[2, 0, 2], []])
def test_tables_keep_their_types(rows):
    table = pd.DataFrame(
        {
            "text": ["a\nb", None, "=c"],
            "number": [0.1, np.nan, np.inf],
            "count": [1, 2, 3],
            "flag": [True, False, True],
            "month": pd.period_range("2020-01", periods=3, freq="M"),
            "mixed": [1, "a", None],
            "nullable": pd.array([1, None, 3], "Int64"),
        }
    ).iloc[rows]
    pd.testing.assert_frame_equal(from_bytes(to_bytes(table)), table, check_exact=True)


@pytest.mark.parametrize(
    "content",
    [
        pickle.dumps(print),
        b'["Pair", [1, 2]]\n',
        b'["array", "O", [1], 0]\n12345678',
        b'["array", "<f8", [9], 0]\n12345678',
    ],
)
def test_anything_else_is_refused(content):
    with pytest.raises(ValueError):
        from_bytes(content)
