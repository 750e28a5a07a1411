"""From a model's name and a table to its maximum-likelihood estimate."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.errors import InputError
from oilcast.common.periods import is_quarterly, period_word
from oilcast.config.fitting import Likelihood
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.break_estimate import estimate_breaks
from oilcast.likelihood.break_studies import longest_lag
from oilcast.likelihood.estimate import Estimate
from oilcast.likelihood.score_driven import ScoreDriven
from oilcast.likelihood.score_layout import FORMS, Form

# The class of each model that filters its series into a level, seasons and an error.
FILTERS: dict[str, type[ScoreDriven] | type[BasicStructural]] = {
    **dict.fromkeys(FORMS, ScoreDriven),
    "basic_structural": BasicStructural,
}
MODELS = (*FILTERS, "threshold_breaks")

# The largest table that is accepted, which bounds a fit's time and memory.
MAX_SERIES = 20
MAX_MONTHS = 20_000
# A series is constant but for rounding if its standard deviation is this share of its size or less.
_CONSTANT_TOLERANCE = 1e-12
# Series are collinear if their correlation matrix has an eigenvalue below this.
_COLLINEAR_TOLERANCE = 1e-8
# Three years, for the seasons to show.
_MONTHS_FOR_SEASONS = 36
_MONTHS_PER_BREAK_LAG = 3
# The rough time of one start of the seasonal QVAR, for each month of its sample.
SECONDS_PER_START_AND_MONTH = 6e-4


def check_series(frame: pd.DataFrame, *, least_months: int, source: str) -> None:
    """Raise InputError if a table is too large or too short, or a series is constant or collinear.

    `source` names the table at the start of the message.
    """
    n_months, n_series = frame.shape
    periods = f"{period_word(frame.index)}s"
    if n_series > MAX_SERIES or n_months > MAX_MONTHS:
        raise InputError(
            f"{source}: the table is over the limit of {MAX_SERIES} series "
            f"and {MAX_MONTHS:,} {periods}"
        )
    if n_months < least_months:
        raise InputError(
            f"{source}: {n_months} complete {periods} are too few; this model needs {least_months}"
        )
    for column, name in enumerate(frame.columns):
        if frame[name].std() <= _CONSTANT_TOLERANCE * frame[name].abs().max():
            raise InputError(f"{source}: {name} is constant")
        if column == 0:
            continue
        correlations = frame.iloc[:, : column + 1].corr()
        smallest_eigenvalue = np.linalg.eigvalsh(correlations)[0]
        if smallest_eigenvalue < _COLLINEAR_TOLERANCE:
            earlier_names = ", ".join(map(str, frame.columns[:column]))
            raise InputError(f"{source}: {name} is collinear with {earlier_names}")


def _has_seasons(model: str) -> bool:
    return FORMS[model].seasonal if model in FORMS else model in FILTERS


def count_regimes(model: str) -> int:
    return FORMS[model].n_regimes if model in FORMS else 1


def least_months(model: str, options: Likelihood, *, n_series: int) -> int:
    """Return the length of the shortest sample on which the model may be fitted.

    Each regime needs three years, and a month for each element of the level's two square matrices.
    The break model needs a few more months for each lag.
    """
    months_per_regime = _MONTHS_FOR_SEASONS + 2 * n_series**2
    months = months_per_regime * count_regimes(model)
    if model not in FILTERS:
        months += _MONTHS_PER_BREAK_LAG * longest_lag(options)
    return months


def filter_option_names(model: str) -> set[str]:
    """Return the keys of `likelihood` that affect a filter's maximum, other than its starts."""
    names = {"max_steps"}
    if model in FORMS:
        names.add("psi")
    if count_regimes(model) > 1:
        names.add("switching")
    return names


def build_filter(
    model: str, frame: pd.DataFrame, options: Likelihood, *, form: Form | None = None
) -> ScoreDriven | BasicStructural:
    """Set up one of `FILTERS` on a table. A score-driven model may be given another `form`."""
    if form is not None:
        return ScoreDriven(model, frame, options, form=form)
    return FILTERS[model](model, frame, options)


def estimate(
    model: str,
    frame: pd.DataFrame,
    options: Likelihood,
    rng: Generator,
    *,
    source: str,
    form: Form | None = None,
) -> Estimate:
    """Check a table, and fit one of `MODELS` to it by maximum likelihood.

    Raises InputError, with `source` as the table's name, if the model cannot use the table.
    """
    if is_quarterly(frame.index) and _has_seasons(model):
        raise InputError(
            f"{source}: the rows are quarterly, and {model} has a seasonal effect for each of the "
            "twelve months; qvar, varma, threshold_breaks and the VARs take quarters"
        )
    n_series = frame.shape[1]
    check_series(frame, least_months=least_months(model, options, n_series=n_series), source=source)
    if model in FILTERS:
        return build_filter(model, frame, options, form=form).estimate(rng)
    if n_series != 2:
        raise InputError(
            f"{source}: {model} takes two columns: the one explained, and the oil price"
        )
    return estimate_breaks(frame, options)
