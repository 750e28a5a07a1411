"""report.html, with the figures that go with it."""

import base64
import gzip
import json
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader

from oilcast.common.files import write_text
from oilcast.evaluate.cells import headline
from oilcast.report.chart import ACCENTS, COLOURS, INK, MUTED, Chart, Section
from oilcast.report.dynamics_section import dynamics_section
from oilcast.report.figures import save_figures
from oilcast.report.forecast_sections import forecast_sections
from oilcast.report.headline import age, cautions
from oilcast.report.results import Results
from oilcast.report.study_sections import regime_section, structural_section
from oilcast.report.trust_sections import convergence_section, data_section
from oilcast.store import layout

_ASSETS = Path(__file__).parent / "assets"
_DIGITS = 4


def sections(results: Results) -> list[Section]:
    found = [
        *forecast_sections(results),
        dynamics_section(results.tables),
        structural_section(results.tables),
        regime_section(results.tables),
    ]
    found += [convergence_section(results), data_section(results)]
    return [section for section in found if section.drawn or section.findings]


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


def _payload(results: Results, charts: list[Chart]) -> str:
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
        "label": results.forecasts.attrs["data"],
    }
    # `default` turns one column at a time into Python numbers; all at once take too much memory.
    text = json.dumps(content, separators=(",", ":"), default=_column)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def write_report(out: Path, page: Path) -> None:
    results = Results(out)
    parts, record = sections(results), results.forecasts
    charts = [chart for section in parts for chart in section.drawn]
    forecast = record["point"].notnull()
    choices = {
        "target": record["target"].values[forecast.any(["model", "vintage", "horizon"]).values],
        "horizon": headline(record),
        "model": record["model"].values,
        "vintage": np.datetime_as_string(record["vintage"].values[::-1], "M"),
    }
    save_figures(out / layout.FIGURES, charts, results.leading, record.attrs["data"])
    templates = Environment(loader=FileSystemLoader(_ASSETS), autoescape=True, trim_blocks=True)
    text = templates.get_template("report.html").render(
        sections=parts,
        cautions=age(results) + cautions(results),
        choices=choices,
        leading=results.leading,
        label=record.attrs["data"],
        version=version("oilcast"),
        payload=_payload(results, charts),
    )
    write_text(page, text)
