"""A paper's numbered tables and figures: ours beside the published, or why there is none."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from oilcast.replication import breaks, combinations, densities, filters, market
from oilcast.replication.cells import Cell
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart

MAKERS = {
    "thesis": combinations.MAKERS | densities.MAKERS | market.MAKERS,
    "seasonal": filters.SEASONAL,
    "switching": filters.SWITCHING,
    "breaks": breaks.MAKERS,
}
KEY = ["panel", "row", "column"]
_PER_MONTH = ("loglik_per_obs", "aic", "bic", "hqc")  # of which a hundredth is much
_HERE = Path(__file__).parent
_NOT_OURS = "the run gives no such figure"


@dataclass(frozen=True)
class Exhibit:
    """An entry of exhibits.yaml, and what became of it."""

    paper: str
    name: str
    title: str
    large: float = 0.0  # A gap is large beyond this, and beyond 5% of the published figure.
    gaps: str = ""  # what explains large ones
    absent: str = _NOT_OURS  # why a published figure may have none of ours beside it
    omitted: str = ""  # why it is not produced at all
    is_unavailable: bool = False  # whether it is omitted for lack of data or results
    data: str = ""
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    charts: list[Chart] = field(default_factory=list)


def papers() -> dict[str, dict]:
    return dict(yaml.safe_load((_HERE / "exhibits.yaml").read_text(encoding="utf-8")))


def published() -> pd.DataFrame:
    table = pd.read_csv(_HERE / "published.csv", dtype=str, keep_default_na=False)
    return table.astype({"published": float})


def replicate(paper: str, runs: Runs) -> list[Exhibit]:
    figures, found = published(), []
    for name, entry in papers()[paper]["exhibits"].items():
        exhibit = Exhibit(paper, name, **entry)
        theirs = figures[(figures["paper"] == paper) & (figures["table"] == name)]
        found.append(exhibit if exhibit.omitted else _made(exhibit, theirs, runs))
    return found


def _made(exhibit: Exhibit, theirs: pd.DataFrame, runs: Runs) -> Exhibit:
    runs.asked.clear()
    try:
        parts = list(MAKERS[exhibit.paper][exhibit.name](runs))
    except Unavailable as reason:
        return replace(exhibit, omitted=f"Not with these data: {reason}", is_unavailable=True)
    ours = pd.DataFrame([part for part in parts if isinstance(part, Cell)], columns=Cell._fields)
    charts = [part for part in parts if isinstance(part, Chart) and len(part.data)]
    if ours["ours"].isna().all() and not charts:
        omitted = "Not with these data and settings: the run has no results"
        return replace(exhibit, omitted=omitted, is_unavailable=True)
    cells = side_by_side(exhibit, theirs, ours) if len(ours) else exhibit.cells
    return replace(exhibit, data=runs.asked[0].label, cells=cells, charts=charts)


def side_by_side(exhibit: Exhibit, theirs: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    ours = ours.astype(dict.fromkeys(KEY, str) | {"ours": float}).dropna().drop_duplicates(KEY)
    order = pd.concat([ours[KEY], theirs[KEY]]).drop_duplicates()
    cells = order.merge(theirs[[*KEY, "published"]], "left").merge(ours, "left")
    gap = (cells["ours"] - cells["published"]).abs()
    limit = np.maximum(exhibit.large, 0.05 * cells["published"].abs())
    cells["is_large"] = gap > np.where(cells["row"].isin(_PER_MONTH), 0.01, limit)
    notes = [exhibit.gaps, exhibit.absent, "no published figure is at hand"]
    cases = [cells["is_large"], cells["ours"].isna(), cells["published"].isna()]
    return cells.assign(note=np.select(cases, notes, ""))
