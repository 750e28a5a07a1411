"""Which rows below a header are data, and which are units, totals, footnotes or mistakes."""

from typing import Any, NoReturn

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.date_finder import Block
from oilcast.data.read.date_words import MONTH_NUMBERS, plain_text
from oilcast.data.read.dates import DateCandidates, read_date
from oilcast.data.read.grids import Grid, Row

TOTAL_LABELS = ("total", "totals", "grand_total", "sum", "mean", "average")
# Rows that describe the columns, such as FRED-MD's codes for transformations.
DESCRIPTION_LABELS = ("transform", "tcode", "tcodes", "factors", "unit", "units", "scale")
# BLS puts each year's average among its months or quarters.
_YEAR_AVERAGES = ("m13", "q05", "annual", "annual_average", "year", *TOTAL_LABELS)
_SHORTEST_FOOTNOTE = 12  # characters; shorter text that ends in a digit is like "Juli 2018"
_MOST_WORDS_IN_HEADER = 3  # More than these, where the date belongs, are a sentence.


def cell_at(row: Row, column: int) -> Any:
    """Return a row's cell, or an empty one if the row is too short."""
    return row[column] if column < len(row) else ""


def check_row_length(grid: Grid, line: int, *, width: int) -> None:
    """Raise InputError if a line of a text file has filled cells beyond its header's `width`."""
    if grid.delimiter and width and not all(map(cells.is_blank, grid.rows[line][width:])):
        raise InputError(
            f"{grid.place(line)}: more cells than the header's {width}; "
            "a number with a comma needs quotes"
        )


class DatedRows:
    """The search for the rows of one block that have a date."""

    def __init__(self, grid: Grid, header: int, block: Block) -> None:
        self._grid = grid
        self._header = header
        self._date_columns = block.dates.columns
        self._candidates = block.dates.candidates
        self.value_columns = [
            column for column in block.columns if column not in self._date_columns
        ]

    def find(self) -> dict[int, DateCandidates]:
        """Return the possible dates of each dated row, by line. A faulty row is an InputError."""
        rows = self._grid.rows
        width = len(rows[self._header]) if self._header >= 0 else 0
        dated: dict[int, DateCandidates] = {}
        first_footnote = None  # the first row with numbers that starts with words
        other_header = None
        for line, candidates in enumerate(self._candidates, start=self._header + 1):
            row = rows[line]
            if candidates:
                if other_header is not None:
                    self._refuse_second_table(other_header)
                if first_footnote is not None:  # More data follow it, so it was no footnote.
                    self._refuse_undated(first_footnote)
                check_row_length(self._grid, line, width=width)
                dated[line] = candidates
            elif not any(map(cells.is_number, self._values(row))):
                if dated and self._is_other_header(row, first_dated=next(iter(dated))):
                    other_header = line
            elif not self._describes_or_averages(line):
                is_footnote = self._may_be_footnote_or_total(row)
                has_date = any(read_date(cell) and not cells.is_number(cell) for cell in row)
                if other_header is not None and (has_date or not is_footnote):
                    self._refuse_second_table(other_header)
                if not is_footnote:
                    self._refuse_undated(line)
                if first_footnote is None:
                    first_footnote = line
        return dated

    def _values(self, row: Row) -> list[Any]:
        return [cell_at(row, column) for column in self.value_columns]

    def _date_text(self, row: Row) -> str:
        return " ".join(cells.clean(cell_at(row, column)) for column in self._date_columns).strip()

    def _has_words_for_numbers(self, row: Row, *, data_row: Row) -> bool:
        """Say whether a row has words in a column where a row of data has a number."""
        pairs = zip(self._values(row), self._values(data_row), strict=True)
        return any(cells.is_words(cell) and cells.is_number(datum) for cell, datum in pairs)

    def _is_other_header(self, row: Row, *, first_dated: int) -> bool:
        """Say whether a row without numbers names columns, and is no repeat of the table's head."""
        text = self._date_text(row)
        is_sentence = ":" in text or len(text.split()) > _MOST_WORDS_IN_HEADER
        rows = self._grid.rows
        if is_sentence or not self._has_words_for_numbers(row, data_row=rows[first_dated]):
            return False
        names = list(map(cells.label, self._values(row)))
        return all(names != list(map(cells.label, self._values(top))) for top in rows[:first_dated])

    def _describes_or_averages(self, line: int) -> bool:
        """Say whether an undated row with numbers gives units or codes, or a year's average."""
        rows = self._grid.rows
        row = rows[line]
        text = self._date_text(row)
        if cells.label(text or row[0]) in DESCRIPTION_LABELS:
            return True
        is_split = len(self._date_columns) > 1
        if is_split and cells.label(cell_at(row, self._date_columns[1])) in _YEAR_AVERAGES:
            return True
        is_under_header = line == self._header + 1 and line + 1 < len(rows)
        return (
            is_under_header
            and not any(character.isdigit() for character in text)
            and self._has_words_for_numbers(row, data_row=rows[line + 1])
        )

    def _may_be_footnote_or_total(self, row: Row) -> bool:
        """Say whether an undated row has words in place of its date, and not a mistyped date.

        If that cell is empty, the row must start with a word such as "total".
        """
        text = self._date_text(row)
        is_total = cells.label(row[0]) in TOTAL_LABELS
        if is_total or not text:
            return is_total
        is_short_and_ends_in_digit = len(text) < _SHORTEST_FOOTNOTE and text[-1].isdigit()
        is_month = plain_text(text).rstrip(".") in MONTH_NUMBERS
        return not (text[0].isdigit() or is_short_and_ends_in_digit or is_month)

    def _refuse_undated(self, line: int) -> NoReturn:
        text = self._date_text(self._grid.rows[line])[:40]
        raise InputError(f"{self._grid.place(line)}: {text!r} is not a month or a date")

    def _refuse_second_table(self, line: int) -> NoReturn:
        raise InputError(
            f"{self._grid.place(line)}: a second table starts here, with another header; "
            "give it a file or a sheet of its own"
        )
