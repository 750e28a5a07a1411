"""The glossary, and the terms of it that a text uses."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml


@dataclass(frozen=True)
class Term:
    name: str
    meaning: str
    pattern: str | None = None  # how a page writes it, if not as its name; empty if none does
    see: str = ""  # the manual's page on it

    def is_in(self, text: str) -> bool:
        pattern = re.escape(self.name) if self.pattern is None else self.pattern
        flags = re.NOFLAG if self.name.isupper() else re.IGNORECASE
        return bool(pattern and re.search(rf"(?<!\w)(?:{pattern})s?(?!\w)", text, flags))


@cache
def glossary() -> tuple[Term, ...]:
    entries = yaml.safe_load((Path(__file__).parent / "assets/terms.yaml").read_text("utf-8"))
    return tuple(Term(name, **entry) for name, entry in entries.items())


def new_terms(texts: Iterable[str], explained: set[Term]) -> list[Term]:
    """Those that the texts use, or that those meanings use in turn. They join `explained`."""
    found, text = [], "\n".join(texts)
    while more := [term for term in glossary() if term not in explained and term.is_in(text)]:
        found += more
        explained.update(more)
        text = "\n".join(term.meaning for term in more)
    return found
