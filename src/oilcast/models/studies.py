"""The three papers' in-sample studies, as fits in the store."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.likelihood import fit
from oilcast.likelihood.break_simulation import monte_carlo_tables
from oilcast.likelihood.score_layout import FORMS, Form
from oilcast.models.base import Model

# The pairs of series that the papers study, under the names that their fits carry.
_PAIRS = {
    "activity": ("production_growth", "rea"),
    "us": ("production_growth", "us_ip"),
    "canada": ("production_growth", "canada_ip"),
    "us_canada": ("us_ip", "canada_ip"),
    "oil_price": ("us_ip", "real_wti"),
    "world_price": ("us_ip", "real_world_oil"),
}
# The name of each series once the studies have transformed it. If the config declares a series
# under that name, it is used as it is, in place of the transformation.
TRANSFORMED_NAMES = {
    "rea": "rea_change",
    "us_ip": "us_ip_growth",
    "canada_ip": "canada_ip_growth",
    "real_wti": "log_real_wti",
    "real_world_oil": "log_real_world_oil",
}
_SEASONAL_MODELS = ("seasonal_qvar", "seasonal_varma", "basic_structural")
_INDUSTRY_PAIRS = ("us", "canada", "us_canada")

# Samples are written FIRST:LAST, and an end that is left out is that of the data.
_WHOLE_SAMPLE = ":"
_KILIAN_SAMPLE = "1973-03:2007-12"
_SEASONAL_PAPER_SAMPLE = "1973-03:2018-02"
_SWITCHING_PAPER_SAMPLE = "1973-03:2019-04"
_BREAKS_PAPER_SAMPLE = "1957-02:2002-12"

# The keys of `likelihood` that the break model reads.
_BREAK_OPTION_NAMES = {
    "max_steps",
    "threshold",
    "slope_bound",
    "persistent_breaks",
    "break_system",
    "break_lags",
    "break_delay",
    "break_price_rises",
}


class Case(NamedTuple):
    """One fit within a study: a model, applied to a pair of series over a sample."""

    pair: str
    model: str
    sample: str = _WHOLE_SAMPLE  # as much of it is used as the data have
    options: Mapping[str, Any] = {}  # in place of the config's, under `likelihood`
    name: str | None = None  # of the fit, if it is not named after the model
    with_monte_carlo: bool = False  # also run the break paper's Monte Carlo study
    form: Form | None = None  # in place of a score-driven model's own

    @property
    def has_fixed_sample(self) -> bool:
        """Whether its months are a paper's, and not all that the data have."""
        return self.sample != _WHOLE_SAMPLE


def _cases(
    pairs: Sequence[str], models: Sequence[str], *, sample: str = _WHOLE_SAMPLE
) -> list[Case]:
    """Return a case for every model on every pair of series."""
    return [Case(pair, model, sample) for pair in pairs for model in models]


def _with_transient_seasons(cases: Sequence[Case]) -> list[Case]:
    """Return the cases, and each seasonal score-driven one again with seasons that do not build up.

    The papers print seasons that accumulate, but their published likelihoods suggest the others.
    """
    repeated = [
        case._replace(
            name=f"{case.name or case.model}{TRANSIENT_SUFFIX}",
            form=FORMS[case.model]._replace(seasons_accumulate=False),
        )
        for case in cases
        if case.model in FORMS and FORMS[case.model].seasonal
    ]
    return [*cases, *repeated]


def _break_paper_cases(pair: str, *, with_monte_carlo: bool = False) -> list[Case]:
    main = Case(pair, "threshold_breaks", _BREAKS_PAPER_SAMPLE)
    return [
        main._replace(with_monte_carlo=with_monte_carlo),
        main._replace(options={"break_lags": "bic"}, name="lags_by_bic"),
        main._replace(options={"break_price_rises": True}, name="with_price_rises"),
    ]


