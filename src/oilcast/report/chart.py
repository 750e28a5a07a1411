"""A figure described once, and drawn by matplotlib for print and by the page's script."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import pandas as pd

from oilcast.report.names import column_words, value_words

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
# Lengths of line and gap. With the colours they give each of 36 lines a look of its own.
DASHES = ((), (7, 3), (1.5, 2.5), (8, 2.5, 1.5, 2.5), (3.5, 5), (8, 2, 1.5, 2, 1.5, 2))
INK = "#1a1a1a"

# The columns that most charts of scores let the reader choose by.
BY_CELL = ("target", "horizon")
BY_MODEL = ("target", "horizon", "model")
_MONTH_COLUMNS = ("month", "vintage")

# The reader's choice of value for each column, and under "dollars" of real or nominal ones.
Selection = Mapping[str, object]


@dataclass(frozen=True)
class Layer:
    """One set of marks in a chart, drawn from the column `y` of the chart's data."""

    kind: Literal["line", "band", "bars", "points"]
    y: str
    _: KW_ONLY
    top: str = ""  # For a band, the column of its upper edge. `y` is its lower edge.
    label: str = ""  # its entry in the legend
    ink: bool = False  # Draw it in black, as an observation or a reference, not in colour.


OBSERVED_PRICE = Layer("line", "price", label="observed", ink=True)
POINT_FORECAST = Layer("line", "point", label="forecast")
STEO_FORECAST = Layer("points", "eia", label="EIA's forecast", ink=True)
POSTERIOR_MEDIAN = Layer("line", "q50", label="median")
PREDICTION_INTERVAL_68 = Layer("band", "q16", top="q84", label="68% prediction interval")
PREDICTION_INTERVAL_90 = Layer("band", "q05", top="q95", label="90% prediction interval")
CREDIBLE_INTERVAL_68 = Layer("band", "q16", top="q84", label="68% credible interval")


class SelectedRows(NamedTuple):
    rows: pd.DataFrame
    choices: dict[str, object]  # the values that were used, which may differ from those asked for


