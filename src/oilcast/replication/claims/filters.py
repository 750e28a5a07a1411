"""The findings of the papers on the seasonal and the switching QVAR."""

from functools import partial

import pandas as pd

from oilcast.replication.claims.verdicts import (
    Claim,
    Evidence,
    Interval,
    Period,
    judge_interval,
    mean_of,
)
from oilcast.replication.runs import Runs, Unavailable
from oilcast.replication.study_likelihood import StudyLikelihood

# Volatility comes in spells, so monthly gains are taken to be dependent over this many months.
_GAIN_OVERLAP = 6
_REGIME_OVERLAP = 24
_LAST_TURBULENT_YEAR = 1991


def judge_gains(gains: pd.Series, *, added_parameters: int) -> Evidence:
    """Judge the finding that one model's monthly log densities exceed another's by `gains`.

    In sample, each parameter that it has added costs 1 in all, as in Akaike's criterion (Vuong
    1989). Out of sample there is no such charge, and `added_parameters` is 0.
    """
    net_gains = gains - added_parameters / max(len(gains), 1)
    interval = mean_of(net_gains, overlap=_GAIN_OVERLAP).interval
    figure = "gain in log likelihood a month"
    return judge_interval(interval, claimed="above", neutral=0, figure=figure, months=gains.index)


def _fits_better(runs: Runs, period: Period, *, paper: str, study: str, benchmark: str) -> Evidence:
    favoured, other = (StudyLikelihood(runs[paper], name) for name in (study, benchmark))
    gains = favoured.log_densities - other.log_densities
    last_month = favoured.sample.index[-1]
    if period is Period.SINCE:
        return judge_gains(gains[last_month + 1 :], added_parameters=0)
    added = len(favoured.estimates) - len(other.estimates)
    return judge_gains(gains[:last_month], added_parameters=added)


def _oil_raises_canadian_industry(runs: Runs, period: Period) -> Evidence:
    run = runs["seasonal"]
    likelihood = StudyLikelihood(run, "canada.seasonal_qvar")
    if period is Period.SINCE:
        later_months = len(likelihood.log_densities) - len(likelihood.sample)
        raise Unavailable(
            f"{len(likelihood.estimates)} parameters would have to be estimated from "
            f"{later_months} months"
        )
    production, industry = likelihood.sample.columns
    responses = run.study("canada.seasonal_qvar")["responses"]
    first = responses.set_index(["series", "shock", "months"]).loc[industry, production, 0]
    return judge_interval(
        Interval(*first[["response", "q05", "q95"]]),
        claimed="above",
        neutral=0,
        figure="response in percent",
        months=likelihood.sample.index,
    )


def judge_calmer_since(probability: pd.Series, *, last_turbulent_year: int) -> Evidence:
    """Judge the finding that a regime's monthly probability was higher up to a year than after."""
    is_early = probability.index.year <= last_turbulent_year
    early = mean_of(probability[is_early], overlap=_REGIME_OVERLAP)
    late = mean_of(probability[~is_early], overlap=_REGIME_OVERLAP)
    interval = early.less(late).interval
    months = probability.index
    figure = "fall in probability"
    return judge_interval(interval, claimed="above", neutral=0, figure=figure, months=months)


def _regime_changed_in_1992(runs: Runs, period: Period) -> Evidence:
    if period is Period.SINCE:
        raise Unavailable("it concerns a date within the paper's years")
    regimes = runs["switching"].study("us.switching_level")["regimes"]
    probability = regimes["smoothed"].set_axis(pd.PeriodIndex(regimes["month"], freq="M"))
    return judge_calmer_since(probability, last_turbulent_year=_LAST_TURBULENT_YEAR)


_GAIN_TEST = (
    "on oil production and US industry, is above 0. In the paper's years each added parameter is "
    "charged as by Akaike's criterion. The years since are out of sample, at the same estimates."
)
_seasonal_qvar_fits_better = partial(_fits_better, paper="seasonal", study="us.seasonal_qvar")
SEASONAL_CLAIMS = [
    Claim(
        statement="The Student t filter fits better than the Gaussian one",
        test=f"The seasonal QVAR's monthly log likelihood less the seasonal VARMA's, {_GAIN_TEST}",
        judge=partial(_seasonal_qvar_fits_better, benchmark="us.seasonal_varma"),
    ),
    Claim(
        statement="The Student t filter fits better than the basic structural model",
        test="The seasonal QVAR's monthly log likelihood less the basic structural model's, "
        + _GAIN_TEST,
        judge=partial(_seasonal_qvar_fits_better, benchmark="us.basic_structural"),
    ),
    Claim(
        statement="More world oil production raises Canadian industrial production",
        test="The seasonal QVAR's first response of Canadian industrial growth to a shock of one "
        "standard deviation in oil production is above 0.",
        judge=_oil_raises_canadian_industry,
    ),
]
SWITCHING_CLAIMS = [
    Claim(
        statement="Two regimes fit better than one",
        test=f"The switching QVAR's monthly log likelihood less the seasonal QVAR's, {_GAIN_TEST}",
        judge=partial(
            _fits_better,
            paper="switching",
            study="us.switching_level",
            benchmark="us.seasonal_qvar",
        ),
    ),
    Claim(
        statement="A volatile regime gave way to a calm one in 1992",
        test="The volatile regime's mean smoothed probability up to 1991, less its mean from 1992, "
        "is above 0. The paper chose that date from the same data, which favours the finding.",
        judge=_regime_changed_in_1992,
    ),
]
