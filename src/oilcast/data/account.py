"""A data folder's inventory in words: whole for `data check`, and in one line as a warning."""

import os
from collections import defaultdict
from collections.abc import Iterable

from oilcast.data.folder import DataFolder
from oilcast.data.loading import own_files
from oilcast.data.read.inventory import Entry, Use

_PLACES_IN_WARNING = 6
_COLUMNS_IN_WARNING = 4
_LONGEST_LIST = 12  # of columns or sheets that are as they should be, such as 300 vintages


def inventory_of(folder: DataFolder) -> list[Entry]:
    """Return an entry for every file, sheet and column in a folder: main files, then releases."""
    releases = [folder.main, *folder.releases.values()]
    return [entry for release in releases for entry in release.contents.inventory.entries]


def unused_warning(folder: DataFolder) -> str | None:
    """Return one line that names the tables and columns which went unused, or None if none did."""
    by_sheet = defaultdict(list)
    for entry in inventory_of(folder):
        if entry.use is Use.UNUSED:
            by_sheet[folder.relative_place(entry.sheet_place)].append(entry.column)
    sentences = []
    if by_sheet:
        places = [_name_unused(place, columns) for place, columns in by_sheet.items()]
        listed = _shortened(places, _PLACES_IN_WARNING, separator="; ")
        sentences.append(f"not used in {folder.path}: {listed}. `oilcast data check` says why.")
    if _lacks_history_for_a_curve(folder):
        sentences.append(
            "Your futures prices keep the bundled data out, which leaves only the downloads; "
            "set public_record=true to use all three."
        )
    return " ".join(sentences) or None


def _name_unused(place: str, columns: list[str]) -> str:
    """Name a whole sheet if it is unused as such, and otherwise its unused columns."""
    if not all(columns):
        return place
    word = "column" if len(columns) == 1 else "columns"
    return f"{place}, {word} {_shortened([repr(c) for c in columns], _COLUMNS_IN_WARNING)}"


def _lacks_history_for_a_curve(folder: DataFolder) -> bool:
    """Whether futures prices are the user's only own data, and so displace the bundled history."""
    releases = folder.releases.values()
    return (
        not folder.uses_bundled_data
        and bool(own_files(folder.main, releases, curves=True))
        and not own_files(folder.main, releases, curves=False)
    )


def _shortened(items: list[str], most: int, *, separator: str = ", ") -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


def inventory_by_file(folder: DataFolder) -> dict[str, list[str]]:
    """Return lines on what became of each file's sheets and columns, by its path in the folder."""
    by_file = defaultdict(list)
    for entry in inventory_of(folder):
        by_file[folder.relative_place(str(entry.file))].append(entry)
    return {name: _describe_file(entries, folder) for name, entries in by_file.items()}


def _describe_file(entries: Iterable[Entry], folder: DataFolder) -> list[str]:
    """Return a line for each group of a file's sheets or columns that fared alike."""
    groups = defaultdict(list)
    for entry in entries:
        sheet_of_columns = entry.sheet if entry.column else None
        groups[sheet_of_columns, entry.use, entry.detail].append(entry.column or entry.sheet)
    lines = []
    for (sheet, use, detail), names in groups.items():
        subject = _list_names(names, is_abridged=use is not Use.UNUSED)
        if sheet is None and subject:
            subject = f"{'sheet' if len(names) == 1 else 'sheets'} {subject}"
        elif sheet:
            subject = f"sheet {sheet!r}, {subject}"
        verdict = f"read as {detail}" if use is Use.READ else f"{use}: {detail}"
        verdict = verdict.replace(f"{folder.path}{os.sep}", "")
        lines.append(f"{subject}: {verdict}" if subject else verdict)
    return lines


def _list_names(names: list[str], *, is_abridged: bool) -> str:
    quoted = [repr(name) for name in dict.fromkeys(names) if name]
    if is_abridged and len(quoted) > _LONGEST_LIST:
        return f"{quoted[0]} to {quoted[-1]} ({len(quoted)} in all)"
    return ", ".join(quoted)
