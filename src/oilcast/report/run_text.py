"""What `oilcast run` prints when it is done."""

import textwrap

from oilcast.report.answers import answers
from oilcast.report.cautions import alarms, remarks
from oilcast.report.newest import newest_forecasts
from oilcast.report.results import Results


def run_text(results: Results) -> str:
    """The page's opening words."""
    newest = next(n for n in newest_forecasts(results) if n.target == results.leading["target"])
    dollars, unit = (
        ("nominal", "nominal dollars") if results.has_nominal else ("real", results.dollars[1])
    )
    lines = [*alarms(results), f"As of {newest.as_of:%Y-%m-%d}, in {unit}.", ""]
    for question, answer in answers(results, newest, dollars).items():
        lines += [question, textwrap.indent(textwrap.fill(answer, 88), "  ")]
    return "\n".join([*lines, "", *remarks(results)])
