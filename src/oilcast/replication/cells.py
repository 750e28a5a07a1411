"""What our side of a table or figure is made of."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from oilcast.replication.runs import Runs
from oilcast.report.chart import Chart


class Cell(NamedTuple):
    """Named as in published.csv."""

    panel: str
    row: object
    column: object
    ours: float


Maker = Callable[[Runs], Iterable[Cell] | Iterable[Chart]]


def cells_of(table: pd.DataFrame, panel: str, row: str, column: str, value: str) -> Iterator[Cell]:
    """The first three are formats, filled from each line of the table."""
    for line in table.to_dict("records"):
        yield Cell(panel.format(**line), row.format(**line), column.format(**line), line[value])


def narrowed(chart: Chart, kept: Mapping[str, Iterable[Any]]) -> Chart:
    """A row that is empty in one of these columns stays."""
    rows = chart.data
    for column, values in kept.items():
        rows = rows[rows[column].isna() | rows[column].isin(list(values))] if len(rows) else rows
    return replace(chart, data=rows)


def from_page(run: str, /, *names: str, **kept: Iterable[Any]) -> Maker:
    """Figures that a run's own page has."""
    return lambda runs: [narrowed(runs[run].chart(name), kept) for name in names]
