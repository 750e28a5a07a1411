"""A figure described once, and drawn by matplotlib for print and by the page's script."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
ACCENTS = {"month_end": 1, "always_long": 2, "eia": 2}  # rivals that keep a colour among models
INK, MUTED = "#1a1a1a", "#b8bcc2"
BY_CELL, BY_MODEL = ("target", "horizon"), ("target", "horizon", "model")
Selection = Mapping[str, object]


@dataclass(frozen=True)
class Layer:
    kind: Literal["line", "band", "bars", "points"]
    y: str
    top: str = ""  # a band's upper edge
    label: str = ""
    ink: bool = False  # black, for what was observed


def fan(middle: str = "point", label: str = "forecast") -> tuple[Layer, ...]:
    return (
        Layer("band", "q05", "q95", "90% interval"),
        Layer("band", "q16", "q84", "68% interval"),
        Layer("line", middle, label=label),
    )


@dataclass(frozen=True)
class Chart:
    """With no layers it is a table. A row empty in a `select` column shows for any choice."""

    name: str
    title: str
    reading: str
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
        return rows, made


@dataclass(frozen=True)
class Section:
    title: str
    charts: list[Chart]
    findings: list[str] = field(default_factory=list)

    @property
    def drawn(self) -> list[Chart]:
        return [chart for chart in self.charts if len(chart.data)]