TRANSIENT_SUFFIX = "_transient"  # ends the name of a fit whose seasons do not accumulate
_DIAGONAL_VARMA = FORMS["varma"]._replace(diagonal_moving_average=True)
_SWITCHING_PAPER = Case("us", "ms_seasonal_qvar", _SWITCHING_PAPER_SAMPLE)
STUDIES = {
    "seasonal": [
        *_cases(["activity"], ["qvar", "varma"]),
        *_cases(["activity", *_INDUSTRY_PAIRS], _SEASONAL_MODELS),
    ],
    "switching": [Case("us", "ms_seasonal_qvar")],
    "breaks": [Case("oil_price", "threshold_breaks", with_monte_carlo=True)],
    "seasonal_paper": _with_transient_seasons(
        [
            *_cases(["activity"], ["qvar", "varma", *_SEASONAL_MODELS], sample=_KILIAN_SAMPLE),
            Case("activity", "qvar", _KILIAN_SAMPLE, {"psi": "diagonal"}, name="qvar_diagonal"),
            Case("activity", "varma", _KILIAN_SAMPLE, name="varma_diagonal", form=_DIAGONAL_VARMA),
            *_cases(_INDUSTRY_PAIRS, _SEASONAL_MODELS, sample=_SEASONAL_PAPER_SAMPLE),
        ]
    ),
    "switching_paper": _with_transient_seasons(
        [
            *_cases(["us"], _SEASONAL_MODELS, sample=_SWITCHING_PAPER_SAMPLE),
            _SWITCHING_PAPER._replace(options={"switching": "level"}, name="switching_level"),
            _SWITCHING_PAPER._replace(options={"switching": "mean"}, name="switching_mean"),
        ]
    ),
    "breaks_paper": _break_paper_cases("oil_price", with_monte_carlo=True),
    "breaks_paper_world_price": _break_paper_cases("world_price"),
}


def _transform_series(name: str, values: pd.Series) -> pd.Series:
    """Return a series in the form that the papers model. Any series not named here is unchanged."""
    if name in ("us_ip", "canada_ip"):  # industrial production, as growth in percent
        return 100 * np.log(values).diff()
    if name == "rea":  # the index of real economic activity, as its change
        return values.diff()
    if name in ("real_wti", "real_world_oil"):
        return np.log(values)
    return values


class LikelihoodStudy(Model):
    """One of the papers' models, fitted in sample to a pair of series. It gives tables.

    Industrial production enters as growth in percent, activity as its change, and real WTI in
    logs. The equations are those of the forecasting model of the same name, except that
    `threshold_breaks` explains the first series of its pair by the second.

    Example: oilcast run --set "studies=[switching]"
    """

    uses = ()

    def __init__(self, case: Case, config: Config) -> None:
        fit_name = case.model if case.name is None else case.name
        super().__init__(f"study_{case.pair}.{fit_name}", config)
        self.case = case
        self.model = case.model
        self.options = config.likelihood.model_copy(update=dict(case.options))
        # A series that the config supplies already transformed replaces the untransformed one.
        supplied = {
            name: transformed_name
            for name, transformed_name in TRANSFORMED_NAMES.items()
            if transformed_name in config.series
        }
        self.needs = tuple(supplied.get(name, name) for name in _PAIRS[case.pair])

    @property
    def title(self) -> str:
        return f"the study of {' and '.join(self.needs)} by {self.model}"

    def settings(self) -> Mapping[str, Any]:
        """Return what the fit depends on: its sample, and the likelihood options that it reads."""
        if self.model in fit.FILTERS:
            option_names = {"starts", "band_draws", *fit.filter_option_names(self.model)}
        else:
            option_names = _BREAK_OPTION_NAMES
        return self.options.model_dump(include=option_names) | {"sample": self.case.sample}

    def least_months(self) -> int:
        """Return the model's shortest sample, plus the month that taking differences loses."""
        return fit.least_months(self.model, self.options, n_series=len(self.needs)) + 1

    def seconds(self, months: int) -> float:
        """Estimate the time of the fit, which grows with its months, starts and regimes."""
        overhead = 1
        one_regime = fit.SECONDS_PER_START_AND_MONTH * months * self.config.likelihood.starts
        return overhead + one_regime * fit.count_regimes(self.model) ** 2

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        """Return the study's two series, transformed, in the months of its sample."""
        first_month, last_month = self.case.sample.split(":")
        # An empty end of the sample leaves that end of the slice open.
        return self.whole_frame(vintage)[slice(first_month or None, last_month or None)]

    def whole_frame(self, vintage: Vintage) -> pd.DataFrame:
        """Return the study's two series, transformed, in all the months that have both.

        `vintage` holds just those two series, as a model sees only what it needs.
        """
        frame = vintage.to_frame()
        for name in self.needs:
            transformed = _transform_series(name, frame.pop(name))
            frame[TRANSFORMED_NAMES.get(name, name)] = transformed
        return frame.dropna()

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Estimate the model in sample, and return its tables as a tree with a group for each."""
        frame = self.frame(vintage)
        estimate = fit.estimate(
            self.model, frame, self.options, rng, source=self.title, form=self.case.form
        )
        if self.case.with_monte_carlo:
            estimate.tables |= monte_carlo_tables(rng)
        return estimate.to_tree()
