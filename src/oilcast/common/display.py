"""How the API's objects show themselves at a prompt and in a notebook."""

from dataclasses import dataclass, field
from html import escape

import pandas as pd


@dataclass(frozen=True)
class Summary:
    """A title, a table and notes, as plain text or as HTML."""

    title: str
    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    number_format: str = "{:.2f}"

    def text(self) -> str:
        table = self.table.to_string(index=False, na_rep="", float_format=self.number_format.format)
        lines = [self.title, table] if len(self.table) else [self.title]
        return "\n".join([*lines, *self.notes])

    def html(self) -> str:
        table = self.table.to_html(index=False, na_rep="", float_format=self.number_format.format)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        title = f"<p><strong>{escape(self.title)}</strong></p>"
        body = title + (table if len(self.table) else "") + notes
        # The class keeps a notebook from reading what lies between two dollar signs as maths.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


class Summarised:
    """Prints as its `_summary`. A dataclass must turn its own `repr` off."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()
