"""The contents of report.html: its opening, and its sections in order."""

from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.accuracy_section import accuracy_section
from oilcast.report.answers import answer_questions
from oilcast.report.backtest_sections import (
    backtest_rows,
    past_forecasts_section,
    pool_weights_section,
)
from oilcast.report.calibration_section import calibration_section
from oilcast.report.cautions import alarms
from oilcast.report.chart import Chart, Section
from oilcast.report.convergence_section import convergence_section
from oilcast.report.data_section import data_section
from oilcast.report.dynamics_section import dynamics_section
from oilcast.report.events_section import events_section
from oilcast.report.html import Answers, Opening, page_text
from oilcast.report.issued_section import issued_section
from oilcast.report.names import model_description, series_words
from oilcast.report.newest import NewestForecast, newest_forecasts
from oilcast.report.regime_section import regime_section
from oilcast.report.results import Results
from oilcast.report.steo_section import steo_section
from oilcast.report.structural_section import structural_section
from oilcast.report.today_sections import forecast_section, parts_section
from oilcast.report.what_if_section import what_if_section


def write_report(out: Path, page: Path) -> None:
    """Write the HTML report on the run in the output folder `out` to the file `page`."""
    results = Results(out)
    newest = newest_forecasts(results)
    vintage = results.newest_vintage
    words = {
        "title": f"The price of oil, from {vintage}",
        "heading": "The price of oil",
        "subheading": f"The last whole month is {vintage}. The data are {results.data_label}, as "
        "the last section explains.",
        "files": "Every table is in tables/, and all but the paths are in tables.xlsx. "
        "The figures are in figures/, as PDF. The log of issued forecasts is in tables/ alone. "
        "Forecasts are not investment advice.",
    }
    html = page_text(
        sections(results, newest=newest),
        words=words,
        data_label=results.data_label,
        opening=_build_opening(results, newest),
    )
    write_text(page, html)


def sections(results: Results, *, newest: list[NewestForecast] | None = None) -> list[Section]:
    """Build the report's sections in the page's order, without those that have nothing to show.

    A caller that already has `newest_forecasts(results)` can pass it as `newest`.
    """
    if newest is None:
        newest = newest_forecasts(results)
    all_sections = [forecast_section(results, newest)]
    has_headline_forecast = len(results.tables.get("outlook", ())) > 0
    if has_headline_forecast:
        all_sections += [
            what_if_section(results, newest),
            parts_section(results, newest),
            steo_section(results),
        ]
    all_sections.append(issued_section(results))

    backtest = backtest_rows(results)  # Two sections share it, so that the page stores it once.
    all_sections += [
        _models_section(results),
        accuracy_section(results),
        past_forecasts_section(results, backtest),
        calibration_section(results),
        pool_weights_section(results),
        events_section(results, backtest),
        dynamics_section(results.tables),
        structural_section(results.tables),
        regime_section(results.tables),
        convergence_section(results),
        data_section(results),
    ]
    return [section for section in all_sections if section.drawn or section.findings]


def _models_section(results: Results) -> Section:
    """A table of the run's models: each one's name in words, what it does, and its plain name."""
    names = [str(name) for name in results.forecasts["model"].values]
    descriptions = [model_description(name) for name in names]
    # The page puts the column `model` into words, and leaves the column `name` as it is.
    table = Chart(
        "models",
        title="The models in this run",
        caption="The last column is what commands, settings and tables call each one.",
        data=pd.DataFrame({"model": names, "about": descriptions, "name": names}),
        headings={"model": "Model", "about": "What it does", "name": "Name"},
    )
    return Section("The models", charts=[table])


def _build_opening(results: Results, newest: list[NewestForecast]) -> Opening:
    """Gather the first screen: warnings, menus, and the answers for every choice in the menus."""
    menus = {"target": {forecast.target: series_words(forecast.target) for forecast in newest}}
    dollar_kinds = ["real"]
    if results.has_nominal:
        dollar_kinds = ["nominal", "real"]
        base_month = results.newest_vintage.strftime("%B %Y")
        menus["dollars"] = {"nominal": "nominal: as paid", "real": f"real: of {base_month}"}

    answers = []
    for forecast in newest:
        for dollars in dollar_kinds:
            by_question = answer_questions(results, forecast, dollars=dollars)
            answers.append(
                Answers(target=forecast.target, dollars=dollars, by_question=by_question)
            )
    return Opening(
        alarms=alarms(results),
        menus=menus,
        chosen=results.leading | {"dollars": dollar_kinds[0]},
        horizons=summary_horizons_of(results.forecasts),
        answers=answers,
    )
