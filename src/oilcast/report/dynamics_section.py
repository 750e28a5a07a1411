"""The section on the VARs in sample: how their parameters have moved, and their responses."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from oilcast.common.periods import is_quarter_label
from oilcast.report.chart import CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN, Chart, Layer, Section
from oilcast.report.labels import is_real_price, parse_var_quantity

_TITLE = "What has changed over time"


def dynamics_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    """Build the section from the tables `paths` and `responses`. It is empty without them.

    A figure opens on the first value in each of its menus, so the rows are ordered to put the most
    informative choice first.
    """
    if "paths" not in tables:
        return Section(_TITLE, charts=[])
    paths = tables["paths"]
    quantities = {label: parse_var_quantity(label) for label in paths["quantity"].unique()}
    volatility_labels = [label for label, quantity in quantities.items() if quantity.is_volatility]
    first_lag_labels = [label for label, quantity in quantities.items() if quantity.lag == 1]

    volatilities = _varying_paths_first(paths[paths["quantity"].isin(volatility_labels)])
    first_lags = _varying_paths_first(paths[paths["quantity"].isin(first_lag_labels)])
    first_lags["equation"] = first_lags["quantity"].map(lambda label: quantities[label].equation)
    responses = _order_responses(tables["responses"], models=list(volatilities["model"].unique()))
    charts = [
        _volatility_chart(volatilities),
        _coefficients_chart(first_lags),
        _impulse_responses_chart(responses),
        _variance_decomposition_chart(responses),
    ]
    if any(map(is_quarter_label, paths["month"].head(1))):
        charts = [chart.in_quarters() for chart in charts]
    caution = "These use the whole sample, and so are not real time."
    return Section(_TITLE, charts=charts, findings=[caution])


def _varying_paths_first(paths: pd.DataFrame) -> pd.DataFrame:
    """Move the paths whose median changes over time ahead of those that are constant."""
    varies = paths.groupby(["model", "quantity"])["q50"].transform("nunique") > 1
    return pd.concat([paths[varies], paths[~varies]])


def _real_prices_first(rows: pd.DataFrame, *, column: str) -> pd.DataFrame:
    """Move the rows whose `column` names a real price ahead of those for other series."""
    is_price = rows[column].astype(str).map(is_real_price).astype(bool)
    return pd.concat([rows[is_price], rows[~is_price]])


def _order_responses(responses: pd.DataFrame, *, models: list[str]) -> pd.DataFrame:
    """Sort the responses in the order of `models`, and within each from the newest month back.

    The column `month` is renamed `date`, which is the name of the figures' menu.
    """
    position_of_model = {model: position for position, model in enumerate(models)}
    responses = responses.rename(columns={"month": "date"})
    responses = responses.sort_values("date", ascending=False, kind="stable")
    return responses.sort_values(
        "model", key=lambda names: names.map(position_of_model), kind="stable"
    )


def _estimate_with_interval(column: str) -> tuple[Layer, ...]:
    """Layers for a column and its 68% credible interval, from COLUMN_q16 to COLUMN_q84."""
    interval = replace(CREDIBLE_INTERVAL_68, y=f"{column}_q16", top=f"{column}_q84")
    return interval, Layer("line", column, label=column)


def _volatility_chart(volatilities: pd.DataFrame) -> Chart:
    return Chart(
        "volatility_paths",
        title="The size of each series' shocks",
        caption="The standard deviation of a month's error. A real price is in logs, so 0.1 is "
        "10%.",
        data=volatilities,
        select=("model",),
        x="month",
        layers=(CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN),
        x_label="month",
        y_label="in the series' unit",
        facet="quantity",
    )


def _coefficients_chart(first_lags: pd.DataFrame) -> Chart:
    return Chart(
        "coefficient_paths",
        title="The coefficients on the month before",
        caption="A flat line is a coefficient that is constant. paths.csv has the other lags too.",
        data=_real_prices_first(first_lags, column="equation"),
        select=("model", "equation"),
        x="month",
        layers=(CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN),
        x_label="month",
        y_label="coefficient",
        facet="quantity",
    )


def _impulse_responses_chart(responses: pd.DataFrame) -> Chart:
    return Chart(
        "var_responses",
        title="Responses to a shock of one standard deviation",
        caption="Within its month a shock moves only its own series and those that come after it.",
        data=_real_prices_first(responses, column="shock"),
        select=("model", "date", "shock"),
        x="horizon",
        layers=_estimate_with_interval("response"),
        x_label="months after the shock",
        y_label="in the series' unit",
        facet="series",
        reference=0,
    )


def _variance_decomposition_chart(responses: pd.DataFrame) -> Chart:
    return Chart(
        "var_shares",
        title="Each shock's share of a series' forecast error variance",
        caption="Month 0 is that of the shock. The shares depend on the order of the series.",
        data=_real_prices_first(responses, column="series"),
        select=("model", "date", "series"),
        x="horizon",
        layers=_estimate_with_interval("share"),
        x_label="months after the shock",
        y_label="share",
        facet="shock",
    )
