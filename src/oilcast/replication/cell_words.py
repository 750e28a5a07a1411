"""The panels, rows and columns of the published tables, in words for the page."""

import re
from functools import cache

from oilcast.report.labels import parse_model_name
from oilcast.report.names import MODELS, model_words, series_words

_NAMES = {
    "mspe_ratio": "MSPE ratio",
    "crps": "CRPS",
    "kuipers": "Kuipers score",
    "brier": "Brier score",
    "geweke_z": "Geweke's z",
    "inefficiency": "inefficiency factor",
    "psrf_adjacent_vintage": "PSRF of adjacent vintages",
    "loglik_per_obs": "log likelihood a month",
    "aic": "AIC",
    "bic": "BIC",
    "hqc": "HQC",
    "eia": "EIA",
    "std": "standard deviation",
    "sd": "standard deviation",
    "q2_5": "2.5th percentile",
    "q16": "16th percentile",
    "q50": "median",
    "q84": "84th percentile",
    "q97_5": "97.5th percentile",
    "nu": "degrees of freedom",
    "stay": "probability of staying",
    "psi": "score matrix",
}
# Parameters that have an index, as in `phi[1,2]`.
_ARRAYS = {
    "c": "constant",
    "phi": "autoregressive matrix",
    "psi": "score matrix",
    "root": "errors' Cholesky factor",
    "level_root": "level's Cholesky factor",
    "gamma": "seasonal gain",
    "seasonal_sd": "seasonal standard deviation",
}
_PARAMETER = re.compile(r"(?P<array>\w+)\[(?P<index>[^\]]+)\]")
_REGIME = re.compile(r"\((?P<regime>[12])\)$")
_NAME = re.compile(r"\b[a-z]\w*(?:-\d+)?")
# These are models' names, but the tables also use them as plain words.
_PLAIN_WORDS = ("futures",)


@cache
def cell_words(label: str) -> str:
    """Put a label into words: `wti, mspe_ratio` gives "WTI, MSPE ratio"."""
    label = _REGIME.sub(r", regime \g<regime>", label)
    if parameter := _PARAMETER.match(label):
        array = _ARRAYS.get(parameter["array"], parameter["array"])
        return f"{array} ({parameter['index'].replace(',', ', ')}){label[parameter.end() :]}"
    return _NAME.sub(lambda match: _name_words(match[0]), label)


def _name_words(name: str) -> str:
    if name in _NAMES:
        return _NAMES[name]
    if parse_model_name(name).family in MODELS and name not in _PLAIN_WORDS:
        return model_words(name)
    return series_words(name)
