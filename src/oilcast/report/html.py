"""Sections as one page that needs no other file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from oilcast.report.chart import Chart, Section
from oilcast.report.payload import payload
from oilcast.report.terms import Term, new_terms

_ASSETS = Path(__file__).parent / "assets"


@dataclass(frozen=True)
class Answers:
    target: str
    dollars: str
    by_question: Mapping[str, str]


@dataclass(frozen=True)
class Opening:
    """What stands before the first section's figures, and keeps that section open."""

    alarms: list[str]
    choices: Mapping[str, Mapping[str, str]]  # the menus at the top: each option, and its words
    chosen: Mapping[str, object]  # the choices that all figures share, as the page opens
    horizons: Sequence[int]  # those that the menus offer
    answers: list[Answers]


@dataclass(frozen=True)
class _Explained:
    section: Section
    terms: list[Term]  # of its findings
    figures: list[tuple[Chart, list[Term]]]


def _explained(section: Section, known: set[Term], *, findings_first: bool) -> _Explained:
    texts = [section.title, *section.findings]
    terms = new_terms(texts, known) if findings_first else []
    figures = [(chart, new_terms(chart.texts(), known)) for chart in section.drawn]
    return _Explained(section, terms + new_terms(texts, known), figures)


def page_text(
    sections: Sequence[Section],
    words: Mapping[str, str],
    data_label: str,
    opening: Opening | None = None,
) -> str:
    """`words` fill the template. Without an opening, every figure's menus are its own."""
    known: set[Term] = set()
    content: dict[str, object] = {"opening": opening}
    if opening:
        said = [text for one in opening.answers for text in one.by_question.values()]
        content["opening_terms"] = new_terms([words["subheading"], *opening.alarms, *said], known)
        content["first"] = _explained(sections[0], known, findings_first=False)
    # Folded sections are read in any order, so each explains its terms for itself.
    content["folded"] = [
        _explained(section, set(known), findings_first=True)
        for section in (sections[1:] if opening else sections)
    ]
    charts = [chart for section in sections for chart in section.drawn]
    shared = {"chosen": opening.chosen, "horizons": opening.horizons} if opening else {"chosen": {}}
    content["payload"] = payload(charts, {"label": data_label, **shared})
    templates = Environment(loader=FileSystemLoader(_ASSETS), autoescape=True, trim_blocks=True)
    return templates.get_template("report.html").render(
        {**words, **content}, version=version("oilcast")
    )