@dataclass(frozen=True)
class Chart:
    """The data of a figure and how to draw them. A chart with no layers is shown as a table."""

    name: str
    """The figure's id on the page, and the name of its PDF."""
    _: KW_ONLY
    title: str
    caption: str
    data: pd.DataFrame
    """The rows for every choice that the reader can make."""
    select: tuple[str, ...] = ()
    """The columns that get a menu. A row that is empty in one is shown for any choice in it."""
    slider: str = ""
    """The one of those columns, of numbers, that gets a slider in place of a menu."""
    remark: str = ""
    """A column of sentences, one for each choice in the menus, that the page shows as text."""
    x: str = ""
    """A column of numbers, of months or quarters, or of names, which go down the vertical axis."""
    layers: tuple[Layer, ...] = ()
    x_label: str = ""
    y_label: str = ""
    colour: str = ""
    """The column whose values each get a line of their own."""
    facet: str = ""
    """The column whose values each get a panel of their own."""
    reference: float | None = None
    """The value at which to draw a reference line."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """For a table, the columns to show and their titles."""
    dollars: Mapping[str, str] = field(default_factory=dict)
    """For a chart of prices, the axis label for "real" and "nominal" dollars, the default first.

    The data hold real prices, and times their column `price_level` they are nominal.
    """
    all_groups: tuple[object, ...] = ()
    """In a chart that was `narrowed`, the `groups` of the whole one."""

    is_quarterly: bool = False
    """Whether its column of months holds quarters, such as 1990Q1."""

    def in_quarters(self) -> "Chart":
        """The same chart for quarterly data: its texts say "quarter" wherever they said "month"."""

        def reworded(text: str) -> str:
            return text.replace("month", "quarter").replace("Month", "Quarter")

        return replace(
            self,
            title=reworded(self.title),
            caption=reworded(self.caption),
            x_label=reworded(self.x_label),
            layers=tuple(replace(layer, label=reworded(layer.label)) for layer in self.layers),
            is_quarterly=True,
        )

    @property
    def drawn_columns(self) -> list[str]:
        """The columns that the layers draw, each listed once."""
        names = []
        for layer in self.layers:
            names.append(layer.y)
            if layer.top:
                names.append(layer.top)
        return list(dict.fromkeys(names))

    @property
    def columns(self) -> list[str]:
        """The columns of `data` that the chart uses in any way, each listed once."""
        names = [*self.select, self.x, self.colour, self.facet, *self.headings, *self.drawn_columns]
        names.append(self.remark)
        if self.dollars:
            names.append("price_level")
        return [name for name in dict.fromkeys(names) if name in self.data]

    @property
    def groups(self) -> list[object]:
        """Every value of the `colour` column. A line's place in this list fixes its look."""
        if not self.colour:
            return []
        return list(self.all_groups or self.data[self.colour].dropna().unique().tolist())

    @cached_property
    def value_labels(self) -> dict[tuple[str, str], str]:
        """The words for each name in the data, such as a model's, keyed by (column, name)."""
        labels = {}
        for column in self.columns:
            is_text = self.data[column].dtype.kind == "O"
            if not is_text or column in _MONTH_COLUMNS:
                continue
            for name in self.data[column].dropna().astype(str).unique():
                labels[column, name] = value_words(column, name)
        return labels

    def texts(self) -> list[str]:
        """Every text that the chart can show, in which the page looks for terms to explain."""
        return [
            self.title,
            self.caption,
            self.x_label,
            self.y_label,
            *self.dollars.values(),
            *self.headings.values(),
            *(layer.label for layer in self.layers),
            *(column_words(column) for column in self.select),
            *self.value_labels.values(),
        ]

    @property
    def x_kind(self) -> Literal["number", "month", "name"]:
        """What the column `x` holds, which decides the kind of axis."""
        if not self.x or pd.api.types.is_numeric_dtype(self.data[self.x]):
            return "number"
        return "month" if self.x in _MONTH_COLUMNS else "name"

    def narrowed(self, selection: Selection) -> "Chart":
        """The chart with only the data that these choices show. It draws the same for them."""
        rows, _ = self._apply_menus(selection)
        return replace(self, data=rows[self.columns], all_groups=tuple(self.groups))

    def _apply_menus(self, selection: Selection) -> SelectedRows:
        """Keep the rows that match the reader's choices.

        The menus are applied in order, each to the rows that the earlier ones left. Where
        `selection` has no value for a menu, or one that is not on offer, the first value is used.
        """
        rows = self.data
        choices: dict[str, object] = {}
        for column in self.select:
            offered = list(rows[column].dropna().unique())
            if not offered:
                continue
            wanted = selection.get(column)
            choices[column] = wanted if wanted in offered else offered[0]
            rows = rows[rows[column].isna() | (rows[column] == choices[column])]
        return SelectedRows(rows=rows, choices=choices)

    def select_rows(self, selection: Selection) -> SelectedRows:
        """Keep the rows that match the reader's choices, with prices in the chosen dollars."""
        rows, choices = self._apply_menus(selection)
        if self.dollars:
            wanted = selection.get("dollars")
            choices["dollars"] = wanted if wanted in self.dollars else next(iter(self.dollars))
        if choices.get("dollars") == "nominal":
            nominal = {name: rows[name] * rows["price_level"] for name in self.drawn_columns}
            rows = rows.assign(**nominal)
        return SelectedRows(rows=rows, choices=choices)


@dataclass(frozen=True)
class Section:
    """A titled part of the page: its charts, and sentences that state what was found."""

    title: str
    charts: list[Chart]
    findings: list[str] = field(default_factory=list)
    is_open: bool = False
    """Whether a section that can be folded starts unfolded."""

    @property
    def drawn(self) -> list[Chart]:
        """The charts that have any rows. The others are left off the page."""
        return [chart for chart in self.charts if len(chart.data)]
