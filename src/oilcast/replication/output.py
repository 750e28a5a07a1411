"""The replication's three files: a CSV table, an HTML page and a Markdown summary."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.replication.compare import (
    CELL_KEY,
    LIKELIHOOD_TOLERANCE,
    RELATIVE_TOLERANCE,
    Exhibit,
    read_papers,
)
from oilcast.report.chart import Chart, Section
from oilcast.report.html import page_text
from oilcast.store.tables import csv_text

TABLE_FILE = "tables/replication.csv"
PAGE_FILE = "replication.html"
SUMMARY_FILE = "replication.md"

_CSV_COLUMNS = ["paper", "table", "item", "published", "ours", "note", "data"]
_PAGE_HEADINGS = {"row": "", "published": "Published", "ours": "Ours", "note": "Note"}
_LARGE_GAP_DEFINITION = (
    "A gap is the difference between our number and the published one. It counts as large if it "
    f"exceeds both {RELATIVE_TOLERANCE:.0%} of the published number and a tolerance set for its "
    "table. For a log likelihood or an information criterion, it is large if it exceeds "
    f"{LIKELIHOOD_TOLERANCE}. The published numbers are not used in any estimate."
)


def write_replication(out: Path, exhibits_by_paper: dict[str, list[Exhibit]]) -> str:
    """Write the CSV table, the HTML page and the Markdown summary to `out`. Return the summary."""
    write_text(out / TABLE_FILE, _comparison_csv(exhibits_by_paper))
    write_text(out / PAGE_FILE, _page_html(exhibits_by_paper))
    summary = _summary_markdown(exhibits_by_paper)
    write_text(out / SUMMARY_FILE, summary)
    return summary


def _comparison_csv(exhibits_by_paper: dict[str, list[Exhibit]]) -> str:
    """Return the text of replication.csv, which lists all the exhibits of all the papers."""
    parts = []
    for exhibits in exhibits_by_paper.values():
        parts += [_csv_rows(exhibit) for exhibit in exhibits]
    return csv_text(pd.concat(parts).reindex(columns=_CSV_COLUMNS))


def _csv_rows(exhibit: Exhibit) -> pd.DataFrame:
    """Return an exhibit's rows of replication.csv.

    A table has one for each cell, whose `item` joins the cell's panel, row and column. A figure or
    an omitted exhibit has a single row, whose note says where it is drawn or why it is omitted.
    """
    source = {"paper": exhibit.paper, "table": exhibit.name, "data": exhibit.data_label}
    if exhibit.cells.empty:
        note = exhibit.omitted_reason or f"drawn in {PAGE_FILE}"
        return pd.DataFrame([source | {"item": exhibit.title, "note": note}])
    items = []
    for place in exhibit.cells[CELL_KEY].to_numpy():
        items.append("; ".join(part for part in place if part))
    return exhibit.cells.assign(item=items, **source)


def _page_html(exhibits_by_paper: dict[str, list[Exhibit]]) -> str:
    """Return the HTML page, which has a section of tables and figures for each paper."""
    papers = read_papers()
    sections = []
    for paper, exhibits in exhibits_by_paper.items():
        charts = [chart for exhibit in exhibits for chart in _page_charts(exhibit)]
        omissions = [f"Not produced: {line}" for line in _describe_omissions(exhibits)]
        sections.append(Section(title=papers[paper]["title"], charts=charts, findings=omissions))
    heading = "The papers' results, and ours"
    words = {
        "title": heading,
        "heading": heading,
        "subheading": _LARGE_GAP_DEFINITION,
        "files": f"Every number in these tables is in {TABLE_FILE}, and each run is in runs/.",
    }
    return page_text(sections, words=words, data_label="as the figure's caption says")


def _page_charts(exhibit: Exhibit) -> list[Chart]:
    """Return what the page shows of an exhibit: one table of its cells, or else its charts.

    Each gets a name that is unique on the page, the exhibit's number in its title, and the source
    of the data in its caption.
    """
    page_name = f"{exhibit.paper}-{exhibit.name}".replace(" ", "-")
    data_note = f"Data: {exhibit.data_label}."
    if len(exhibit.cells) > 0:
        table = Chart(
            page_name,
            title=f"{exhibit.name}. {exhibit.title}",
            caption=data_note,
            data=exhibit.cells.replace("", None),
            select=("panel", "column"),
            headings=_PAGE_HEADINGS,
        )
        return [table]
    return [
        replace(
            chart,
            name=f"{page_name}-{chart.name}",
            title=f"{exhibit.name}. {chart.title}",
            caption=f"{chart.caption} {data_note}",
        )
        for chart in exhibit.charts
    ]


def _describe_omissions(exhibits: list[Exhibit]) -> list[str]:
    """Return a line for each reason why exhibits were omitted: their names, then the reason."""
    names_by_reason: dict[str, list[str]] = {}
    for exhibit in exhibits:
        if exhibit.omitted_reason:
            names_by_reason.setdefault(exhibit.omitted_reason, []).append(exhibit.name)
    return [f"{', '.join(names)}. {reason}." for reason, names in names_by_reason.items()]


def _summary_markdown(exhibits_by_paper: dict[str, list[Exhibit]]) -> str:
    """Return the Markdown summary: what counts as a large gap, then a section for each paper."""
    papers = read_papers()
    lines = [_LARGE_GAP_DEFINITION]
    for paper, exhibits in exhibits_by_paper.items():
        lines += ["", f"## {papers[paper]['title']}", "", *_summarise_paper(exhibits)]
    return "\n".join(lines) + "\n"


def _summarise_paper(exhibits: list[Exhibit]) -> list[str]:
    """Return lines of Markdown on one paper: its data, tables, drawn figures and omissions."""
    data_labels = dict.fromkeys(exhibit.data_label for exhibit in exhibits if exhibit.data_label)
    lines = [f"Data: {'; '.join(data_labels) or 'none were suitable'}."]

    tables = [exhibit for exhibit in exhibits if len(exhibit.cells) > 0]
    if tables:
        lines += ["", "| | Shows | Numbers compared | Median gap | Large gaps | Why |"]
        lines += ["|---|---|---|---|---|---|"]
        lines += [_summarise_table(exhibit) for exhibit in tables]

    figure_numbers = [exhibit.name.split()[-1] for exhibit in exhibits if exhibit.charts]
    if figure_numbers:
        lines += ["", f"The page draws Figures {', '.join(figure_numbers)}."]

    omissions = _describe_omissions(exhibits)
    if omissions:
        lines += ["", "Not produced:", ""]
        lines += [f"- {omission}" for omission in omissions]
    return lines


def _summarise_table(exhibit: Exhibit) -> str:
    """Return a row of a Markdown table on how close our numbers are to one published table.

    It gives how many were compared, the median absolute gap, and the large gaps' count and cause.
    """
    compared = exhibit.cells.dropna(subset=["published", "ours"])
    published_count = exhibit.cells["published"].count()
    median_gap = (compared["ours"] - compared["published"]).abs().median()
    large_count = compared["is_large"].sum()
    fields = [
        exhibit.name,
        exhibit.title,
        f"{len(compared)} of {published_count}",
        "" if pd.isna(median_gap) else f"{median_gap:.2g}",
        str(large_count),
        exhibit.gap_reason if large_count > 0 else "",
    ]
    return f"| {' | '.join(fields)} |"
