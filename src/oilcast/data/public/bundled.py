"""Reading the public record. Its files are tidy and trusted, so pandas reads them directly."""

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


@cache
def read(folder: Path = FOLDER) -> Release:
    sources, monthly, daily, revisions, outlooks = (
        pd.read_csv(folder / f"{name}.csv", index_col=0) for name in TABLES
    )
    monthly.index, daily.index = _months(monthly.index), pd.to_datetime(daily.index)
    contents, series, rank = (
        Contents(steo_releases=_issues(outlooks)),
        {},
        Source.ORIGINAL_PUBLISHER,
    )
    for name, about in sources.fillna("").iterrows():
        place, notes = f"{NAME} ({about['source']})", _notes(about)
        if name in monthly:
            values = monthly[name].dropna()
            series[name] = SourceSeries(
                name, values, place, rank, about["stand_in"], notes, about["delay"]
            )
        if name in daily:
            contents.daily.append(SourceSeries(name, daily[name].dropna(), place, rank))
    table = revisions.pivot(columns="month", values="cpi").ffill().T
    table.index, table.columns = _months(table.index), _months(table.columns)
    contents.vintage_tables["cpi"] = VintageTable(
        table, f"{NAME} ({sources.loc['cpi_vintages', 'source']})"
    )
    return Release(series, contents, [])


def _notes(about: pd.Series) -> tuple[Note, ...]:
    if not about["notes"]:
        return ()
    pairs = zip(about["note_kinds"].split("|"), about["notes"].split("|"), strict=True)
    return tuple(Note(NoteKind(kind), text) for kind, text in pairs)


def _months(texts: pd.Index) -> pd.PeriodIndex:
    return pd.to_datetime(texts, format="%Y-%m").to_period("M")


def _issues(table: pd.DataFrame) -> dict[Month, SteoRelease]:
    """A row for each issue and code, with values from the issue's first month on."""
    steo_releases: dict[Month, SteoRelease] = {}
    labels = _months(table.index), table.pop("code"), _months(pd.Index(table.pop("first"))).asi8
    for month, code, start, values in zip(*labels, table.to_numpy(float), strict=True):
        steo_releases.setdefault(month, SteoRelease(month, int(start), {})).rows[code] = values
    return steo_releases
