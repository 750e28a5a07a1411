"""The section on what the VARs say has varied, and how their shocks spread."""

from collections.abc import Mapping

import pandas as pd

from oilcast.report.chart import Chart, Layer, Section

_TITLE = "What has changed over time"


def _banded(middle: str, prefix: str, label: str) -> tuple[Layer, ...]:
    band = Layer("band", f"{prefix}q16", f"{prefix}q84", "68% range")
    return band, Layer("line", middle, label=label)


def _paths(table: pd.DataFrame, ending: str) -> pd.DataFrame:
    """Models whose paths move come first, as a reader sees the first unless they choose."""
    rows = table[table["quantity"].str.endswith(ending)]
    moves = rows.groupby(["model", "quantity"])["q50"].transform("nunique") > 1
    return pd.concat([rows[moves], rows[~moves]])


def _price_first(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    is_price = rows[column].astype(str).str.startswith("real_")
    return pd.concat([rows[is_price], rows[~is_price]])


def dynamics_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    if "paths" not in tables:
        return Section(_TITLE, [])
    median, volatility = _banded("q50", "", "median"), _paths(tables["paths"], ": volatility")
    first_lags = _paths(tables["paths"], " lag 1")
    first_lags["equation"] = first_lags["quantity"].str.split(": ").str[0]
    responses = tables["responses"].rename(columns={"month": "date"})
    order = {model: i for i, model in enumerate(volatility["model"].unique())}
    responses = responses.sort_values("date", ascending=False, kind="stable")
    responses = responses.sort_values("model", key=lambda names: names.map(order), kind="stable")
    charts = [
        Chart(
            "volatility_paths",
            "The size of each series' shocks",
            "The standard deviation of a month's error. A real price is in logs, so 0.1 is 10%.",
            volatility,
            ("model",),
            "month",
            median,
            "month",
            "in the series' unit",
            facet="quantity",
        ),
        Chart(
            "coefficient_paths",
            "The coefficients on the month before",
            "A flat line is a coefficient that is constant. paths.csv has the other lags too.",
            _price_first(first_lags, "equation"),
            ("model", "equation"),
            "month",
            median,
            "month",
            "coefficient",
            facet="quantity",
        ),
        Chart(
            "var_responses",
            "Responses to a shock of one standard deviation",
            "Within its month a shock moves only its own series and those that come after it.",
            _price_first(responses, "shock"),
            ("model", "date", "shock"),
            "horizon",
            _banded("response", "response_", "response"),
            "months after the shock",
            "in the series' unit",
            facet="series",
            reference=0,
        ),
        Chart(
            "var_shares",
            "Each shock's share of a series' forecast error variance",
            "Month 0 is that of the shock. The shares depend on the order of the series.",
            _price_first(responses, "series"),
            ("model", "date", "series"),
            "horizon",
            _banded("share", "share_", "share"),
            "months after the shock",
            "share",
            facet="shock",
        ),
    ]
    return Section(_TITLE, charts, ["These use the whole sample, and so are not real time."])
