"""The names in configs and tables, as words for a reader."""

import re
from typing import NamedTuple

from oilcast.report.labels import parse_fit_label, parse_model_name


class ModelWords(NamedTuple):
    name: str
    description: str


MODELS = {
    "outlook": ModelWords(
        name="headline forecast",
        description="The last price, moved by futures or the STEO, by raw materials and by a VAR.",
    ),
    "no_change": ModelWords(
        name="no-change forecast",
        description="The last month's average real price, carried forward.",
    ),
    "month_end": ModelWords(
        name="month-end price", description="The last month's last daily price, carried forward."
    ),
    "var": ModelWords(
        name="VAR",
        description="The oil market's series, each explained by the past of all of them.",
    ),
    "bvar": ModelWords(
        name="Bayesian VAR",
        description="A VAR with a prior that pulls its coefficients towards zero.",
    ),
    "robust_var": ModelWords(
        name="robust VAR",
        description="A Bayesian VAR that expects outliers and changing volatility.",
    ),
    "sv": ModelWords(
        name="VAR with changing volatility", description="A Bayesian VAR with calm and wild years."
    ),
    "tvp": ModelWords(
        name="VAR with drift", description="A Bayesian VAR whose coefficients all change over time."
    ),
    "tvp_sv": ModelWords(
        name="VAR with drift and changing volatility",
        description="A Bayesian VAR with calm and wild years, whose coefficients all change over "
        "time.",
    ),
    "tvp_smss": ModelWords(
        name="VAR with selected drift",
        description="A Bayesian VAR in which the data choose the coefficients that change over "
        "time.",
    ),
    "tvp_sv_smss": ModelWords(
        name="VAR with selected drift and changing volatility",
        description="A Bayesian VAR with calm and wild years. The data choose the coefficients "
        "that change.",
    ),
    "commodity": ModelWords(
        name="raw-materials model",
        description="Oil follows the recent change in raw materials' prices.",
    ),
    "futures": ModelWords(
        name="futures model", description="The price moves as the futures curve implies."
    ),
    "gasoline_spread": ModelWords(
        name="gasoline-spread model", description="Crude follows its gap to the price of gasoline."
    ),
    "product_spread": ModelWords(
        name="product-spread model",
        description="Crude follows its gaps to gasoline and heating oil, with weights that drift.",
    ),
    "qvar": ModelWords(
        name="QVAR",
        description="A score-driven model, in which an outlier moves the forecast little.",
    ),
    "varma": ModelWords(
        name="VARMA", description="The QVAR with normal errors, so that an outlier counts in full."
    ),
    "seasonal_qvar": ModelWords(
        name="seasonal QVAR", description="The QVAR with a seasonal pattern that changes."
    ),
    "seasonal_varma": ModelWords(
        name="seasonal VARMA", description="The VARMA with a seasonal pattern that changes."
    ),
    "ms_seasonal_qvar": ModelWords(
        name="switching QVAR", description="The seasonal QVAR with a calm and a volatile regime."
    ),
    "basic_structural": ModelWords(
        name="basic structural model", description="A level and seasons with their own shocks."
    ),
    "threshold_breaks": ModelWords(
        name="break model", description="A regression whose slope may break after a large shock."
    ),
    "lag_pool": ModelWords(
        name="pool of lag orders",
        description="The VAR with selected drift and changing volatility at several lags, "
        "weighted by past accuracy.",
    ),
    "bk_equal": ModelWords(
        name="equal-weight pool", description="The average of several models' forecasts."
    ),
    "bk_inverse_mspe": ModelWords(
        name="accuracy-weighted pool", description="Several models, weighted by their past errors."
    ),
}
# The forecasts that the comparison with the STEO scores beside the models.
_BENCHMARKS = {"eia": "EIA", "last_price": "last price alone"}
# These are also replaced inside longer names, such as `real_wti`.
_SERIES = {
    "rac": "RAC",
    "wti": "WTI",
    "brent": "Brent",
    "cpi": "CPI",
    "rea": "global activity",
    "us_crude_stocks": "US crude stocks",
    "us_petroleum_stocks": "US petroleum stocks",
    "oecd_petroleum_stocks": "OECD petroleum stocks",
    "us_ip": "US industrial production",
    "canada_ip": "Canadian industrial production",
    "crude_ppi": "producer price of crude",
    "month_end": "at month end",
}
# Tests, timings and parameters. These are replaced only as whole names.
_STATISTICS = {
    "anderson_darling": "Anderson-Darling",
    "chi_squared": "chi-squared",
    "berkowitz": "Berkowitz",
    "ljung_box": "Ljung-Box",
    "eia_timing_I": "the STEO of the quarter's last month",
    "eia_timing_II": "the STEO of the month after",
    "own_lag_constant": "the price's own first lag, constant part",
    "own_lag_last": "the price's own first lag, last month",
    "constant_shrinkage": "shrinkage of the constants",
    "scale_shrinkage": "shrinkage of the drift",
    "scale_sum": "total drift",
    "freedom": "degrees of freedom",
}
# Parameters written with an index, such as `forecast[12]`. The braces take the index.
_INDEXED_PARAMETERS = {
    "forecast": "forecast at month {}",
    "last_log_volatility": "latest volatility of {}",
    "volatility_step": "step size of the volatility of {}",
    "equation_scale": "drift in the equation of {}",
}
_COLUMNS = {
    "target": "price",
    "horizon": "months ahead",
    "origins": "against",
    "estimate": "kind of estimate",
}
# The columns of a chart whose values are models' names, and those whose text may name series.
_MODEL_COLUMNS = ("model", "member", "pool", "left_out")
_SERIES_COLUMNS = (
    *("target", "series", "variable", "shock", "equation", "quantity"),
    *("parameter", "test", "origins", "panel", "row", "column", "note"),
)
_CRUDES_IN_FULL = {
    "wti": "West Texas Intermediate crude (WTI)",
    "brent": "Brent crude",
    "rac": "crude imported by US refiners (RAC)",
}

