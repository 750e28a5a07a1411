"""Charts as matplotlib figures, for PDF files and the API."""

import io
import math
import textwrap
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from oilcast.common.files import atomic
from oilcast.report.chart import COLOURS, DASHES, INK, Chart, Layer, Selection
from oilcast.report.names import column_words, value_words

_RC_PARAMS: dict[Any, Any] = {
    "text.parse_math": False,  # A dollar sign in a user's name is a dollar sign.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_BAND_OPACITY = 0.18
_LINE_WIDTH = 1.3
_CHOSEN_LINE_WIDTH = 2.4
_INK_STYLE = {"color": INK, "linewidth": _LINE_WIDTH}
_MOST_PANELS_IN_TWO_COLUMNS = 9
# Lengths in characters, at which texts are wrapped so that they fit their place.
_SUBTITLE_LENGTH = 110
_PANEL_TITLE_LENGTH = 36
_TALL_AXIS_LABEL_LENGTH = 44
_SHORT_AXIS_LABEL_LENGTH = 26
_LEGEND_LENGTH = 120
_LEGEND_HANDLE_LENGTH = 10


class _Grid(NamedTuple):
    rows: int
    columns: int


class _NotebookFigure(Figure):
    """A figure that a notebook shows as a picture, even though pyplot did not make it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        with _report_style():
            self.savefig(picture, format="png")
        return picture.getvalue()


def _report_style() -> AbstractContextManager:
    """Apply the report's matplotlib settings within a `with` block, and leave the user's alone."""
    return matplotlib.rc_context(_RC_PARAMS)


def save_figures(
    folder: Path, charts: Iterable[Chart], *, selection: Selection, footnote: str
) -> None:
    """Draw each chart for the choices in `selection`, and save it in `folder` as NAME.pdf.

    Charts that are tables are skipped. `footnote` goes under each title, to name the data.
    """
    for chart in charts:
        if not chart.layers:
            continue
        with atomic(folder / f"{chart.name}.pdf") as temporary, _report_style():
            figure = draw(chart, selection, footnote=footnote)
            # With no date, the same results give the same file.
            figure.savefig(temporary, format="pdf", metadata={"CreationDate": None})


def draw(chart: Chart, selection: Selection, *, footnote: str) -> Figure:
    """Draw a chart for the choices in `selection`, with a panel for each value of its facet.

    The subtitle lists the choices that were used, and then the `footnote`.
    """
    rows, choices = chart.select_rows(selection)
    value_label = chart.y_label
    if chart.dollars:  # The axis names the dollars, so the subtitle need not.
        value_label = chart.dollars[str(choices.pop("dollars"))]
    panels = list(rows.groupby(chart.facet, sort=False)) if chart.facet else [("", rows)]
    groups = list(rows[chart.colour].dropna().unique()) if chart.colour else [""]
    chosen_model = choices.get("model", selection.get("model"))
    grid = _choose_grid(len(panels))

    with _report_style():
        size = _figure_size(chart, rows, grid, group_count=len(groups))
        figure = _NotebookFigure(figsize=size, layout="constrained")
        for position, (facet_value, panel_rows) in enumerate(panels):
            axes = figure.add_subplot(grid.rows, grid.columns, position + 1)
            _draw_panel(axes, chart, panel_rows, groups=groups, chosen_model=chosen_model)
            title = textwrap.fill(value_words(chart.facet, facet_value), _PANEL_TITLE_LENGTH)
            axes.set_title(title, fontsize=8)
        _label_outer_axes(figure, chart, grid, value_label=value_label)
        figure.suptitle(f"{chart.title}\n{_format_subtitle(choices, footnote)}", fontsize=10)
        _add_legend(figure, chart)
    return figure


def _choose_grid(panel_count: int) -> _Grid:
    """Lay panels out in one column if there is one, in two if there are few, and else in four."""
    if panel_count == 1:
        columns = 1
    elif panel_count <= _MOST_PANELS_IN_TWO_COLUMNS:
        columns = 2
    else:
        columns = 4
    return _Grid(rows=math.ceil(panel_count / columns), columns=columns)


def _figure_size(
    chart: Chart, rows: pd.DataFrame, grid: _Grid, *, group_count: int
) -> tuple[float, float]:
    """The width and height in inches that fit the panels, the title and a legend of the groups."""
    if chart.x_kind == "name":  # Each name takes a line of the vertical axis.
        panel_height = 0.2 * rows[chart.x].nunique() + 0.6
    elif grid.columns == 1:
        panel_height = 3.0
    else:
        panel_height = 1.9
    title_and_legend_height = 1.5 + 0.09 * group_count
    width = 10 if grid.columns > 2 else 7.5
    return width, title_and_legend_height + grid.rows * panel_height


def _draw_panel(
    axes: Axes, chart: Chart, rows: pd.DataFrame, *, groups: list, chosen_model: object
) -> None:
    """Draw every layer for every group on `axes`, and then the chart's reference line.

    `groups` are values of the chart's `colour` column, or one placeholder if it has none.
    """
    draw_layer = _draw_layer_by_name if chart.x_kind == "name" else _draw_layer_along_x
    for group in groups:
        group_rows = rows[rows[chart.colour] == group] if chart.colour else rows
        group_style = _group_style(chart, group, chosen_model=chosen_model)
        for layer in chart.layers:
            is_coloured_by_group = bool(chart.colour) and not layer.ink
            label = value_words(chart.colour, group) if is_coloured_by_group else layer.label
            style = _INK_STYLE if layer.ink else group_style
            layer_rows = group_rows.dropna(subset=layer.y)
            draw_layer(axes, chart, layer, layer_rows, label=label, style=style)

    if chart.reference is not None:
        draw_reference = axes.axvline if chart.x_kind == "name" else axes.axhline
        draw_reference(chart.reference, color=INK, linewidth=0.6)
    if chart.x_kind == "name":
        axes.invert_yaxis()  # so that the first name is at the top
    elif chart.x_kind == "month" and chart.is_quarterly:
        # These steps put ticks on first quarters, unless the axis spans only a few years.
        axes.xaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 4, 8], integer=True))
        axes.xaxis.set_major_formatter(lambda x, _: str(pd.Period(ordinal=round(x), freq="Q")))
    elif chart.x_kind == "month":
        locator = axes.xaxis.get_major_locator()
        axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))


def _group_style(chart: Chart, group: object, *, chosen_model: object) -> dict[str, Any]:
    """Choose matplotlib's colour, dashes and width for one group's line.

    Groups take the colours in turn, and each pass through the colours takes the next dashes. The
    chosen model's line is thicker.
    """
    position = chart.groups.index(group) if chart.colour else 0
    colour_pass, colour_number = divmod(position, len(COLOURS))
    dashes = DASHES[colour_pass % len(DASHES)]
    is_chosen = chart.colour == "model" and group == chosen_model
    return {
        "color": COLOURS[colour_number],
        "linestyle": (0, dashes) if dashes else "-",
        "linewidth": _CHOSEN_LINE_WIDTH if is_chosen else _LINE_WIDTH,
    }


def _draw_layer_by_name(
    axes: Axes, chart: Chart, layer: Layer, rows: pd.DataFrame, *, label: str, style: dict
) -> None:
    """Draw a layer sideways, with names down the vertical axis: a band as lines, else dots."""
    names = rows[chart.x].map(lambda name: value_words(chart.x, name))
    if layer.kind == "band":
        axes.hlines(names, rows[layer.y], rows[layer.top], color=style["color"], label=label)
    else:
        axes.plot(rows[layer.y], names, "o", markersize=4, color=style["color"], label=label)


def _draw_layer_along_x(
    axes: Axes, chart: Chart, layer: Layer, rows: pd.DataFrame, *, label: str, style: dict
) -> None:
    """Draw a layer against a horizontal axis of numbers or months. A line of one point is a dot."""
    x = rows[chart.x]
    if chart.x_kind == "month" and chart.is_quarterly:
        x = x.map(lambda quarter: pd.Period(quarter, "Q").ordinal)
    elif chart.x_kind == "month":
        x = pd.to_datetime(x, format="%Y-%m")
    left_to_right = np.argsort(x.to_numpy(), kind="stable")
    x = x.iloc[left_to_right]
    y = rows[layer.y].iloc[left_to_right]
    colour = style["color"]

    if layer.kind == "band":
        top = rows[layer.top].iloc[left_to_right]
        axes.fill_between(x, y, top, color=colour, alpha=_BAND_OPACITY, linewidth=0, label=label)
    elif layer.kind == "bars":
        # Neighbouring bars nearly touch.
        bar_width = 0.9 * np.diff(x).min() if len(x) > 1 else 0.1
        axes.bar(x, y, width=bar_width, color=colour, label=label)
    elif layer.kind == "points" or len(x) == 1:
        axes.plot(x, y, ".", markersize=4, color=colour, label=label)
    else:
        axes.plot(x, y, label=label, **style)


def _label_outer_axes(figure: Figure, chart: Chart, grid: _Grid, *, value_label: str) -> None:
    """Label the horizontal axis of each column's last panel, and the vertical of each row's first.

    `value_label` names the drawn values. They run horizontally in a chart of names.
    """
    if chart.x_kind == "name":
        horizontal_label = value_label
        vertical_label = ""
    else:
        horizontal_label = chart.x_label
        length = _TALL_AXIS_LABEL_LENGTH if grid.columns == 1 else _SHORT_AXIS_LABEL_LENGTH
        vertical_label = textwrap.fill(value_label, length)
    for axes in figure.axes[-grid.columns :]:
        axes.set_xlabel(horizontal_label)
    for axes in figure.axes[:: grid.columns]:
        axes.set_ylabel(vertical_label)


def _format_subtitle(choices: Selection, footnote: str) -> str:
    """Write the choices and the footnote as in "price: WTI, months ahead: 12; real time"."""
    listed_choices = ", ".join(
        f"{column_words(column)}: {value_words(column, value)}" for column, value in choices.items()
    )
    parts = [part for part in (listed_choices, footnote) if part]
    return textwrap.fill("; ".join(parts), _SUBTITLE_LENGTH)


def _add_legend(figure: Figure, chart: Chart) -> None:
    """Add one legend below all the panels, if they have at least two different labels."""
    handle_by_label: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        handle_by_label.update(zip(labels, handles, strict=True))
    if len(handle_by_label) < 2:
        return

    entry_length = max(len(label) for label in handle_by_label) + _LEGEND_HANDLE_LENGTH
    columns_that_fit = max(2, _LEGEND_LENGTH // entry_length)
    legend = figure.legend(
        list(handle_by_label.values()),
        list(handle_by_label),
        loc="outside lower center",
        ncols=min(len(handle_by_label), columns_that_fit),
        handlelength=3.5 if chart.colour else 2,  # Dashes need room to be told apart.
        fontsize=8,
    )
    if not chart.colour:  # An inner band lies on the outer one, and so looks darker.
        for overlapping_bands, patch in enumerate(legend.get_patches(), start=1):
            patch.set_alpha(1 - (1 - _BAND_OPACITY) ** overlapping_bands)
