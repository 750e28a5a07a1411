"""Charts as matplotlib figures, for PDF files and the API."""

import io
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oilcast.common.files import atomic
from oilcast.report.chart import COLOURS, DASHES, INK, Chart, Layer, Selection
from oilcast.report.names import column_words, value_words

_STYLE = {
    "text.parse_math": False,  # A dollar sign in a user's name is a dollar sign.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_BAND_OPACITY = 0.18
_INK_STYLE = {"color": INK, "linewidth": 1.3}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Without pyplot, a notebook would show only a figure's size."""
        picture = io.BytesIO()
        with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
            self.savefig(picture, format="png")
        return picture.getvalue()


def _draw_layer(
    axes: Axes, chart: Chart, layer: Layer, rows: pd.DataFrame, label: str, style: dict
) -> None:
    rows = rows.dropna(subset=layer.y)
    x, y = rows[chart.x], rows[layer.y]
    if chart.x_kind == "name":
        x = x.map(lambda name: value_words(chart.x, name))
        if layer.kind == "band":
            axes.hlines(x, y, rows[layer.top], color=style["color"], label=label)
        else:
            axes.plot(y, x, "o", markersize=4, color=style["color"], label=label)
        return
    x = pd.to_datetime(x, format="%Y-%m") if chart.x_kind == "month" else x
    order = np.argsort(x.to_numpy(), kind="stable")
    x, y = x.iloc[order], y.iloc[order]
    if layer.kind == "band":
        axes.fill_between(
            x,
            y,
            rows[layer.top].iloc[order],
            color=style["color"],
            alpha=_BAND_OPACITY,
            linewidth=0,
            label=label,
        )
    elif layer.kind == "bars":
        axes.bar(
            x,
            y,
            width=0.9 * np.diff(x).min() if len(x) > 1 else 0.1,
            color=style["color"],
            label=label,
        )
    elif layer.kind == "points" or len(x) == 1:
        axes.plot(x, y, ".", markersize=4, color=style["color"], label=label)
    else:
        axes.plot(x, y, label=label, **style)


def _style(chart: Chart, group: object, selection: Selection) -> dict[str, Any]:
    shade, colour = divmod(chart.groups.index(group) if chart.colour else 0, len(COLOURS))
    dashes = DASHES[shade % len(DASHES)]
    is_chosen = chart.colour == "model" and group == selection.get("model")
    return {
        "color": COLOURS[colour],
        "linestyle": (0, dashes) if dashes else "-",
        "linewidth": 2.4 if is_chosen else 1.3,
    }


def _draw_panel(
    axes: Axes, chart: Chart, rows: pd.DataFrame, groups: list, selection: Selection
) -> None:
    for group in groups:
        own = rows[rows[chart.colour] == group] if chart.colour else rows
        style, name = _style(chart, group, selection), value_words(chart.colour, group)
        for layer in chart.layers:
            label = name if chart.colour and not layer.ink else layer.label
            _draw_layer(axes, chart, layer, own, label, _INK_STYLE if layer.ink else style)
    if chart.reference is not None:
        (axes.axvline if chart.x_kind == "name" else axes.axhline)(
            chart.reference, color=INK, linewidth=0.6
        )
    if chart.x_kind == "name":
        axes.invert_yaxis()
    elif chart.x_kind == "month":
        axes.xaxis.set_major_formatter(
            matplotlib.dates.ConciseDateFormatter(axes.xaxis.get_major_locator())
        )


def _legend_columns(labels: Iterable[str]) -> int:
    """As many as fit across the figure."""
    return max(2, 120 // (max(map(len, labels)) + 10))


def draw(chart: Chart, selection: Selection, footnote: str) -> Figure:
    rows, made = chart.chosen(selection)
    panels = list(rows.groupby(chart.facet, sort=False)) if chart.facet else [("", rows)]
    groups = list(rows[chart.colour].dropna().unique()) if chart.colour else [""]
    unit = chart.dollars.get(str(made.pop("dollars", "")), chart.y_label)
    columns = 1 if len(panels) == 1 else 4 if len(panels) > 9 else 2
    lines = -(-len(panels) // columns)
    height = (
        0.2 * rows[chart.x].nunique() + 0.6
        if chart.x_kind == "name"
        else 3.0
        if columns == 1
        else 1.9
    )
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = _Figure(
            figsize=(10 if columns == 4 else 7.5, 1.5 + 0.09 * len(groups) + lines * height),
            layout="constrained",
        )
        legend: dict[str, Any] = {}
        for i, (title, part) in enumerate(panels):
            axes = figure.add_subplot(lines, columns, i + 1)
            _draw_panel(axes, chart, part, groups, {**selection, **made})
            axes.set_title(textwrap.fill(value_words(chart.facet, title), 36), fontsize=8)
            labels = (unit, "") if chart.x_kind == "name" else (chart.x_label, unit)
            axes.set_xlabel(labels[0] if i >= len(panels) - columns else "")
            axes.set_ylabel(
                textwrap.fill(labels[1], 44 if columns == 1 else 26) if i % columns == 0 else ""
            )
            legend |= {
                label: handle
                for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
            }
        chosen = ", ".join(
            f"{column_words(key)}: {value_words(key, value)}" for key, value in made.items()
        )
        figure.suptitle(
            f"{chart.title}\n{textwrap.fill('; '.join(filter(None, [chosen, footnote])), 110)}",
            fontsize=10,
        )
        if len(legend) > 1:
            box = figure.legend(
                list(legend.values()),
                list(legend),
                loc="outside lower center",
                ncols=min(len(legend), _legend_columns(legend)),
                handlelength=3.5 if chart.colour else 2,
                fontsize=8,
            )
            if not chart.colour:  # An inner band lies on the outer one, and so looks darker.
                for depth, patch in enumerate(box.get_patches(), 1):
                    patch.set_alpha(1 - (1 - _BAND_OPACITY) ** depth)
    return figure


def save_figures(
    folder: Path, charts: Iterable[Chart], selection: Selection, footnote: str
) -> None:
    for chart in (chart for chart in charts if chart.layers):
        with atomic(folder / f"{chart.name}.pdf") as temporary, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
            draw(chart, selection, footnote).savefig(
                temporary, format="pdf", metadata={"CreationDate": None}
            )
