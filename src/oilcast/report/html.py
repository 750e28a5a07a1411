"""Sections as one page that needs no other file."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader

from oilcast.report.chart import ACCENTS, COLOURS, INK, MUTED, Chart, Section

_ASSETS = Path(__file__).parent / "assets"
_DIGITS = 4


def _column(values: pd.Series) -> dict[str, Any]:
    """Numbers to four digits; text as codes into its labels."""
    if values.dtype.kind not in "iuf":
        codes, labels = pd.factorize(values)
        return {"labels": [str(label) for label in labels], "codes": codes.tolist()}
    numbers = values.to_numpy(float)
    with np.errstate(all="ignore"):
        scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.abs(numbers)))).clip(0, 12)
        numbers = np.round(numbers * scale) / scale
    return {"values": pd.Series(numbers, dtype=object).where(np.isfinite(numbers), None).tolist()}


def _columns_used(chart: Chart) -> list[str]:
    names = [*chart.select, chart.x, chart.colour, chart.facet, *chart.headings]
    names += [name for layer in chart.layers for name in (layer.y, layer.top)]
    return [name for name in dict.fromkeys(names) if name in chart.data]


def _payload(charts: list[Chart], data_label: str) -> str:
    """Compressed, as the full study has millions of numbers. Charts share their tables."""
    tables: dict[int, dict[str, pd.Series]] = {}
    described = {}
    for chart in charts:
        columns = tables.setdefault(id(chart.data), {})
        columns |= {name: chart.data[name] for name in _columns_used(chart)}
        described[chart.name] = {k: v for k, v in vars(chart).items() if k != "data"} | {
            "table": list(tables).index(id(chart.data)),
            "columns": _columns_used(chart),
            "layers": [asdict(layer) for layer in chart.layers],
            "x_kind": chart.x_kind,
        }
    content = {
        "tables": list(tables.values()),
        "charts": described,
        "colours": COLOURS,
        "accents": ACCENTS,
        "ink": INK,
        "muted": MUTED,
        "label": data_label,
    }
    # `default` turns one column at a time into Python numbers; all at once take too much memory.
    text = json.dumps(content, separators=(",", ":"), default=_column)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def page_text(sections: Sequence[Section], words: Mapping[str, object], data_label: str) -> str:
    """`words` fill the template. Without `choices` among them, each figure has its own menus."""
    charts = [chart for section in sections for chart in section.drawn]
    templates = Environment(loader=FileSystemLoader(_ASSETS), autoescape=True, trim_blocks=True)
    return templates.get_template("report.html").render(
        words, sections=sections, version=version("oilcast"), payload=_payload(charts, data_label)
    )
