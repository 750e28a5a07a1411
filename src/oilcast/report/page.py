"""report.html."""

from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.answers import answers
from oilcast.report.cautions import alarms, remarks
from oilcast.report.chart import Chart, Section
from oilcast.report.dynamics_section import dynamics_section
from oilcast.report.forecast_sections import forecast_sections
from oilcast.report.html import Answers, Opening, page_text
from oilcast.report.names import MODELS, series_words
from oilcast.report.newest import newest_forecasts
from oilcast.report.results import Results
from oilcast.report.study_sections import regime_section, structural_section
from oilcast.report.today_sections import averages, fan_today, today_sections
from oilcast.report.trust_sections import convergence_section, data_section


def sections(results: Results) -> list[Section]:
    """The first is open, and the others are folded."""
    first = [fan_today(results), averages(results)]
    found = [
        Section("The forecast", first, remarks(results)),
        *today_sections(results),
        _models_section(results),
        *forecast_sections(results),
        dynamics_section(results.tables),
        structural_section(results.tables),
        regime_section(results.tables),
        convergence_section(results),
        data_section(results),
    ]
    return [section for section in found if section.drawn or section.findings]


def _models_section(results: Results) -> Section:
    names = [str(name) for name in results.forecasts["model"].values]
    about = [MODELS.get(name.partition("-")[0], ("", "A model of your own."))[1] for name in names]
    chart = Chart(
        "models",
        "The models in this run",
        "The last column is what commands, settings and tables call each one.",
        pd.DataFrame({"model": names, "about": about, "name": names}),
        headings={"model": "Model", "about": "What it does", "name": "Name"},
    )
    return Section("The models", [chart])


def _opening(results: Results) -> Opening:
    forecasts, kinds = newest_forecasts(results), list(reversed(results.units))
    vintage = pd.Period(results.leading["vintage"], "M")
    dollars = {"nominal": "nominal: as paid", "real": f"real: of {vintage.strftime('%B %Y')}"}
    choices = {"target": {newest.target: series_words(newest.target) for newest in forecasts}}
    if results.has_nominal:
        choices["dollars"] = dollars
    return Opening(
        alarms=alarms(results),
        choices=choices,
        chosen=results.leading | {"dollars": kinds[0]},
        horizons=summary_horizons_of(results.forecasts),
        answers=[
            Answers(newest.target, kind, answers(results, newest, kind))
            for newest in forecasts
            for kind in kinds
        ],
    )


def write_report(out: Path, page: Path) -> None:
    results = Results(out)
    label, newest = results.forecasts.attrs["data"], results.leading["vintage"]
    words = {
        "title": f"The price of oil, from {newest}",
        "heading": "The price of oil",
        "subheading": f"The last whole month is {newest}. The data are {label}.",
        "files": "Every table is in tables/, and all but the paths are in tables.xlsx. "
        "The figures are in figures/, as PDF. Forecasts are not investment advice.",
    }
    write_text(page, page_text(sections(results), words, label, _opening(results)))
