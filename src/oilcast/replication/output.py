"""replication.csv, the page, and a summary as Markdown."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.replication.compare import KEY, Exhibit, papers
from oilcast.report.chart import Chart, Section
from oilcast.report.html import page_text
from oilcast.store.tables import csv_text

TABLE, PAGE, SUMMARY = "tables/replication.csv", "replication.html", "replication.md"
_COLUMNS = ["paper", "table", "item", "published", "ours", "note", "data"]
_HEADINGS = {"row": "", "published": "Published", "ours": "Ours", "note": "Note"}
_GAPS = (
    "A gap counts as large beyond 5% of the published figure and a least size that suits its "
    "table; in a log likelihood or criterion, beyond 0.01. Published figures enter no estimate."
)


def _rows(exhibit: Exhibit) -> pd.DataFrame:
    key = {"paper": exhibit.paper, "table": exhibit.name, "data": exhibit.data}
    if exhibit.cells.empty:
        note = exhibit.omitted or f"drawn in {PAGE}"
        return pd.DataFrame([key | {"item": exhibit.title, "note": note}])
    items = ["; ".join(filter(None, parts)) for parts in exhibit.cells[KEY].to_numpy()]
    return exhibit.cells.assign(item=items, **key)


def _charts(exhibit: Exhibit) -> list[Chart]:
    name, title = f"{exhibit.paper}-{exhibit.name}".replace(" ", "-"), f"{exhibit.name}. "
    if len(exhibit.cells):
        cells = exhibit.cells.replace("", None)
        caption = f"Data: {exhibit.data}."
        select = ("panel", "column")
        return [Chart(name, title + exhibit.title, caption, cells, select, headings=_HEADINGS)]
    return [
        replace(
            chart,
            name=f"{name}-{chart.name}",
            title=title + chart.title,
            caption=f"{chart.caption} Data: {exhibit.data}.",
        )
        for chart in exhibit.charts
    ]


def _omissions(exhibits: list[Exhibit]) -> list[str]:
    names: dict[str, list[str]] = {}
    for exhibit in (exhibit for exhibit in exhibits if exhibit.omitted):
        names.setdefault(exhibit.omitted, []).append(exhibit.name)
    return [f"{', '.join(listed)}. {reason}." for reason, listed in names.items()]


def _line(exhibit: Exhibit) -> str:
    both = exhibit.cells.dropna(subset=["published", "ours"])
    gap, large = (both["ours"] - both["published"]).abs().median(), both["is_large"].sum()
    gap_text = "" if pd.isna(gap) else f"{gap:.2g}"
    figures = f"{len(both)} of {exhibit.cells['published'].count()}", gap_text, str(large)
    columns = exhibit.name, exhibit.title, *figures, exhibit.gaps if large else ""
    return "| " + " | ".join(columns) + " |"


def _summary(by_paper: dict[str, list[Exhibit]]) -> str:
    lines = [_GAPS]
    for paper, exhibits in by_paper.items():
        data = dict.fromkeys(exhibit.data for exhibit in exhibits if exhibit.data)
        lines += ["", f"## {papers()[paper]['title']}", ""]
        lines.append(f"Data: {'; '.join(data) or 'none would do'}.")
        if tables := [exhibit for exhibit in exhibits if len(exhibit.cells)]:
            lines += ["", "| | Shows | Figures compared | Median gap | Large gaps | Why |"]
            lines += ["|---|---|---|---|---|---|", *map(_line, tables)]
        if drawn := [exhibit.name.split()[1] for exhibit in exhibits if exhibit.charts]:
            lines += ["", f"The page draws Figures {', '.join(drawn)}."]
        if omissions := _omissions(exhibits):
            lines += ["", "Not produced:", "", *(f"- {line}" for line in omissions)]
    return "\n".join(lines) + "\n"


def write_replication(out: Path, by_paper: dict[str, list[Exhibit]]) -> str:
    """Returns the summary."""
    rows = pd.concat(_rows(exhibit) for exhibits in by_paper.values() for exhibit in exhibits)
    write_text(out / TABLE, csv_text(rows.reindex(columns=_COLUMNS)))
    sections = [
        Section(
            papers()[paper]["title"],
            [chart for exhibit in exhibits for chart in _charts(exhibit)],
            [f"Not produced: {line}" for line in _omissions(exhibits)],
        )
        for paper, exhibits in by_paper.items()
    ]
    heading = "The papers' results, and ours"
    words = {"title": heading, "heading": heading, "subheading": _GAPS}
    words["files"] = f"Every figure of the tables is in {TABLE}, and each run in runs/."
    write_text(out / PAGE, page_text(sections, words, "as the figure's caption says"))
    write_text(out / SUMMARY, summary := _summary(by_paper))
    return summary
