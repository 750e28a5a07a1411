"""A figure described once, and drawn by matplotlib for print and by the page's script."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from oilcast.report.names import column_words, value_words

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
# Lengths of line and gap. With the colours they give each of 36 lines a look of its own.
DASHES = ((), (7, 3), (1.5, 2.5), (8, 2.5, 1.5, 2.5), (3.5, 5), (8, 2, 1.5, 2, 1.5, 2))
INK = "#1a1a1a"
BY_CELL, BY_MODEL = ("target", "horizon"), ("target", "horizon", "model")
Selection = Mapping[str, object]


@dataclass(frozen=True)
class Layer:
    kind: Literal["line", "band", "bars", "points"]
    y: str
    top: str = ""  # a band's upper edge
    label: str = ""
    ink: bool = False  # black, for what was observed


OBSERVED = Layer("line", "price", label="observed", ink=True)


def fan(middle: str = "point", label: str = "forecast") -> tuple[Layer, ...]:
    return (
        Layer("band", "q05", "q95", "90% range"),
        Layer("band", "q16", "q84", "68% range"),
        Layer("line", middle, label=label),
    )


@dataclass(frozen=True)
class Chart:
    """With no layers it is a table. A row empty in a `select` column shows for any choice."""

    name: str
    title: str
    caption: str
    data: pd.DataFrame
    select: tuple[str, ...] = ()
    x: str = ""  # numbers, months as YYYY-MM, or names, which lie along the vertical axis
    layers: tuple[Layer, ...] = ()
    x_label: str = ""
    y_label: str = ""
    colour: str = ""  # the column that splits lines
    facet: str = ""  # the column that splits panels
    reference: float | None = None
    headings: Mapping[str, str] = field(default_factory=dict)  # a table's columns and their titles
    # For real prices that a column `price_level` turns nominal: each kind of dollars and its unit.
    dollars: Mapping[str, str] = field(default_factory=dict)

    @property
    def drawn_columns(self) -> list[str]:
        return list(dict.fromkeys(n for layer in self.layers for n in (layer.y, layer.top) if n))

    @property
    def columns(self) -> list[str]:
        names = [*self.select, self.x, self.colour, self.facet, *self.headings, *self.drawn_columns]
        names += ["price_level"] if self.dollars else []
        return [name for name in dict.fromkeys(names) if name in self.data]

    @property
    def groups(self) -> list[object]:
        """The lines that any choice may show, so that each keeps its look."""
        return list(self.data[self.colour].dropna().unique().tolist()) if self.colour else []

    def words(self) -> dict[tuple[str, str], str]:
        """Each column's names, in words."""
        return {
            (column, value): value_words(column, value)
            for column in self.columns
            if self.data[column].dtype.kind == "O" and column not in ("month", "vintage")
            for value in self.data[column].dropna().astype(str).unique()
        }

    def texts(self) -> list[str]:
        """All that a reader may meet in it."""
        labels = [self.title, self.caption, self.x_label, self.y_label, *self.dollars.values()]
        labels += [*self.headings.values(), *(layer.label for layer in self.layers)]
        return [*labels, *map(column_words, self.select), *self.words().values()]

    @property
    def x_kind(self) -> str:
        if not self.x or pd.api.types.is_numeric_dtype(self.data[self.x]):
            return "number"
        return "month" if self.x in ("month", "vintage") else "name"

    def chosen(self, selection: Selection) -> tuple[pd.DataFrame, dict[str, object]]:
        """The rows, and the selection as made: a choice not on offer gives the first."""
        rows, made = self.data, {}
        for column in self.select:
            offered = rows[column].dropna().unique()
            if len(offered):
                made[column] = (
                    selection[column] if selection.get(column) in list(offered) else offered[0]
                )
                rows = rows[rows[column].isna() | (rows[column] == made[column])]
        if self.dollars:
            wanted = selection.get("dollars")
            made["dollars"] = wanted if wanted in self.dollars else next(iter(self.dollars))
        if made.get("dollars") == "nominal":
            rows = rows.assign(**{n: rows[n] * rows["price_level"] for n in self.drawn_columns})
        return rows, made


@dataclass(frozen=True)
class Section:
    title: str
    charts: list[Chart]
    findings: list[str] = field(default_factory=list)

    @property
    def drawn(self) -> list[Chart]:
        return [chart for chart in self.charts if len(chart.data)]
