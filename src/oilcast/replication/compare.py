"""A paper's numbered tables and figures: ours beside the published ones, or why ours is missing."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from oilcast.replication import breaks, combinations, densities, filters, market
from oilcast.replication.cells import Cell
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart

BUILDERS_BY_PAPER = {
    "thesis": combinations.BUILDERS | densities.BUILDERS | market.BUILDERS,
    "seasonal": filters.SEASONAL_BUILDERS,
    "switching": filters.SWITCHING_BUILDERS,
    "breaks": breaks.BUILDERS,
}
CELL_KEY = ["panel", "row", "column"]  # the columns that place a cell in its table

# A gap is large if it exceeds both this share of the published number and its table's tolerance.
RELATIVE_TOLERANCE = 0.05
# Log likelihoods and information criteria are per month, so a far smaller gap matters.
LIKELIHOOD_TOLERANCE = 0.01
_LIKELIHOOD_ROWS = ("loglik_per_obs", "aic", "bic", "hqc")
_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Exhibit:
    """A numbered table or figure of a paper: its entry in exhibits.yaml, and our result for it."""

    paper: str
    name: str  # such as "Table 2.4"
    # From exhibits.yaml:
    title: str
    gap_tolerance: float = 0.0  # A gap up to this size never counts as large.
    gap_reason: str = ""  # what explains the large gaps
    missing_reason: str = "the run gives no such number"  # for a published number that we lack
    omitted_reason: str = ""  # why the exhibit is not produced at all
    # From building it:
    is_unavailable: bool = False  # whether it is omitted for lack of data or results
    data_label: str = ""  # the data that it was built from
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a table: see `compare_cells`
    charts: list[Chart] = field(default_factory=list)  # of a figure


def read_papers() -> dict[str, dict]:
    """Read exhibits.yaml, which gives each paper's `title` and its `exhibits` by name."""
    return dict(yaml.safe_load((_FOLDER / "exhibits.yaml").read_text(encoding="utf-8")))


def read_published() -> pd.DataFrame:
    """Read the papers' numbers, as the columns paper, table, panel, row, column and published."""
    table = pd.read_csv(_FOLDER / "published.csv", dtype=str, keep_default_na=False)
    return table.astype({"published": float})


def replicate(paper: str, runs: Runs) -> list[Exhibit]:
    """Return every table and figure of a paper, each with our results or the reason for none.

    This runs the workflow for any run that an exhibit needs and `runs` has not yet made.
    """
    published = read_published()
    exhibits = []
    for name, entry in read_papers()[paper]["exhibits"].items():
        exhibit = Exhibit(paper, name, **entry)
        if not exhibit.omitted_reason:
            is_in_exhibit = (published["paper"] == paper) & (published["table"] == name)
            exhibit = _build_exhibit(exhibit, published[is_in_exhibit], runs)
        exhibits.append(exhibit)
    return exhibits


def _build_exhibit(exhibit: Exhibit, published: pd.DataFrame, runs: Runs) -> Exhibit:
    """Return a copy of the exhibit with our charts, or our cells beside its `published` numbers.

    If the data or the runs give nothing to show, the copy is marked as unavailable, with the
    reason. Its data label is that of the first run that its builder asked for.
    """
    build = BUILDERS_BY_PAPER[exhibit.paper][exhibit.name]
    runs.requested.clear()
    try:
        parts = list(build(runs))
    except Unavailable as error:
        reason = f"It cannot be produced from these data: {error}"
        return replace(exhibit, omitted_reason=reason, is_unavailable=True)

    ours = pd.DataFrame([part for part in parts if isinstance(part, Cell)], columns=Cell._fields)
    charts = [part for part in parts if isinstance(part, Chart) and len(part.data) > 0]
    if ours["ours"].isna().all() and not charts:
        reason = "It cannot be produced from these data and settings: the run has no results for it"
        return replace(exhibit, omitted_reason=reason, is_unavailable=True)

    cells = compare_cells(exhibit, published, ours) if len(ours) > 0 else pd.DataFrame()
    return replace(exhibit, data_label=runs.requested[0].data_label, cells=cells, charts=charts)


def compare_cells(exhibit: Exhibit, published: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Join our numbers for a table to the published ones, and flag the large gaps between them.

    Both tables place their cells by panel, row and column. The result has a row for each cell in
    either, with `published`, `ours`, `is_large`, and a `note` that explains a large gap or a
    missing number.
    """
    ours = ours.astype({"panel": str, "row": str, "column": str, "ours": float})
    ours = ours.dropna().drop_duplicates(CELL_KEY)
    cells = pd.concat([ours[CELL_KEY], published[CELL_KEY]]).drop_duplicates()
    cells = cells.merge(published[[*CELL_KEY, "published"]], how="left")
    cells = cells.merge(ours, how="left")

    gap = (cells["ours"] - cells["published"]).abs()
    tolerance = np.maximum(exhibit.gap_tolerance, RELATIVE_TOLERANCE * cells["published"].abs())
    tolerance = np.where(cells["row"].isin(_LIKELIHOOD_ROWS), LIKELIHOOD_TOLERANCE, tolerance)
    cells["is_large"] = gap > tolerance

    cells["note"] = np.select(
        condlist=[cells["is_large"], cells["ours"].isna(), cells["published"].isna()],
        choicelist=[exhibit.gap_reason, exhibit.missing_reason, "no published number is available"],
        default="",
    )
    return cells
