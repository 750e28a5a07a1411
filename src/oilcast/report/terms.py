"""The glossary, and a search for the terms of it that a text uses."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

_GLOSSARY_FILE = Path(__file__).parent / "assets/terms.yaml"


@dataclass(frozen=True)
class Term:
    """One entry of the glossary."""

    name: str
    meaning: str
    pattern: str | None = None
    """A regular expression for the term in a text. None means its name; empty matches nothing."""
    see: str = ""
    """The manual's page on it."""

    def occurs_in(self, text: str) -> bool:
        """Whether the text has this term as whole words, in the singular or the plural.

        Case matters only for a term in capitals, so that `PIT` does not match "pit".
        """
        if self.pattern == "":
            return False
        pattern = re.escape(self.name) if self.pattern is None else self.pattern
        flags = re.NOFLAG if self.name.isupper() else re.IGNORECASE
        return re.search(rf"(?<!\w)(?:{pattern})s?(?!\w)", text, flags) is not None


@cache
def glossary() -> tuple[Term, ...]:
    entries = yaml.safe_load(_GLOSSARY_FILE.read_text("utf-8"))
    return tuple(Term(name=name, **entry) for name, entry in entries.items())


def collect_new_terms(texts: Iterable[str], explained: set[Term]) -> list[Term]:
    """List the glossary's terms that the texts use and that are not yet in `explained`.

    Terms that those terms' meanings use are listed too, and so on. All are added to `explained`.
    """
    collected: list[Term] = []
    text = "\n".join(texts)
    while True:
        found = [term for term in glossary() if term not in explained and term.occurs_in(text)]
        if not found:
            return collected
        collected += found
        explained.update(found)
        text = "\n".join(term.meaning for term in found)
