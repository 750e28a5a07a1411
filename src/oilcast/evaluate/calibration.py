"""Whether probability integral transforms (PITs) are uniform, and independent but for overlap.

Each statistic is set against its values on simulated PITs of a calibrated forecast of a random
walk, made in the same months for the same horizon.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from oilcast.common.arrays import Array, Indices, Vector
from oilcast.evaluate.accuracy_tests import too_few
from oilcast.evaluate.cells import TOO_FEW, Figure, Undefined, cells, summary_horizons_of, table
from oilcast.evaluate.overlap import Spans

_CLASSES, _LAGS, _SIMULATIONS = 8, 4, 1999
_EDGE = 0.0005  # An outcome beyond all of a thousand draws shows no more than this.


def anderson_darling(pits: Array, _: Spans) -> Array:
    n, ordered = pits.shape[-1], np.sort(pits, axis=-1)
    logs = np.log(ordered) + np.log1p(-ordered[..., ::-1])
    return np.asarray(-n - ((2 * np.arange(n) + 1) * logs).mean(axis=-1))


def chi_squared(pits: Array, _: Spans) -> Array:
    classes, expected = (pits * _CLASSES).astype(np.int8), pits.shape[-1] / _CLASSES
    squares = [((classes == c).sum(axis=-1) - expected) ** 2 for c in range(_CLASSES)]
    return np.asarray(np.sum(squares, axis=0) / expected)


def _correlation(values: Array, later: Indices, earlier: Indices) -> Array:
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(
        np.vecdot(centred[..., later], centred[..., earlier]) / np.vecdot(centred, centred)
    )


def berkowitz(pits: Array, spans: Spans) -> Array:
    """Normal scores against any mean, variance, and dependence on the last one known."""
    z = special.ndtri(pits)
    unexplained = z.var(axis=-1) * (1 - _correlation(z, *spans.earlier(spans.horizon)) ** 2)
    return np.asarray(len(spans) * (np.mean(z**2, axis=-1) - 1 - np.log(unexplained)))


def ljung_box(pits: Array, spans: Spans) -> Array:
    """Correlations with the last four PITs that were known."""
    (later, known), n = spans.earlier(spans.horizon), len(spans)
    pairs = [(later[known >= lag], known[known >= lag] - lag) for lag in range(_LAGS)]
    terms = [_correlation(pits, *pair) ** 2 / max(len(pair[0]), 1) for pair in pairs]
    return np.asarray(n * (n + 2) * np.sum(terms, axis=0))


TESTS: dict[str, Callable[[Array, Spans], Array]] = {
    test.__name__: test for test in (anderson_darling, chi_squared, berkowitz, ljung_box)
}


@lru_cache(maxsize=256)
def _simulated(months: tuple[int, ...], horizon: int) -> dict[str, Vector]:
    spans = Spans(np.array(months), horizon)
    steps = np.random.default_rng(0).standard_normal((_SIMULATIONS, months[-1] + horizon + 1))
    walks = steps.cumsum(axis=1)
    errors = (walks[:, spans.months + horizon] - walks[:, spans.months]) / np.sqrt(horizon)
    pits = special.ndtr(errors).clip(_EDGE, 1 - _EDGE)
    return {name: test(pits, spans) for name, test in TESTS.items()}


def p_values(pits: Vector, spans: Spans) -> dict[str, Figure]:
    if too_few(spans):
        return dict.fromkeys(TESTS, TOO_FEW)
    simulated = _simulated(tuple(spans.months - spans.months[0]), spans.horizon)
    pits = pits.clip(_EDGE, 1 - _EDGE)
    found: dict[str, Figure] = {}
    for name, test in TESTS.items():
        if np.ptp(pits) == 0 and test in (berkowitz, ljung_box):
            found[name] = Undefined("the PITs are constant")
        else:
            found[name] = float(np.sum(simulated[name] >= test(pits, spans)) + 1) / (
                _SIMULATIONS + 1
            )
    return found


def calibration_table(record: xr.Dataset) -> pd.DataFrame:
    """The thesis takes the PITs for independent, which they are only without overlap."""
    rows = []
    for cell in cells(record, "quantiles", summary_horizons_of(record)):
        thesis = p_values(cell["pit"], Spans(np.arange(cell.n), 1))
        for name, p_value in p_values(cell["pit"], cell.spans).items():
            row = cell.key | {"test": name, "n": cell.n, "p_value": p_value}
            rows.append(row | dict.fromkeys(("p_if_independent", "p_value_thesis"), thesis[name]))
    return table(rows, "model", "target", "horizon", "test", "n", "p_value")
