"""The replication's files: two CSV tables, an HTML page and a Markdown summary."""

from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.replication.compare import CELL_KEY, Exhibit
from oilcast.replication.page import page_html
from oilcast.replication.summary import summary_markdown
from oilcast.store.tables import csv_text

CLAIMS_FILE = "tables/claims.csv"
TABLE_FILE = "tables/replication.csv"
PAGE_FILE = "replication.html"
SUMMARY_FILE = "replication.md"

_CSV_COLUMNS = [
    *("paper", "table", "item", "published", "ours", "note", "data"),
    *("seed_spread", "alternative", "is_large"),
]


def write_replication(
    out: Path, claims: pd.DataFrame, exhibits_by_paper: dict[str, list[Exhibit]]
) -> str:
    """Write the CSV tables, the HTML page and the Markdown summary to `out`. Return the summary."""
    write_text(out / CLAIMS_FILE, csv_text(claims))
    write_text(out / TABLE_FILE, _comparison_csv(exhibits_by_paper))
    files = f"The verdicts are in {CLAIMS_FILE}, and the numbers in {TABLE_FILE}."
    write_text(out / PAGE_FILE, page_html(claims, exhibits_by_paper, footer=files))
    summary = summary_markdown(claims, exhibits_by_paper)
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
