"""A paper's numbered tables and figures: ours beside the published ones, or why ours is missing."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from oilcast.replication import breaks, combinations, densities, filters, market
from oilcast.replication.cells import Cell, Role
from oilcast.replication.published import read_published
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart

BUILDERS_BY_PAPER = {
    "thesis": combinations.BUILDERS | densities.BUILDERS | market.BUILDERS,
    "seasonal": filters.SEASONAL_BUILDERS,
    "switching": filters.SWITCHING_BUILDERS,
    "breaks": breaks.BUILDERS,
}
CELL_KEY = ["panel", "row", "column"]  # the columns that place a cell in its table

# A gap is large if it exceeds this share of the published number, its table's tolerance, and the
# spread between our seeds.
RELATIVE_TOLERANCE = 0.05
# Log likelihoods and information criteria are per month, so a far smaller gap matters.
LIKELIHOOD_TOLERANCE = 0.01
_LIKELIHOOD_ROWS = ("loglik_per_obs", "aic", "bic", "hqc")
_FOLDER = Path(__file__).parent


class Cause(NamedTuple):
    """An explanation of a table's large gaps."""

    text: str
    experiment: str = ""  # the one that shows it. Without one, it is a conjecture.

    def __str__(self) -> str:
        if self.experiment:
            return f"Shown: {self.text}. Experiment: {self.experiment}."
        return f"Conjecture: {self.text}."


@dataclass(frozen=True)
class Exhibit:
    """A numbered table or figure of a paper: its entry in exhibits.yaml, and our result for it."""

    paper: str
    name: str  # such as "Table 2.4"
    # From exhibits.yaml:
    title: str
    gap_tolerance: float = 0.0  # A gap up to this size never counts as large.
    causes: tuple[Cause, ...] = ()  # of the large gaps
    alternative: str = ""  # the other reading of the paper, whose numbers stand beside ours
    missing_reason: str = "the run gives no such number"  # for a published number that we lack
    omitted_reason: str = ""  # why the exhibit is not produced at all
    # From building it:
    is_unavailable: bool = False  # whether it is omitted for lack of data or results
    data_label: str = ""  # the data that it was built from
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a table: see `compare_cells`
    charts: list[Chart] = field(default_factory=list)  # of a figure

    @property
    def explanation(self) -> str:
        """The causes of the large gaps, each marked as shown or as a conjecture."""
        return " ".join(map(str, self.causes)) or "The cause is unknown."


def read_papers() -> dict[str, dict]:
    """Read exhibits.yaml, which gives each paper's `title` and its `exhibits` by name."""
    return dict(yaml.safe_load((_FOLDER / "exhibits.yaml").read_text(encoding="utf-8")))


def replicate(paper: str, runs: Runs) -> list[Exhibit]:
    """Return every table and figure of a paper, each with our results or the reason for none.

    This runs the workflow for any run that an exhibit needs and `runs` has not yet made.
    """
    published = read_published()
    exhibits = []
    for name, entry in read_papers()[paper]["exhibits"].items():
        causes = tuple(Cause(**cause) for cause in entry.get("causes", ()))
        exhibit = Exhibit(paper, name, **(entry | {"causes": causes}))
        if not exhibit.omitted_reason:
            is_in_exhibit = (published["paper"] == paper) & (published["table"] == name)
            exhibit = _build_exhibit(exhibit, published[is_in_exhibit], runs)
        exhibits.append(exhibit)
    return exhibits


def _build_exhibit(exhibit: Exhibit, published: pd.DataFrame, runs: Runs) -> Exhibit:
    """Return a copy of the exhibit with our charts, or our cells beside its `published` numbers.

    If the data or the runs give nothing to show, the copy is marked as unavailable, with the
    reason. Its data label is that of the first run that its builder asked for, if any.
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
    data_label = runs.requested[0].data_label if runs.requested else "simulated data"
    return replace(exhibit, data_label=data_label, cells=cells, charts=charts)


def compare_cells(exhibit: Exhibit, published: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Join our numbers for a table to the published ones, and flag the large gaps between them.

    Both tables place their cells by panel, row and column, and ours have a `role`. The result has a
    row for each cell in either, with `published`, `ours`, `seed_spread`, `alternative`, whether
    the gap of each of ours is large, and a `note` that explains a large gap or a missing number.
    """
    ours = ours.astype({"panel": str, "row": str, "column": str, "ours": float}).dropna()
    by_role = {role: ours[ours["role"] == role].groupby(CELL_KEY)["ours"] for role in Role}
    by_seed = by_role[Role.SEED]
    cells = pd.concat([ours[CELL_KEY], published[CELL_KEY]]).drop_duplicates().set_index(CELL_KEY)
    cells["published"] = published.set_index(CELL_KEY)["published"]
    cells["ours"] = by_role[Role.OURS].first()
    cells["seed_spread"] = (by_seed.max() - by_seed.min()).where(by_seed.count() > 1)
    cells["alternative"] = by_role[Role.ALTERNATIVE].first()
    cells = cells.reset_index()

    tolerance = np.maximum(exhibit.gap_tolerance, RELATIVE_TOLERANCE * cells["published"].abs())
    tolerance = np.where(cells["row"].isin(_LIKELIHOOD_ROWS), LIKELIHOOD_TOLERANCE, tolerance)
    gap = (cells["ours"] - cells["published"]).abs()
    cells["is_large"] = gap > np.fmax(tolerance, cells["seed_spread"])
    cells["is_within_spread"] = (gap > tolerance) & ~cells["is_large"]
    cells["alternative_is_large"] = (cells["alternative"] - cells["published"]).abs() > tolerance

    is_missing = cells["ours"].isna() & cells["published"].notna()
    notes = {
        "is_large": f"A large gap. {exhibit.explanation}",
        "is_within_spread": "The gap is no larger than the spread between our seeds.",
    }
    cells["note"] = np.select(
        condlist=[*(cells[flag] for flag in notes), is_missing, cells["published"].isna()],
        choicelist=[*notes.values(), exhibit.missing_reason, "no published number is available"],
        default="",
    )
    return cells
