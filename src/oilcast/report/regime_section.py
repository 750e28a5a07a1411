"""The section on the models estimated by maximum likelihood: regimes, seasons and breaks."""

from collections.abc import Mapping

import pandas as pd

from oilcast.common.periods import is_quarter_label
from oilcast.report.chart import PREDICTION_INTERVAL_90, Chart, Layer, Section
from oilcast.report.labels import format_fit_label
from oilcast.report.names import fit_words
from oilcast.report.study_vintage import vintage_findings

_CONFIDENCE_INTERVAL_90 = Layer("band", "q05", top="q95", label="90% confidence interval")
_COMPONENTS = ("observed", "level", "seasonal", "error")


def regime_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    """Build the section on regimes and breaks from the tables whose names start with `study_`.

    A table that is absent gives a chart with no rows, which the page leaves out.
    """
    fits = _study_table(tables, "fits")
    components = _study_table(tables, "components")
    charts = [
        _fits_table(fits),
        _regime_probabilities_chart(_study_table(tables, "regimes")),
        _components_chart(components),
        _regime_components_chart(_study_table(tables, "regime_components")),
        _scores_chart(components),
        _invertibility_chart(_study_table(tables, "invertibility")),
        _impulse_responses_chart(_study_table(tables, "responses")),
        _shocks_chart(_study_table(tables, "all_shocks")),
        _slopes_chart(_study_table(tables, "slopes")),
    ]
    if any(map(is_quarter_label, fits.get("sample", ()))):
        charts = [chart.in_quarters() for chart in charts]
    warnings = [
        f"The {fit_words(row.fit)}. {row.warnings}"
        for row in fits.itertuples()
        if isinstance(row.warnings, str) and row.warnings  # An empty cell is read as NaN.
    ]
    return Section("Regimes and breaks", charts=charts, findings=vintage_findings(fits) + warnings)


def _study_table(tables: Mapping[str, pd.DataFrame], name: str) -> pd.DataFrame:
    """Get the table `study_NAME`, with a column `fit` that labels each row's model and series.

    The result is empty if there is no such table.
    """
    table = tables.get(f"study_{name}", pd.DataFrame())
    if table.empty:
        return table
    models_and_series = zip(table["model"], table["columns"], strict=True)
    labels = [format_fit_label(model, series) for model, series in models_and_series]
    return table.assign(fit=labels)


def _stack_components(components: pd.DataFrame, *, keys: list[str]) -> pd.DataFrame:
    """Stack the columns of a series' components into one, `value`, so that each gets a panel.

    The result keeps the columns in `keys`, and its `panel` names the series and the component.
    """
    if components.empty:
        return components
    stacked = components.melt(
        id_vars=[*keys, "month", "series"],
        value_vars=[name for name in _COMPONENTS if name in components],
        var_name="part",
    )
    return stacked.assign(panel=stacked["series"].astype(str) + ": " + stacked["part"].astype(str))


def _fits_table(fits: pd.DataFrame) -> Chart:
    return Chart(
        "study_fits",
        title="The fitted models",
        caption="Figures are per month; on the same series, lower criteria are better.",
        data=fits,
        headings={
            "fit": "Fit",
            "sample": "Sample",
            "loglik_per_obs": "Log likelihood",
            "aic": "AIC",
            "bic": "BIC",
            "hqc": "HQC",
            "starts_at_best": "Starts that reached it",
        },
    )


def _regime_probabilities_chart(regimes: pd.DataFrame) -> Chart:
    if len(regimes):
        regimes = regimes.melt(
            id_vars=["fit", "month"], value_vars=["filtered", "smoothed"], var_name="estimate"
        )
    return Chart(
        "study_regimes",
        title="Chance of the volatile regime",
        caption="Filtered uses data up to each month, and smoothed all of them.",
        data=regimes,
        select=("fit",),
        x="month",
        layers=(Layer("line", "value"),),
        x_label="month",
        y_label="probability",
        colour="estimate",
    )