_NAME_IN_TEXT = re.compile(
    r"""
    (?<![\w/.'])                # not inside a word or a path, and not in quotes
    (?P<name>[a-z]\w*)
    (?:\[(?P<index>[^\]]+)\])?  # as in forecast[12]
    (?![\w/]|\.\w)              # not the start of a path or of a file's name
    """,
    re.VERBOSE,
)
# Within a name: one of the known series, or an underscore.
_SERIES_OR_UNDERSCORE = re.compile(rf"(?<![a-z])(?:{'|'.join(_SERIES)})(?![a-z])|_")


def model_words(name: str) -> str:
    """Put a model's name into words: `var-12` gives "VAR (12 lags)".

    A user's own model keeps its name, with spaces for underscores.
    """
    family, suffix = parse_model_name(name)
    if family in MODELS:
        words = MODELS[family].name
    else:
        words = _BENCHMARKS.get(family, family.replace("_", " "))

    if not suffix:
        return words
    if not suffix.isdecimal():
        return name
    if family == "bk_inverse_mspe":  # Its number is the length of the window of past errors.
        return f"{words} (last {suffix} months)"
    if suffix == "1":
        return f"{words} (1 lag)"
    return f"{words} ({suffix} lags)"


def model_description(name: str) -> str:
    """One or two sentences on what the named model does."""
    family = parse_model_name(name).family
    return MODELS[family].description if family in MODELS else "A model of your own."


def series_words(name: str) -> str:
    """Put the name of a series, test or parameter into words: `real_wti` gives "real WTI"."""
    if name in _STATISTICS:
        return _STATISTICS[name]
    return _SERIES_OR_UNDERSCORE.sub(lambda match: _SERIES.get(match[0], " "), name)


def full_price_name(target: str) -> str:
    """Name a price for its first mention, with a crude's abbreviation written out."""
    if target in _CRUDES_IN_FULL:
        return _CRUDES_IN_FULL[target]
    return series_words(target)


def spell_out_names(text: str) -> str:
    """Put every series and parameter that a text names into words.

    For example, `last_log_volatility[rea]` becomes "latest volatility of global activity". Paths,
    file names and words in quotes are left as they are.
    """
    return _NAME_IN_TEXT.sub(_matched_name_words, text)


def _matched_name_words(match: re.Match[str]) -> str:
    """The words for one match of `_NAME_IN_TEXT`: a name, and perhaps an index in brackets."""
    name = match["name"]
    if match["index"] is None:
        return series_words(name)
    index_words = series_words(match["index"])
    if name in _INDEXED_PARAMETERS:
        return _INDEXED_PARAMETERS[name].format(index_words)
    return f"{series_words(name)} of {index_words}"


def fit_words(label: str) -> str:
    """Put the label of a study's fit into words: `qvar: rea` gives "QVAR of global activity"."""
    fit = parse_fit_label(label)
    return f"{model_words(fit.model)} of {spell_out_names(fit.series)}"


def value_words(column: str, value: object) -> str:
    """Put a value from a chart's column into words, according to what that column holds.

    Columns that name no model, fit or series hold numbers, plain words or a user's own text, and
    their values are only converted to strings.
    """
    text = f"{value:g}" if isinstance(value, float) else str(value)
    if column in _MODEL_COLUMNS:
        return model_words(text)
    if column == "fit":
        return fit_words(text)
    if column in _SERIES_COLUMNS:
        return spell_out_names(text)
    return text


def column_words(column: str) -> str:
    """The title of the menu that chooses among a column's values."""
    return _COLUMNS.get(column, column.replace("_", " "))
