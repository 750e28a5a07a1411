"""The section on the data: the newest vintage, its sources, and its revisions."""

import pandas as pd

from oilcast.report.cautions import data_caveats
from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.labels import futures_curve_name
from oilcast.report.names import model_words, spell_out_names
from oilcast.report.results import Results


def data_section(results: Results) -> Section:
    """Build the section on the data. Its findings are caveats, skipped models and odd values."""
    tables = results.tables
    charts = [
        _newest_vintage_chart(tables["newest_vintage"]),
        _sources_table(tables["data_sources"]),
        _joins_table(tables["data_sources"]),
        _revisions_table(tables["revisions"]),
    ]
    skipped_models = [
        f"Skipped the {model_words(model)}: {reason}."
        for model, reason in results.notes["skipped"].items()
    ]
    oddities = [spell_out_names(oddity) for oddity in results.notes["oddities"]]
    findings = [*data_caveats(results), *skipped_models, *oddities]
    return Section("The data", charts=charts, findings=findings)


def _one_row_per_futures_curve(sources: pd.DataFrame) -> pd.DataFrame:
    """Keep only the first maturity of each futures curve, renamed to stand for the whole curve."""
    names = sources["series"].astype(str).map(futures_curve_name)
    return sources.assign(series=names).drop_duplicates("series")


def _newest_vintage_chart(newest_vintage: pd.DataFrame) -> Chart:
    return Chart(
        "series",
        title="The newest vintage",
        caption="The last months of late series are nowcasts.",
        data=newest_vintage,
        x="month",
        layers=(Layer("line", "value"),),
        x_label="month",
        y_label="unit as in the title",
        facet="series",
    )


def _sources_table(sources: pd.DataFrame) -> Chart:
    return Chart(
        "sources",
        title="Where each series came from",
        caption="Pseudo real time means a later release, cut by the publication lag.",
        data=_one_row_per_futures_curve(sources),
        headings={
            "series": "Series",
            "timing": "Timing",
            "first": "From",
            "last": "To",
            "unit": "Unit",
            "source": "Source",
            "stand_in": "Proxy",
        },
    )


def _joins_table(sources: pd.DataFrame) -> Chart:
    """Tabulate the notes on how series were spliced or backcast, for those that have any."""
    return Chart(
        "joins",
        title="Joins, backcasts and oddities",
        caption="Nothing is spliced without a line here.",
        data=_one_row_per_futures_curve(sources.dropna(subset="notes")),
        headings={"series": "Series", "notes": "What was done"},
    )


def _revisions_table(revisions: pd.DataFrame) -> Chart:
    return Chart(
        "revisions",
        title="Revisions of the true vintages",
        caption="Revisions are in the series' own unit, but for the mean.",
        data=revisions,
        headings={
            "series": "Series",
            "n": "Months",
            "in_report_percent": "Mean revision, %",
            "first_revision": "First",
            "second_revision": "Second",
            "revisions": "Revisions a month",
        },
    )
