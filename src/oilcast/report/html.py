"""Renders sections as one HTML page that needs no other file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader

from oilcast.report.chart import Chart, Section
from oilcast.report.payload import encode_payload
from oilcast.report.terms import Term, collect_new_terms

_ASSETS = Path(__file__).parent / "assets"


@dataclass(frozen=True, kw_only=True)
class Answers:
    """The first screen's answers for one target and one kind of dollars."""

    target: str
    dollars: str
    by_question: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Opening:
    """What the page shows before the figures of its first section."""

    alarms: list[str]
    menus: Mapping[str, Mapping[str, str]]
    """For each menu at the top of the page, its options and their words."""
    chosen: Mapping[str, object]
    """The choices that all figures share, as they are when the page opens."""
    horizons: Sequence[int]
    """The horizons that the figures' menus offer."""
    answers: list[Answers]


class _ExplainedChart(NamedTuple):
    chart: Chart
    terms: list[Term]  # to explain beside it


class _ExplainedSection(NamedTuple):
    section: Section
    terms: list[Term]  # to explain beside its findings
    figures: list[_ExplainedChart]


def page_text(
    sections: Sequence[Section],
    *,
    words: Mapping[str, str],
    data_label: str,
    opening: Opening | None = None,
) -> str:
    """Render the page as HTML, with its styles, scripts and data inside it.

    `words` has the template's `title`, `heading`, `subheading` and `files`. `data_label` names the
    kind of data in each CSV that a reader downloads. With an `opening`, the first section is open
    and the figures share their choices. Without one, every section is folded and each figure's
    menus are its own.
    """
    content: dict[str, object] = {"opening": opening}
    script_settings: dict[str, object] = {"label": data_label, "chosen": {}}
    explained: set[Term] = set()
    folded_sections = sections
    if opening:
        opening_texts = [words["subheading"], *_opening_texts(opening)]
        content["opening_terms"] = collect_new_terms(opening_texts, explained)
        content["first"] = _assign_terms(sections[0], explained)
        script_settings |= {"chosen": opening.chosen, "horizons": opening.horizons}
        folded_sections = sections[1:]

    # Folded sections are read in any order, so each explains its terms for itself.
    content["folded"] = [_assign_terms(section, explained.copy()) for section in folded_sections]
    charts = [chart for section in sections for chart in section.drawn]
    content["payload"] = encode_payload(charts, script_settings)
    templates = Environment(loader=FileSystemLoader(_ASSETS), autoescape=True, trim_blocks=True)
    template = templates.get_template("report.html")
    return template.render({**words, **content}, version=version("oilcast"))


def _opening_texts(opening: Opening) -> list[str]:
    """The warnings, questions and answers that the first screen can show."""
    texts = list(opening.alarms)
    for answers in opening.answers:
        texts += answers.by_question.keys()
        texts += answers.by_question.values()
    return texts


def _assign_terms(section: Section, explained: set[Term]) -> _ExplainedSection:
    """Assign each glossary term to the place in a section where the reader first meets it.

    That is the findings, or else a chart below them. Terms in `explained` are skipped, and the
    assigned ones are added to it.
    """
    findings_terms = collect_new_terms([section.title, *section.findings], explained)
    figures = [
        _ExplainedChart(chart=chart, terms=collect_new_terms(chart.texts(), explained))
        for chart in section.drawn
    ]
    return _ExplainedSection(section=section, terms=findings_terms, figures=figures)
