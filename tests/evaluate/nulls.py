"""Markets in which no forecast has skill, or just one, for every test's size and power.

The price is a martingale with Student shocks and persistent volatility. Forecasts are made from
past prices or from persistent noise, in every month, with gaps, or once a quarter.
"""

from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd
from scipy import signal

from oilcast.evaluate import accuracy_tests as tests
from oilcast.evaluate.calibration import calibration_p_values
from oilcast.evaluate.cells import Undefined
from oilcast.evaluate.overlap import Spans

_HISTORY, _STATES = 60, 15
ORIGINS = {
    "monthly": lambda n: np.arange(n),
    "gaps": lambda n: (
        np.sort(np.random.default_rng(0).choice(n * 4 // 3, n, replace=False))
        + 20 * (np.arange(n) > n // 2)
    ),
    "quarterly": lambda n: 3 * np.arange(n),
}


def persistent(rng, shape, rho):
    values = signal.lfilter(
        [np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=(*shape[:-1], shape[-1] + 100))
    )
    return values[..., 100:]


def returns(rng, months):
    """Monthly returns of about 8%, and the log volatility of each."""
    volatility = 0.35 * persistent(rng, (months,), 0.9)
    return (0.055 * np.exp(volatility) * rng.standard_t(5, months)).clip(-0.6, 0.6), volatility


@cache
def _true_distributions(horizon):
    """Of the log change, given the month's volatility."""
    steps, volatility = returns(np.random.default_rng(0), 1_500_000)
    price = np.log1p(steps).cumsum()
    changes, edges = (
        price[horizon:] - price[:-horizon],
        np.quantile(volatility, np.arange(1, _STATES) / _STATES),
    )
    states = edges.searchsorted(volatility[:-horizon])
    return edges, [np.sort(changes[states == state]) for state in range(_STATES)]


def _pits(changes, volatility, horizon):
    edges, sorted_changes = _true_distributions(horizon)
    states, pits = edges.searchsorted(volatility), np.empty(len(changes))
    for state, known in enumerate(sorted_changes):
        pits[states == state] = known.searchsorted(changes[states == state]) / len(known)
    return pits


def one_sample(rng, spans, skill=0.0):
    """Each test's p-value. With `skill`, one forecast knows that share of the change's variance."""
    h, t = spans.horizon, spans.months + _HISTORY
    steps, volatility = returns(rng, t[-1] + h + 1)
    price = np.cumprod(1 + steps)
    last, path = price[t], price[t[:, None] + np.arange(1, h + 1)]
    outcome = path[:, -1]
    scale = 0.08 * np.sqrt(h) * last
    reversion = pd.Series(price).rolling(12).mean().to_numpy()[t] - last
    noise = 0.4 * scale * persistent(rng, (6, len(price)), 0.8)[:, t]
    insight = skill * (outcome - last) + np.sqrt(skill * (1 - skill)) / 0.4 * noise[5]

    def loss(move):
        return (last + move - outcome) ** 2

    # A forecast and its mirror image miss a martingale equally.
    pairs = {
        "reversion": (reversion, -reversion),
        "momentum": (-reversion, reversion),
        "noise": noise[:2],
    }
    if skill:
        pairs = {"skill": (insight, 0.0)}
    found = {}
    for name, (ours, theirs) in pairs.items():
        found["Diebold-Mariano", name] = tests.diebold_mariano(loss(ours) - loss(theirs), spans)
        found["Giacomini-White", name] = tests.giacomini_white(loss(ours) - loss(theirs), spans)
        found["Clark-West", name] = tests.clark_west(last + ours, last, path, spans)
        found["Pesaran-Timmermann", name] = tests.pesaran_timmermann(
            ours > 0, outcome > last, spans
        )
    moves = [insight, *noise[:5]] if skill else noise
    inside = tests.model_confidence_set(
        pd.DataFrame(np.transpose([loss(move) for move in moves])), spans
    )
    found["90% set", "skill" if skill else "noise"] = min(inside.values())
    changes = np.log(outcome / last) * (1.5 if skill else 1)  # intervals a third too narrow
    for name, p_value in calibration_p_values(_pits(changes, volatility[t], h), spans).items():
        found[name, "skill" if skill else "calibrated"] = p_value
    return found


def rejection_rates(samples, origins, count, horizon, skill=0.0):
    """By test and kind of forecast, among the samples that gave a p-value."""
    rng, spans = np.random.default_rng([count, horizon]), Spans(ORIGINS[origins](count), horizon)
    rejected = defaultdict(list)
    for _ in range(samples):
        for (test, case), p_value in one_sample(rng, spans, skill).items():
            if not isinstance(p_value, Undefined):
                rejected[test, case].append(p_value < (0.1 if test == "90% set" else 0.05))
    return pd.Series({key: np.mean(values) for key, values in rejected.items()})
