"""Parsers for the labels that a run's tables use as row keys.

These labels are a stored format: output folders of every release have them. Each format has one
parser here, except the convergence table's, which is in `evaluate.convergence`.
"""

import re
from typing import NamedTuple

# The `shock` under which the historical decomposition lists what no shock explains.
DETERMINISTIC_PART = "first months and seasons"


class ModelName(NamedTuple):
    family: str
    suffix: str  # usually the number of lags; empty if the name has none


class VarQuantity(NamedTuple):
    equation: str  # the series that the equation explains
    is_volatility: bool
    lag: int | None  # of a coefficient on a lagged series; None for an intercept or a volatility


class FitLabel(NamedTuple):
    model: str
    series: str  # their names, separated by commas


def parse_model_name(name: str) -> ModelName:
    """Split a model's name at its first hyphen: `sv-12` has the family `sv` and the suffix `12`."""
    family, _, suffix = name.partition("-")
    return ModelName(family=family, suffix=suffix)


def parse_var_quantity(label: str) -> VarQuantity:
    """Parse the label of a VAR's quantity: `A: intercept`, `A: B lag 1` or `A: volatility`.

    `A` is the equation's series and `B` a lagged series. The tables `paths` and `time_invariance`
    use this format.
    """
    equation, _, _ = label.partition(": ")
    lag_match = re.search(r" lag (\d+)$", label)
    return VarQuantity(
        equation=equation,
        is_volatility=label.endswith(": volatility"),
        lag=int(lag_match[1]) if lag_match else None,
    )


def format_fit_label(model: str, series: str) -> str:
    """Label a study's fit as `model: series`, which `parse_fit_label` reads back."""
    return f"{model}: {series}"


def parse_fit_label(label: str) -> FitLabel:
    """Split the label of a study's fit, such as `qvar: production_growth, us_ip_growth`."""
    model, _, series = label.partition(": ")
    return FitLabel(model=model, series=series)


def calendar_period_kind(period: str) -> str:
    """Return "quarter" for a period such as `2026Q2`, and "year" for one such as `2026`."""
    return "quarter" if "Q" in period else "year"


def is_real_price(series: str) -> bool:
    """Whether a series is a price divided by the CPI, as `real_wti` is."""
    return series.startswith("real_")


def futures_curve_name(series: str) -> str:
    """Name the curve that a maturity belongs to: `wti_futures_3` gives `wti futures`.

    The name of any other series comes back unchanged.
    """
    return re.sub(r"_futures_\d+", " futures", series)
