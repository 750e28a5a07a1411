"""The replication's page: the verdicts, and folded beneath them each paper's tables and figures."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.replication import summary
from oilcast.replication.cell_words import cell_words
from oilcast.replication.compare import CELL_KEY, Exhibit, read_papers
from oilcast.report.chart import Chart, Section
from oilcast.report.html import page_text

_CELL_HEADINGS = {
    "row": "",
    "published": "Published",
    "ours": "Ours",
    "seed_spread": "Spread of seeds",
    "alternative": "Alternative",
    "note": "Note",
}


def page_html(
    claims: pd.DataFrame, exhibits_by_paper: dict[str, list[Exhibit]], *, footer: str
) -> str:
    """Return the HTML page, on which only the verdicts start unfolded."""
    papers = read_papers()
    sections = _verdict_sections(claims)
    for paper, exhibits in exhibits_by_paper.items():
        charts = [chart for exhibit in exhibits for chart in _exhibit_charts(exhibit)]
        omissions = [f"Not produced: {line}" for line in summary.describe_omissions(exhibits)]
        findings = [summary.LARGE_GAP_RULE, *omissions]
        sections.append(Section(title=papers[paper]["title"], charts=charts, findings=findings))
    heading = "Do the papers' findings hold?"
    words = {
        "title": heading,
        "heading": heading,
        "subheading": summary.describe_claim_data(claims),
        "files": footer,
    }
    return page_text(sections, words=words, data_label="as the figure's caption says")


def _verdict_sections(claims: pd.DataFrame) -> list[Section]:
    table = summary.verdict_table(claims)
    verdicts = Chart(
        "claims",
        title="The main findings",
        caption=summary.VERDICT_RULE,
        data=table.assign(finding=table["claim"] + " (" + table["paper"] + ")"),
        headings={
            "finding": "Finding",
            "paper_verdict": "In the paper's years",
            "since_verdict": "In the years since",
        },
    )
    samples = claims.groupby("claim")["sample"].agg(" and ".join)
    tests = Chart(
        "claim_tests",
        title="The tests",
        caption="The months are those of the paper's years, and then those since.",
        data=table.assign(about=table["test"], months=table["claim"].map(samples)),
        headings={"claim": "Finding", "about": "The paper is right if", "months": "Months"},
    )
    return [
        Section("The verdicts", charts=[verdicts], is_open=True),
        Section("How each finding was tested", charts=[tests]),
    ]


def _exhibit_charts(exhibit: Exhibit) -> list[Chart]:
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
            caption=f"{data_note} {summary.describe_gaps(exhibit)}".strip(),
            data=_cells_in_words(exhibit.cells),
            select=("panel", "column"),
            headings=_CELL_HEADINGS,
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


def _cells_in_words(cells: pd.DataFrame) -> pd.DataFrame:
    """Name each cell's place in words. Its note is short, since the caption has the causes."""
    places = {key: cells[key].map(cell_words) for key in CELL_KEY}
    notes = np.where(cells["is_large"], "A large gap.", cells["note"])
    return cells.assign(**places, note=notes).replace("", None)
