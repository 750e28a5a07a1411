"""Reading the bundled data. Their files are tidy and trusted, so pandas reads them directly."""

from functools import cache
from pathlib import Path

import pandas as pd

from oilcast.common.months import Month
from oilcast.data.read.contents import Contents, SourceSeries, VintageTable
from oilcast.data.read.keys import Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.release import Release
from oilcast.data.read.steo import SteoRelease

NAME = "the bundled data"
FOLDER = Path(__file__).parent
TABLES = ("sources", "monthly", "daily", "cpi_revisions", "steo")
FILES = [FOLDER / f"{name}.csv" for name in TABLES]
NOTE_SEPARATOR = "|"  # in the columns `notes` and `note_kinds` of sources.csv


@cache
def read(folder: Path = FOLDER) -> Release:
    """Read the five bundled tables as one release. The result is shared, so do not change it."""
    tables = {name: pd.read_csv(folder / f"{name}.csv", index_col=0) for name in TABLES}
    sources = tables["sources"].fillna("")
    monthly = tables["monthly"].set_axis(_parse_months(tables["monthly"].index))
    daily = tables["daily"].set_axis(pd.to_datetime(tables["daily"].index))

    contents = Contents(steo_releases=_steo_releases(tables["steo"]))
    series = {}
    for name, about in sources.iterrows():
        place = f"{NAME} ({about['source']})"
        if name in monthly:
            series[name] = SourceSeries(
                series=name,
                values=monthly[name].dropna(),
                place=place,
                source=Source.ORIGINAL_PUBLISHER,
                proxy=about["stand_in"],
                notes=_parse_notes(texts=about["notes"], kinds=about["note_kinds"]),
                delay=about["delay"],
            )
        if name in daily:
            prices = daily[name].dropna()
            contents.daily.append(SourceSeries(name, prices, place, Source.ORIGINAL_PUBLISHER))
    contents.vintage_tables["cpi"] = VintageTable(
        values=_cpi_vintages(tables["cpi_revisions"]),
        place=f"{NAME} ({sources.loc['cpi_vintages', 'source']})",
    )
    return Release(series, contents)


def _parse_months(texts: pd.Index) -> pd.PeriodIndex:
    return pd.to_datetime(texts, format="%Y-%m").to_period("M")


def _parse_notes(*, texts: str, kinds: str) -> tuple[Note, ...]:
    """Pair up the notes and their kinds in two cells of sources.csv."""
    pairs = zip(kinds.split(NOTE_SEPARATOR), texts.split(NOTE_SEPARATOR), strict=True)
    return tuple(Note(NoteKind(kind), text) for kind, text in pairs)


def _cpi_vintages(revisions: pd.DataFrame) -> pd.DataFrame:
    """Expand a list of what each vintage adds or changes into a table of months by vintages."""
    vintages_by_months = revisions.pivot(columns="month", values="cpi").ffill()
    table = vintages_by_months.T
    table.index = _parse_months(table.index)
    table.columns = _parse_months(table.columns)
    return table


def _steo_releases(table: pd.DataFrame) -> dict[Month, SteoRelease]:
    """Turn steo.csv into STEO releases, by month.

    It has a row for each release and code, with values for consecutive months from `first` on.
    """
    release_months = _parse_months(table.index)
    first_ordinals = _parse_months(pd.Index(table["first"])).asi8
    value_rows = table.drop(columns=["code", "first", "closed"]).to_numpy(float)
    releases: dict[Month, SteoRelease] = {}
    for month, code, start, closed, values in zip(
        release_months, table["code"], first_ordinals, table["closed"], value_rows, strict=True
    ):
        if month not in releases:
            day = None if pd.isna(closed) else pd.Timestamp(closed)
            releases[month] = SteoRelease(month, start=int(start), rows={}, closed=day)
        releases[month].rows[code] = values
    return releases
