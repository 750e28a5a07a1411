"""A grid, with what the text around its table and its name say about a curve."""

import datetime as dt
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from oilcast.data.read import cells
from oilcast.data.read.curves.codes import code_in_text
from oilcast.data.read.curves.markets import market_in_text
from oilcast.data.read.grids import Grid
from oilcast.data.read.table import cell_at

ROWS_SEARCHED = 60  # for a header
_ROWS_SAMPLED = 200  # to tell what a column holds
_LETTER = re.compile(r"[A-Za-z]")
# A name such as wti_futures_3 is that of one series, and not of a curve.
_WORD_FOR_A_CURVE = re.compile(r"futures(?!_\d\d?(?!\d))|curve|settlement")


@dataclass
class Sheet:
    """A text file or a sheet that may hold a curve."""

    grid: Grid
    curve_date: dt.date | None  # the user's day for a curve that gives none
    series: Container[str]  # the headers of known series, which are never contracts

    @cached_property
    def top_labels(self) -> list[dict[int, str]]:
        """For each row that could be a header, the labels of its cells with letters, by column."""
        return [
            {
                column: cells.label(cell)
                for column, cell in enumerate(row)
                if isinstance(cell, str) and _LETTER.search(cell)
            }
            for row in self.grid.rows[:ROWS_SEARCHED]
        ]

    @property
    def names(self) -> list[str]:
        """The sheet's name and the file's, the more particular first."""
        return [self.grid.sheet, self.grid.path.stem]

    def cell(self, line: int, column: int) -> Any:
        return cell_at(self.grid.rows[line], column) if line >= 0 else ""

    def sample(self, column: int, *, below: int) -> list[Any]:
        """Return the first filled cells of a column, below a row."""
        rows = self.grid.rows[below + 1 : below + 1 + _ROWS_SAMPLED]
        return [cell for row in rows if not cells.is_blank(cell := cell_at(row, column))]

    def text(self, line: int) -> str:
        """Return a row as one piece of text, since a title may have been split at its commas."""
        return " ".join(filter(None, map(cells.clean, self.grid.rows[line])))

    def titles(self, header: int) -> list[str]:
        """Return the text of the rows above the header, the nearest first."""
        return [self.text(line) for line in reversed(range(header))]

    def market(self, header: int) -> str:
        """Return the market that a title names, or else the sheet's name or the file's."""
        return first_market([*self.titles(header), *self.names])

    def is_called_a_curve(self, header: int) -> bool:
        """Say whether a title or a name speaks of futures, a curve or settlements."""
        texts = [*self.titles(header), *self.names]
        return any(_WORD_FOR_A_CURVE.search(cells.label(text)) for text in texts)


def first_market(texts: Iterable[str]) -> str:
    """Return the market of the first text that names one, in words or by a contract's code."""
    for text in texts:
        if market := market_in_text(text):
            return market
        if (code := code_in_text(text)) and not code.is_doubtful:
            return code.market
    return ""
