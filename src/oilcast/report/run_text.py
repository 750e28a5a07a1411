"""What `oilcast run` prints when it is done."""

import textwrap

from oilcast.report.answers import answer_questions
from oilcast.report.cautions import alarms, data_caveats
from oilcast.report.newest import newest_forecasts
from oilcast.report.results import Results

_ANSWER_WIDTH = 88  # characters, before the indent


def run_text(results: Results) -> str:
    """The report's first screen as plain text: warnings, five answers, the curve and the caveats.

    It covers the leading target, in nominal dollars if the run can give them.
    """
    by_target = {forecast.target: forecast for forecast in newest_forecasts(results)}
    newest = by_target[str(results.leading["target"])]
    dollars = "nominal" if results.has_nominal else "real"
    unit = "nominal dollars" if results.has_nominal else results.dollars.unit

    lines = [*alarms(results), f"As of {newest.as_of:%Y-%m-%d}, in {unit}.", ""]
    for question, answer in answer_questions(results, newest, dollars=dollars).items():
        lines.append(question)
        lines.append(textwrap.indent(textwrap.fill(answer, width=_ANSWER_WIDTH), prefix="  "))
    curve = [newest.curve] if newest.curve else []
    return "\n".join([*lines, "", *curve, *data_caveats(results)])
