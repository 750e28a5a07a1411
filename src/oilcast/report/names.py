"""The names in configs and tables, as words for a reader."""

import re

# Each model's name in words, and what it does.
MODELS = {
    "outlook": (
        "main forecast",
        "The last price, moved by futures or EIA's forecast, by raw materials and by a VAR.",
    ),
    "no_change": ("no-change forecast", "The last month's average real price, carried forward."),
    "month_end": ("month-end price", "The last month's last daily price, carried forward."),
    "var": ("VAR", "The oil market's series, each explained by the past of all of them."),
    "bvar": ("Bayesian VAR", "A VAR with a prior that pulls its coefficients towards zero."),
    "robust_var": ("robust VAR", "A Bayesian VAR that expects outliers and changing volatility."),
    "sv": ("VAR with changing volatility", "A Bayesian VAR with calm and wild years."),
    "tvp": ("VAR with drift", "A Bayesian VAR whose coefficients all change over time."),
    "tvp_sv": (
        "VAR with drift and changing volatility",
        "A Bayesian VAR with calm and wild years, whose coefficients all change over time.",
    ),
    "tvp_smss": (
        "VAR with selected drift",
        "A Bayesian VAR in which the data choose the coefficients that change over time.",
    ),
    "tvp_sv_smss": (
        "VAR with selected drift and changing volatility",
        "A Bayesian VAR with calm and wild years. The data choose the coefficients that change.",
    ),
    "commodity": ("raw-materials model", "Oil follows the recent change in raw materials' prices."),
    "futures": ("futures model", "The price moves as the futures curve implies."),
    "gasoline_spread": ("gasoline-spread model", "Crude follows its gap to the price of gasoline."),
    "product_spread": (
        "product-spread model",
        "Crude follows its gaps to gasoline and heating oil, with weights that drift.",
    ),
    "qvar": ("QVAR", "A score-driven model, in which an outlier moves the forecast little."),
    "varma": ("VARMA", "The QVAR with normal errors, so that an outlier counts in full."),
    "seasonal_qvar": ("seasonal QVAR", "The QVAR with a seasonal pattern that changes."),
    "seasonal_varma": ("seasonal VARMA", "The VARMA with a seasonal pattern that changes."),
    "ms_seasonal_qvar": ("switching QVAR", "The seasonal QVAR with a calm and a volatile regime."),
    "basic_structural": ("basic structural model", "A level and seasons with their own shocks."),
    "threshold_breaks": ("break model", "A regression whose slope may break after a large shock."),
    "lag_pool": (
        "pool of lag orders",
        "The VAR with selected drift and changing volatility at several lags, weighed by record.",
    ),
    "bk_equal": ("equal-weight pool", "The average of several models' forecasts."),
    "bk_inverse_mspe": ("accuracy-weighted pool", "Several models, weighed by their past errors."),
}
_RIVALS = {"eia": "EIA", "last_price": "last price alone"}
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
_STATISTICS = {
    "anderson_darling": "Anderson-Darling",
    "chi_squared": "chi-squared",
    "berkowitz": "Berkowitz",
    "ljung_box": "Ljung-Box",
    "eia_timing_I": "EIA's issue of the quarter's last month",
    "eia_timing_II": "EIA's issue of the month after",
    "own_lag_constant": "the price's own first lag, constant part",
    "own_lag_last": "the price's own first lag, last month",
    "constant_shrinkage": "shrinkage of the constants",
    "scale_shrinkage": "shrinkage of the drift",
    "scale_sum": "total drift",
    "freedom": "degrees of freedom",
}
_INDEXED = {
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
_MODEL_COLUMNS = ("model", "member", "pool", "left_out")
_SERIES_COLUMNS = (
    *("target", "series", "variable", "shock", "equation", "quantity"),
    *("parameter", "test", "origins", "panel", "row", "column", "note"),
)
_NAME = re.compile(r"(?<![\w/.'])([a-z]\w*)(?:\[([^\]]+)\])?(?![\w/]|\.\w)")
_PARTS = re.compile("|".join([*(rf"(?<![a-z]){name}(?![a-z])" for name in _SERIES), "_"]))


def model_words(name: str) -> str:
    family, _, number = name.partition("-")
    words = MODELS[family][0] if family in MODELS else _RIVALS.get(family, family.replace("_", " "))
    if not number.isdecimal():
        return words if not number else name
    if family == "bk_inverse_mspe":
        return f"{words} (last {number} months)"
    return f"{words} ({number} {'lag' if number == '1' else 'lags'})"


def series_words(name: str) -> str:
    return _STATISTICS.get(name) or _PARTS.sub(lambda part: _SERIES.get(part[0], " "), name)


def price_words(target: str) -> str:
    """For a first mention, which says what a crude's name stands for."""
    crudes = {
        "wti": "West Texas Intermediate crude (WTI)",
        "brent": "Brent crude",
        "rac": "crude imported by US refiners (RAC)",
    }
    return crudes.get(target) or series_words(target)


def spelled_out(text: str) -> str:
    """Text with the series and parameters that it names in words. Paths and quotes stay."""

    def words(found: re.Match[str]) -> str:
        name, index = found.groups()
        if index is None:
            return series_words(name)
        return _INDEXED.get(name, series_words(name) + " of {}").format(series_words(index))

    return _NAME.sub(words, text)


def fit_words(label: str) -> str:
    model, _, series = label.partition(": ")
    return f"{model_words(model)} of {spelled_out(series)}"


def value_words(column: str, value: object) -> str:
    """A value of a chart's column. Those of other columns are text already, or a user's own."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    if column in _MODEL_COLUMNS:
        return model_words(text)
    if column == "fit":
        return fit_words(text)
    return spelled_out(text) if column in _SERIES_COLUMNS else text


def column_words(column: str) -> str:
    return _COLUMNS.get(column, column.replace("_", " "))
