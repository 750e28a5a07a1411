"""What became of every file, sheet and column that was read.

A reader records the columns that it takes. `Inventory.close_sheet` then lists all others as unused,
so a reader cannot drop a column in silence by forgetting it.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path

from oilcast.data.read import cells
from oilcast.data.read.grids import Grid
from oilcast.data.read.table import Table, cell_at, find_header, labels

NOT_OURS = "oilcast takes nothing from this part of the publisher's file"


class Use(StrEnum):
    """Whether something was used. Users see the values."""

    READ = "read"
    UNUSED = "not used"  # The user may have meant it to be read, so commands warn of it.
    NOT_NEEDED = "not needed"  # such as a document, or a publisher's other series


@dataclass(frozen=True)
class Entry:
    """One file, sheet or column, and what became of it."""

    file: Path
    sheet: str  # empty for a text file, or for a whole workbook
    column: str  # its header, or a publisher's key; empty for a whole file or sheet
    use: Use
    detail: str  # what it was read as, or why it was not used
    series: str = ""  # set if it was read as one series
    place: str = ""  # set if it is a monthly source, which another may outrank

    @property
    def sheet_place(self) -> str:
        """Its file and sheet, as messages name them."""
        return Grid(self.file, self.sheet, load=list).place()


@dataclass
class _OpenSheet:
    """The columns of a sheet that have been accounted for, while its reader is at work."""

    header: int
    columns: set[int] = field(default_factory=set)


@dataclass
class Inventory:
    """The entries of some files, in the order in which they were read."""

    entries: list[Entry] = field(default_factory=list)
    publishers_files: set[Path] = field(default_factory=set)
    """Files in a publisher's own layout, whose other columns and sheets are no cause to warn."""
    _open_sheets: dict[tuple[Path, str], _OpenSheet] = field(default_factory=dict)

    def add_file(self, path: Path, use: Use, detail: str) -> None:
        self.entries.append(Entry(path, "", "", use, detail))

    def add_sheet(self, grid: Grid, use: Use, detail: str) -> None:
        """Account for a whole sheet. It need not have been loaded."""
        self.entries.append(Entry(grid.path, grid.sheet, "", use, detail))

    def add_key(self, grid: Grid, key: str, use: Use, detail: str, *, series: str = "") -> None:
        """Account for the rows under one publisher's key, in a table that has series in rows."""
        self.entries.append(Entry(grid.path, grid.sheet, key, use, detail, series))

    def add_columns(
        self,
        grid: Grid,
        header: int,
        columns: Iterable[int],
        use: Use,
        detail: str,
        *,
        series: str = "",
        place: str = "",
    ) -> None:
        """Account for some columns below the row `header`, unless that has been done already."""
        sheet = self.open_sheet(grid, header)
        for column in sorted(set(columns) - sheet.columns):
            sheet.columns.add(column)
            title = _title(grid, header, column)
            self.entries.append(Entry(grid.path, grid.sheet, title, use, detail, series, place))

    def add_dates(self, table: Table) -> None:
        self.add_columns(table.grid, table.header, table.date_columns, Use.READ, "dates")

    def add_records(self, grid: Grid, names: list[str], detail: str) -> None:
        """Account for the columns with these names, which `read_records` has read."""
        header = find_header(grid, names)
        if header is not None:
            columns = map(labels(grid, header).index, names)
            self.add_columns(grid, header, columns, Use.READ, detail)

    def excuse(self, files: Collection[Path]) -> None:
        """Mark what is unused in these files as not needed, if anything in the file was read."""
        partly_read = {entry.file for entry in self.entries if entry.series} & set(files)
        self.entries = [
            replace(entry, use=Use.NOT_NEEDED)
            if entry.use is Use.UNUSED and entry.file in partly_read
            else entry
            for entry in self.entries
        ]

    def withdraw_curve(self, place: str, reason: str) -> None:
        """Mark as unused the futures prices that were read from the sheet at `place`."""
        for position, entry in enumerate(self.entries):
            if entry.series == "wti_futures" and entry.sheet_place == place:
                self.entries[position] = replace(entry, use=Use.UNUSED, detail=reason, series="")

    def open_sheet(self, grid: Grid, header: int) -> _OpenSheet:
        """Begin to account for a sheet column by column, unless that has begun."""
        return self._open_sheets.setdefault((grid.path, grid.sheet), _OpenSheet(header))

    def close_sheet(self, grid: Grid, *, why_unused: Callable[[str], str]) -> None:
        """List the filled columns that a sheet's reader did not account for.

        `why_unused` gives the reason from a column's header. A sheet that was accounted for as a
        whole, or by its keys, is left as it is.
        """
        sheet = self._open_sheets.get((grid.path, grid.sheet))
        if sheet is None:
            return
        is_publishers = grid.path in self.publishers_files
        rows = grid.rows[max(sheet.header, 0) :]
        for column in sorted(set(range(max(map(len, rows), default=0))) - sheet.columns):
            if all(cells.is_blank(cell_at(row, column)) for row in rows):
                continue
            if is_publishers:
                use, reason = Use.NOT_NEEDED, NOT_OURS
            else:
                use, reason = Use.UNUSED, why_unused(_title(grid, sheet.header, column))
            self.add_columns(grid, sheet.header, [column], use, reason)
        del self._open_sheets[grid.path, grid.sheet]


def _title(grid: Grid, header: int, column: int) -> str:
    """Return a column's header on one line, or its number if it has none."""
    cell = cell_at(grid.rows[header], column) if header >= 0 else ""
    return " ".join(cells.clean(cell).split()) or f"column {column + 1}"
