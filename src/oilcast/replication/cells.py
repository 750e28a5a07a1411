"""What our side of an exhibit is made of: the cells of a table, or charts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any, NamedTuple

import pandas as pd

from oilcast.replication.runs import Runs
from oilcast.report.chart import Chart
from oilcast.report.regime_section import regime_section


class Role(StrEnum):
    """What one of our values for a cell is for."""

    OURS = "ours"  # It is compared with the published number.
    ALTERNATIVE = "alternative"  # It comes from another reading of the paper, and stands beside.
    SEED = "seed"  # It comes from one seed alone. The range of these is the cell's spread.


class Cell(NamedTuple):
    """Our value for one cell of a published table, whose place is named as in published.csv."""

    panel: str  # empty if the table has only one
    row: object
    column: object
    ours: float
    role: Role = Role.OURS


ExhibitBuilder = Callable[[Runs], Iterable[Cell] | Iterable[Chart]]
"""Gives our cells of a table or our charts of a figure. It raises Unavailable if it cannot."""


def in_role(role: Role, cells: Iterable[Cell]) -> Iterator[Cell]:
    return (cell._replace(role=role) for cell in cells)


def cells_from_table(
    table: pd.DataFrame, *, panel: str = "", row: str, column: str, value: str
) -> Iterator[Cell]:
    """Yield one cell for each row of `table`, with the number from its column named `value`.

    `panel`, `row` and `column` are format strings for the cell's place, which are filled from the
    same row. For example, `row="{horizon} months"` gives the row "3 months".
    """
    for fields in table.to_dict("records"):
        yield Cell(
            panel=panel.format(**fields),
            row=row.format(**fields),
            column=column.format(**fields),
            ours=fields[value],
        )


def cells_of_column(column: str, value_by_row: Mapping[str, float]) -> Iterator[Cell]:
    """Yield the cells of one column of a table that has a single panel."""
    for row, value in value_by_row.items():
        yield Cell(panel="", row=row, column=column, ours=value)


def filter_chart(chart: Chart, allowed_values: Mapping[str, Iterable[Any]]) -> Chart:
    """Copy a chart, keeping the rows of its data that have an allowed value in each given column.

    An empty value is always allowed, since such a row belongs to every choice in that column.
    """
    rows = chart.data
    for column, values in allowed_values.items():
        if len(rows) > 0:  # An empty table may lack the column.
            rows = rows[rows[column].isna() | rows[column].isin(list(values))]
    return replace(chart, data=rows)


def report_charts(
    run_name: str, /, *chart_names: str, **allowed_values: Iterable[Any]
) -> ExhibitBuilder:
    """Return a builder for a figure that consists of charts from the named run's own report.

    Each keyword names a column of the charts' data, and lists the values to keep.
    """

    def build_charts(runs: Runs) -> list[Chart]:
        run = runs[run_name]
        return [filter_chart(run.chart(name), allowed_values) for name in chart_names]

    return build_charts


def study_charts(
    paper: str, *chart_names: str, studies: Iterable[str], **allowed_values: Iterable[Any]
) -> ExhibitBuilder:
    """Return a builder for a figure of some in-sample studies in a paper's run.

    The figure consists of the named charts of the report's section on regimes and breaks, drawn
    from these studies alone. Each other keyword names a column of the charts' data, and lists the
    values to keep.
    """
    study_names = list(studies)

    def build_charts(runs: Runs) -> Iterator[Chart]:
        """Stack the studies' tables under the names that the report uses, and chart them."""
        parts_by_table: dict[str, list[pd.DataFrame]] = {}
        for study in study_names:
            for table_name, table in runs[paper].study(study).items():
                parts_by_table.setdefault(f"study_{table_name}", []).append(table)
        tables = {name: pd.concat(parts) for name, parts in parts_by_table.items()}
        for chart in regime_section(tables).charts:
            if chart.name in chart_names:
                yield filter_chart(chart, allowed_values)

    return build_charts
