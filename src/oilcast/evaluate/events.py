"""Scores of the forecast probabilities of extreme prices (section 3.4.5 of the thesis).

The two events are a price above the 95th, or below the 5th, percentile of its last 25 months.
"""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Mask, Vector
from oilcast.evaluate.cells import NO_OUTCOMES, Statistic, Undefined, iter_cells, table_with_notes

_PROBABILITY_BINS = 20  # of equal width, for the decomposition of the Brier score
_SKILL_COLUMNS = ("kuipers", "symmetric_bet", "asymmetric_bet")
_BRIER_COLUMNS = ("brier", "uncertainty", "reliability", "resolution", "within_bins")


def event_scores(probability: Vector, occurred: Mask) -> dict[str, Statistic]:
    """Score the forecast probabilities of an event, given whether it occurred at each origin.

    The event counts as predicted when its probability exceeds one half. `frequency` is the share
    of origins at which it occurred, and `hit_rate` the share at which the prediction was right.
    The Kuipers score, two fair bets, and the Brier score with its parts follow.
    """
    if len(probability) == 0:
        columns = ("frequency", "hit_rate", *_SKILL_COLUMNS, *_BRIER_COLUMNS)
        return dict.fromkeys(columns, NO_OUTCOMES)
    predicted = probability > 0.5
    return {
        "frequency": occurred.mean(),
        "hit_rate": np.mean(predicted == occurred),
        **_skill_scores(predicted, occurred),
        **_brier_decomposition(probability, occurred),
    }


def _skill_scores(predicted: Mask, occurred: Mask) -> dict[str, Statistic]:
    """Return the Kuipers score of yes-or-no predictions, and the mean gains of two fair bets.

    Both bets stake 1, at odds that are fair to someone who knows only the event's frequency. The
    symmetric bet is placed at every origin, on the prediction being right. The asymmetric bet is
    placed only when the event is predicted, on its occurring.
    """
    if occurred.all():
        return dict.fromkeys(_SKILL_COLUMNS, Undefined("the event always occurs"))
    if not occurred.any():
        return dict.fromkeys(_SKILL_COLUMNS, Undefined("the event never occurs"))
    frequency = occurred.mean()
    detection_rate = predicted[occurred].mean()
    false_alarm_rate = predicted[~occurred].mean()
    share_right = np.mean(predicted == occurred)
    share_right_by_chance = frequency**2 + (1 - frequency) ** 2
    gain_if_placed = np.where(occurred, 1 / frequency - 1, -1.0)
    return {
        "kuipers": detection_rate - false_alarm_rate,
        "symmetric_bet": share_right / share_right_by_chance - 1,
        "asymmetric_bet": np.mean(np.where(predicted, gain_if_placed, 0.0)),
    }


def _brier_decomposition(probability: Vector, occurred: Mask) -> dict[str, Statistic]:
    """Return the Brier score and Murphy's (1973) decomposition of it, over bins of probability.

    brier = uncertainty + reliability - resolution + within_bins. The last term is a remainder,
    which is zero if all probabilities in a bin are equal.
    """
    indicator = occurred.astype(float)
    frequency = indicator.mean()
    bins = np.minimum((probability * _PROBABILITY_BINS).astype(int), _PROBABILITY_BINS - 1)
    # For each forecast: the size, mean probability and event frequency of the bin that it is in.
    bin_size = np.bincount(bins)[bins]
    bin_probability = np.bincount(bins, weights=probability)[bins] / bin_size
    bin_frequency = np.bincount(bins, weights=indicator)[bins] / bin_size

    brier = np.mean((probability - indicator) ** 2)
    uncertainty = frequency * (1 - frequency)
    reliability = np.mean((bin_probability - bin_frequency) ** 2)
    resolution = np.mean((bin_frequency - frequency) ** 2)
    return {
        "brier": brier,
        "uncertainty": uncertainty,
        "reliability": reliability,
        "resolution": resolution,
        "within_bins": brier - uncertainty - reliability + resolution,
    }


def event_table(backtest: xr.Dataset) -> pd.DataFrame:
    """Tabulate the scores for extremely high and low prices, by model, target and horizon."""
    rows = []
    for cell in iter_cells(backtest, having="chance_high"):
        occurrences = {
            "high": cell["outcome"] > cell["high"],
            "low": cell["outcome"] < cell["low"],
        }
        for event, occurred in occurrences.items():
            scores = event_scores(cell[f"chance_{event}"], occurred)
            rows.append({**cell.key, "event": event, "n": cell.n, **scores})
    return table_with_notes(rows, "model", "target", "horizon", "event", "n")
