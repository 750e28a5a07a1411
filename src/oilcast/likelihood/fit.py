"""From a model's name and a monthly table to its estimate."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.errors import InputError
from oilcast.config.fitting import Likelihood
from oilcast.likelihood import score_driven
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.break_studies import estimate_breaks, longest_lag
from oilcast.likelihood.estimate import Estimate

FILTERS: dict[str, type[score_driven.ScoreDriven] | type[BasicStructural]] = {
    **dict.fromkeys(score_driven.FORMS, score_driven.ScoreDriven),
    "basic_structural": BasicStructural,
}
MODELS = (*FILTERS, "threshold_breaks")
MOST_SERIES, MOST_MONTHS = 20, 20_000


def check_series(frame: pd.DataFrame, least_months: int, source: str) -> None:
    if frame.shape[1] > MOST_SERIES or len(frame) > MOST_MONTHS:
        raise InputError(
            f"{source}: over the limit of {MOST_SERIES} series and {MOST_MONTHS:,} months"
        )
    if len(frame) < least_months:
        raise InputError(
            f"{source}: {len(frame)} complete months are too few; this model needs {least_months}"
        )
    for i, name in enumerate(frame):
        if frame[name].std() <= 1e-12 * frame[name].abs().max():
            raise InputError(f"{source}: {name} is constant")
        if i and np.linalg.eigvalsh(frame.iloc[:, : i + 1].corr())[0] < 1e-8:
            raise InputError(
                f"{source}: {name} is collinear with {', '.join(map(str, frame.columns[:i]))}"
            )


def regimes(model: str) -> int:
    return score_driven.FORMS[model].regimes if model in score_driven.FORMS else 1


def least_months(model: str, series: int, options: Likelihood) -> int:
    """Three years for the seasons to show, and more for each series, regime and lag."""
    months = (36 + 2 * series**2) * regimes(model)
    return months if model in FILTERS else months + 3 * longest_lag(options)


def filter_options(model: str) -> set[str]:
    """The keys of `likelihood` that shape a filter's maximum, its starting points aside."""
    if model not in score_driven.FORMS:
        return {"max_steps"}
    return {"max_steps", "psi", "switching"} if regimes(model) > 1 else {"max_steps", "psi"}


def estimate(
    model: str, frame: pd.DataFrame, options: Likelihood, rng: Generator, source: str
) -> Estimate:
    check_series(frame, least_months(model, frame.shape[1], options), source)
    if model in FILTERS:
        return FILTERS[model](model, frame, options).estimate(rng)
    if frame.shape[1] != 2:
        raise InputError(
            f"{source}: {model} takes two columns: the one explained, and the oil price"
        )
    return estimate_breaks(frame, options)
