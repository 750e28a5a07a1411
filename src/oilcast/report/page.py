"""report.html."""

from pathlib import Path

import numpy as np

from oilcast.common.files import write_text
from oilcast.evaluate.cells import headline
from oilcast.report.chart import Section
from oilcast.report.dynamics_section import dynamics_section
from oilcast.report.forecast_sections import forecast_sections
from oilcast.report.headline import age, cautions
from oilcast.report.html import page_text
from oilcast.report.results import Results
from oilcast.report.study_sections import regime_section, structural_section
from oilcast.report.trust_sections import convergence_section, data_section


def sections(results: Results) -> list[Section]:
    found = [
        *forecast_sections(results),
        dynamics_section(results.tables),
        structural_section(results.tables),
        regime_section(results.tables),
    ]
    found += [convergence_section(results), data_section(results)]
    return [section for section in found if section.drawn or section.findings]


def write_report(out: Path, page: Path) -> None:
    results = Results(out)
    parts, record = sections(results), results.forecasts
    forecast = record["point"].notnull()
    choices = {
        "target": record["target"].values[forecast.any(["model", "vintage", "horizon"]).values],
        "horizon": headline(record),
        "model": record["model"].values,
        "vintage": np.datetime_as_string(record["vintage"].values[::-1], "M"),
    }
    label, newest = record.attrs["data"], results.leading["vintage"]
    words = {
        "title": f"The real price of oil, from {newest}",
        "heading": "The real price of oil",
        "subheading": f"Data as known at the end of {newest}; {label}.",
        "cautions": age(results) + cautions(results),
        "choices": choices,
        "leading": results.leading,
        "files": "Every table is in tables/, and all but the paths are in tables.xlsx. "
        "The figures are in figures/, as PDF. Forecasts are not investment advice.",
    }
    write_text(page, page_text(parts, words, label))