def _components_chart(components: pd.DataFrame) -> Chart:
    return Chart(
        "study_components",
        title="Level, season and error",
        caption="With the constant, the three parts add up to what was observed.",
        data=_stack_components(components, keys=["fit"]),
        select=("fit",),
        x="month",
        layers=(Layer("line", "value"),),
        x_label="month",
        y_label="units of the series",
        facet="panel",
    )


def _regime_components_chart(components_by_regime: pd.DataFrame) -> Chart:
    return Chart(
        "study_regime_components",
        title="The same in each regime",
        caption="What the filter makes of each month, were it in that regime.",
        data=_stack_components(components_by_regime, keys=["fit", "regime"]),
        select=("fit", "regime"),
        x="month",
        layers=(Layer("line", "value"),),
        x_label="month",
        y_label="units of the series",
        facet="panel",
    )


def _scores_chart(components: pd.DataFrame) -> Chart:
    """Plot each month's score against its error, for the fits that are score-driven."""
    scores = components.dropna(subset="score") if "score" in components else pd.DataFrame()
    return Chart(
        "study_scores",
        title="How errors move the level",
        caption="Scores bend back towards zero, so an outlier moves the level little.",
        data=scores,
        select=("fit",),
        x="error",
        layers=(Layer("points", "score"),),
        x_label="error",
        y_label="score",
        facet="series",
        reference=0,
    )


def _invertibility_chart(invertibility: pd.DataFrame) -> Chart:
    """Plot each month's largest eigenvalue modulus, over its trend if the table has one."""
    layers = []
    if "trend" in invertibility:
        layers.append(PREDICTION_INTERVAL_90)  # of a month's modulus, around the trend
        layers.append(Layer("line", "trend", label="quadratic trend", ink=True))
    layers.append(Layer("line", "modulus", label="each month"))
    return Chart(
        "study_invertibility",
        title="Invertibility month by month",
        caption="Below 1 on average, the shocks can be recovered from the data.",
        data=invertibility,
        select=("fit", "regime"),
        x="month",
        layers=tuple(layers),
        x_label="month",
        y_label="largest eigenvalue modulus",
        reference=1,
    )


def _impulse_responses_chart(responses: pd.DataFrame) -> Chart:
    if len(responses):
        panel = responses["series"].astype(str) + "; shock: " + responses["shock"].astype(str)
        responses = responses.assign(panel=panel)
    return Chart(
        "study_responses",
        title="Responses of the level",
        caption="To a shock of one standard deviation, ordered as the series are.",
        data=responses,
        select=("fit", "regime"),
        x="months",
        layers=(_CONFIDENCE_INTERVAL_90, Layer("line", "response", label="estimate")),
        x_label="months after",
        y_label="units of the series",
        facet="panel",
        reference=0,
    )


def _shocks_chart(shocks: pd.DataFrame) -> Chart:
    """Plot the break model's shocks between lines at plus and minus its threshold."""
    if "threshold" in shocks:
        shocks = shocks.assign(lower=-shocks["threshold"])
    return Chart(
        "study_shocks",
        title="Shocks against the threshold",
        caption="A shock beyond the lines lets the slope break.",
        data=shocks,
        select=("fit",),
        x="month",
        layers=(
            Layer("line", "shock", label="shock"),
            Layer("line", "threshold", label="threshold", ink=True),
            Layer("line", "lower", ink=True),
        ),
        x_label="month",
        y_label="units of the series",
    )


def _slopes_chart(slopes: pd.DataFrame) -> Chart:
    return Chart(
        "study_slopes",
        title="The slope that may break",
        caption="A level line means that large shocks did not change the relation.",
        data=slopes,
        select=("fit", "estimate"),
        x="month",
        layers=(_CONFIDENCE_INTERVAL_90, Layer("line", "slope", label="slope")),
        x_label="month",
        y_label="slope",
        reference=0,
    )
