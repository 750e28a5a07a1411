"""The section on the forecasts that were really issued: how they moved, and how they did."""

import pandas as pd

from oilcast.config.targets import shared_unit, summary_horizons
from oilcast.headline.parts import PARTS
from oilcast.issued.entry import Status
from oilcast.report.cents import HALF_A_CENT, round_to_cents
from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.results import Results

_TITLE = "The forecasts really issued"
_MOST_PATHS = 6  # as many as there are colours
_FEW_OUTCOMES = 24
_STATUS_MARKS = {
    Status.ISSUED: "",
    Status.PAST_DAY: " (past day, not scored)",
    Status.FUTURE_DAY: " (future day, not scored)",
}


def issued_section(results: Results) -> Section:
    """Build the section from the log's tables. It is empty for a folder that predates the log."""
    tables = results.issued_tables
    if not tables:
        return Section(_TITLE, charts=[])
    cases = tables["issued_forecasts"]
    if cases.empty:
        how_to_start = (
            'No forecast has been saved yet: "oilcast update" and "oilcast forecast --save" add '
            "the day's to a log, which later runs score here."
        )
        return Section(_TITLE, charts=[], findings=[how_to_start])

    entries = _labelled_entries(cases)
    unit = f"nominal dollars {shared_unit(results.targets.values())}"
    charts = [
        _paths_chart(cases, entries, unit=unit),
        _changes_table(tables["issued_changes"], entries, unit=unit),
        _scores_table(tables["issued"], unit=unit),
    ]
    return Section(_TITLE, charts=charts, findings=_findings(entries, tables["issued"]))


def _labelled_entries(cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each file of the log, in the order of their days, with a label under `forecast`.

    The label is the forecast's day, with a number if the day has several, and any mark of status.
    """
    entries = cases.drop_duplicates("file").sort_values("as_of", kind="stable")
    number_in_day = entries.groupby(["target", "as_of"]).cumcount() + 1
    numbers = number_in_day.map(lambda number: f", no. {number}" if number > 1 else "")
    labels = entries["as_of"] + numbers + entries["status"].map(_STATUS_MARKS)
    return entries[["file", "target", "status"]].assign(forecast=labels).set_index("file")


def _findings(entries: pd.DataFrame, scores: pd.DataFrame) -> list[str]:
    """Sentences on what the log holds, and on how much its scores can say."""
    issued_count = (entries["status"] == Status.ISSUED).sum()
    findings = [
        f"Forecasts in the log: {issued_count:,} really issued, and {len(entries) - issued_count:,}"
        " saved for a past or a future day, which are never scored."
    ]
    if scores.empty:
        findings.append(
            "There are no scores yet: an issued forecast is first scored when the data have the "
            "average price of a month that it covers."
        )
    elif scores["n"].max() < _FEW_OUTCOMES:
        findings.append("With under two years of outcomes, the scores are mostly luck.")
    return findings


def _paths_chart(cases: pd.DataFrame, entries: pd.DataFrame, *, unit: str) -> Chart:
    """Draw the median path of each target's latest forecasts, and the outcomes so far."""
    latest = entries.groupby("target").tail(_MOST_PATHS)
    rows = latest[["forecast"]].reset_index().merge(cases, on="file")
    is_repeated = rows.duplicated(["target", "month"])
    return Chart(
        "issued_paths",
        title="The latest saved forecasts",
        caption="Each line is a median forecast, named by the day that it was made from.",
        data=rows.assign(outcome=rows["outcome"].mask(is_repeated)),
        select=("target",),
        x="month",
        layers=(Layer("line", "point"), Layer("points", "outcome", label="observed", ink=True)),
        y_label=unit,
        colour="forecast",
    )


def _changes_table(changes: pd.DataFrame, entries: pd.DataFrame, *, unit: str) -> Chart:
    """Tabulate each target's last move by part, for a few months. Unmoved parts are left out."""
    headings = {"month": "Month"}
    rows = changes
    if len(changes):
        labels = entries["forecast"]
        moves = changes["earlier_file"].map(labels) + " to " + changes["later_file"].map(labels)
        by_part = changes.assign(move=moves).pivot(
            index=["target", "move", "month"], columns="part", values="change"
        )
        for name, part in PARTS.items():
            if name in by_part and by_part[name].abs().max() >= HALF_A_CENT:
                headings[name] = part.label[0].upper() + part.label[1:]
        dollars = by_part.filter(list(PARTS)).assign(total=by_part.sum(axis=1))
        rows = _as_cents(dollars).reset_index()
        position = rows.groupby("target").cumcount() + 1
        rows = rows[position.isin(summary_horizons(int(position.max())))]
    return Chart(
        "issued_changes",
        title="The last move, by part",
        caption=f"The later forecast less the earlier one, in {unit}.",
        data=rows,
        select=("target", "move"),
        headings=headings | {"total": "Total"},
    )


def _scores_table(scores: pd.DataFrame, *, unit: str) -> Chart:
    return Chart(
        "issued_scores",
        title="Accuracy of the issued forecasts",
        caption="The first forecast issued in each month is scored, and that month is 1 month "
        "ahead. A ratio below 1 favours oilcast. The typical error is the root of the mean "
        f"squared error, in {unit}.",
        data=scores.assign(rmse=_as_cents(scores[["rmse"]])["rmse"]),
        select=("target",),
        headings={
            "horizon": "Months ahead",
            "n": "Forecasts",
            "rmse": "Typical error",
            "mspe_ratio": "MSPE / no change's",
            "mspe_ratio_last_price": "MSPE / last price's",
            "mspe_ratio_eia": "MSPE / EIA's",
            "n_eia": "Forecasts with EIA's",
            "coverage_68": "Share in 68% interval",
            "coverage_90": "Share in 90% interval",
        },
    )


def _as_cents(dollars: pd.DataFrame) -> pd.DataFrame:
    """Dollars as text with two decimals, which the page shows as they are."""
    return round_to_cents(dollars).map("{:.2f}".format, na_action="ignore")
