"""Build the bundled data from folders of publishers' files.

    python -m oilcast.data.public.build FOLDER [FOLDER ...] [--out DIR]

Only the series listed here enter, so futures never do, and neither do replication sets.
"""

import argparse
import datetime as dt
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.files import write_text
from oilcast.common.months import Month, month_at
from oilcast.data.catalogue import STUDY_START
from oilcast.data.daily import merge_daily_prices
from oilcast.data.public import bundled
from oilcast.data.read.backcasts import add_backcasts
from oilcast.data.read.contents import Contents, SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.layouts.steo_tables import add_reported_history
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.release import RELEASES, data_files, read_files, splice_each_series
from oilcast.data.read.steo import SteoRelease


class _Credit(NamedTuple):
    publisher: str
    terms: str


_FEDERAL_TERMS = "Public domain, as a work of the US government"
_EIA = _Credit("US Energy Information Administration", _FEDERAL_TERMS)
_BLS = _Credit("US Bureau of Labor Statistics", _FEDERAL_TERMS)
_EIA_WITH_BACKCASTS = _Credit(
    f"{_EIA.publisher}; Ellwanger and Snudden",
    f"{_FEDERAL_TERMS}; Ellwanger and Snudden's: CC BY 4.0",
)
_MONTHLY_CREDITS = {
    "rac": _EIA_WITH_BACKCASTS,
    "wti": _EIA_WITH_BACKCASTS,
    "brent": _EIA_WITH_BACKCASTS,
    "wti_month_end": _EIA_WITH_BACKCASTS,
    "brent_month_end": _EIA_WITH_BACKCASTS,
    "wti_volatility": _EIA,
    "brent_volatility": _EIA,
    "gasoline": _EIA,
    "heating_oil": _EIA,
    "production": _EIA,
    "us_crude_stocks": _EIA,
    "us_petroleum_stocks": _EIA,
    "oecd_petroleum_stocks": _EIA,
    "cpi": _BLS,
    "rea": _Credit(
        "Federal Reserve Bank of Dallas, after Kilian", "The file states no licence; cite both"
    ),
    "raw_materials": _Credit("World Bank, Commodity Price Data", "CC BY 4.0; two indices combined"),
    "us_ip": _Credit("Board of Governors of the Federal Reserve System", _FEDERAL_TERMS),
    "canada_ip": _Credit("OECD, Main Economic Indicators", "Free to reuse with credit to the OECD"),
}
_OTHER_CREDITS = {
    "cpi_vintages": _Credit(
        "Federal Reserve Bank of Philadelphia, Real-Time Data Set",
        f"The figures are the {_BLS.publisher}'s. {_FEDERAL_TERMS}",
    ),
    "steo": _Credit(f"{_EIA.publisher}, Short-Term Energy Outlook", _FEDERAL_TERMS),
}
_DAILY_SERIES = ("wti", "brent")


def build(folders: list[Path], out: Path, today: dt.date) -> str:
    """Write the five bundled tables into `out`, and return a line on what was written.

    The data end with the last whole month of daily prices, and `today` is stored as the day on
    which they were built. If the folders lack anything, an InputError comes before any writing.
    """
    contents = _read_folders(folders)
    series = _monthly_series(contents)
    absent = [name for name in _MONTHLY_CREDITS if name not in series]
    if absent:
        raise InputError(f"the bundled data need {', '.join(absent)}, which no file holds")
    if "cpi" not in contents.vintage_tables or not contents.steo_releases:
        raise InputError("the bundled data need the CPI's vintages and the STEO releases")

    last_month = series["wti_volatility"].last_month  # It is computed from whole months of days.
    columns = {name: series[name].values[:last_month] for name in _MONTHLY_CREDITS}
    monthly = pd.DataFrame(columns).sort_index()
    daily = _daily_table(contents)[: last_month.end_time]
    cpi_vintages = contents.vintage_tables["cpi"].values.loc[STUDY_START:]
    steo_months = sorted(month for month in contents.steo_releases if month <= last_month)

    months_covered = {name: values.dropna().index for name, values in monthly.items()}
    months_covered |= {"cpi_vintages": cpi_vintages.columns, "steo": steo_months}
    tables = {
        "sources": _sources_table(series, months_covered, folders).assign(built=today),
        "monthly": monthly.rename_axis("month"),
        "daily": daily.rename_axis("date"),
        "cpi_revisions": _revisions_table(cpi_vintages),
        "steo": _steo_table([contents.steo_releases[month] for month in steo_months]),
    }
    for name, table in tables.items():
        text = table.to_csv(float_format="%.10g", lineterminator="\n")
        write_text(out / f"{name}.csv", text)
    return f"{out}: {len(columns)} series to {last_month}, and {len(steo_months)} STEO releases"


def _read_folders(folders: list[Path]) -> Contents:
    """Read every file in these folders together, those under their releases/ included."""
    files = []
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        files += data_files(folder) + data_files(folder / RELEASES)
    return read_files(files)


def _monthly_series(contents: Contents) -> dict[str, SourceSeries]:
    """Splice and backcast each monthly series from the sources that may be redistributed.

    `contents.monthly` is changed in place. Replication sets are dropped, and the history from STEO
    workbooks is replaced by that of all STEO releases, including those from a long table.
    """
    dropped = (Source.REPLICATION_SET, Source.STEO)
    contents.monthly = [found for found in contents.monthly if found.source not in dropped]
    for month, steo in contents.steo_releases.items():
        add_reported_history(steo, place=f"the STEO of {month}", into=contents)
    series = splice_each_series(contents.monthly, proxies={})
    add_backcasts(series)
    return series


def _daily_table(contents: Contents) -> pd.DataFrame:
    """Return the daily prices of WTI and Brent, each day's from the source of the best rank."""
    by_rank = sorted(contents.daily, key=lambda daily: daily.source)
    columns = {}
    for name in _DAILY_SERIES:
        columns[name] = merge_daily_prices([daily for daily in by_rank if daily.series == name])
        if columns[name] is None:
            raise InputError(f"the bundled data need daily prices of {name}, which no file holds")
    return pd.DataFrame(columns).sort_index()


def _sources_table(
    series: Mapping[str, SourceSeries],
    months_covered: Mapping[str, Sequence[Month]],
    folders: list[Path],
) -> pd.DataFrame:
    """Return sources.csv: a row of credits and months for each series, and for the other tables.

    A monthly series also has its delay, proxy and notes, in which paths are relative to `folders`.
    """
    folder_prefix = re.compile("|".join(re.escape(f"{folder}/") for folder in folders))
    rows = {}
    for name, credit in (_MONTHLY_CREDITS | _OTHER_CREDITS).items():
        last_month = months_covered[name][-1]
        row = {
            "source": credit.publisher,
            "terms": credit.terms,
            "first": months_covered[name][0],
            "last": last_month,
            "delay": 0,
        }
        if name in series:
            notes = _notes_to_keep(series[name], last_month)
            texts = bundled.NOTE_SEPARATOR.join(note.text for note in notes)
            row["delay"] = series[name].delay
            row["stand_in"] = series[name].proxy
            row["notes"] = folder_prefix.sub("", texts)
            row["note_kinds"] = bundled.NOTE_SEPARATOR.join(note.kind for note in notes)
        rows[name] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")


def _notes_to_keep(series: SourceSeries, last_month: Month) -> list[Note]:
    """Return a note on where a series came from, and those of its notes that users need.

    Notes on unused sources are dropped, and so are those on months after `last_month`.
    """
    kept = [Note(NoteKind.ORIGIN, f"from {series.place}")]
    for note in series.notes:
        was_cut_off = note.months is not None and min(note.months) > last_month
        if note.kind is not NoteKind.NOT_USED and not was_cut_off:
            kept.append(note)
    return kept


def _revisions_table(vintages: pd.DataFrame) -> pd.DataFrame:
    """Compress a table of months by vintages into a list of what each vintage adds or changes.

    Each vintage's last value is always listed, so that a vintage with no change still appears.
    """
    differs_from_previous_vintage = vintages.ne(vintages.shift(axis=1))
    is_last_value = vintages.notna() & vintages.shift(-1).isna()
    listed = vintages.where(differs_from_previous_vintage | is_last_value)
    return listed.T.stack().dropna().rename_axis(["vintage", "month"]).to_frame("cpi")


def _steo_table(steo_releases: list[SteoRelease]) -> pd.DataFrame:
    """Return steo.csv: a row for each release and code, with values from its month `first` on.

    `closed` is the day on which the release's forecast closed, where its workbook says.
    """
    rows = {
        (steo.month, code, month_at(steo.start)): pd.Series(steo.rows[code])
        for steo in steo_releases
        for code in sorted(steo.rows)
    }
    table = pd.DataFrame(rows).T.rename_axis(["release", "code", "first"])
    closed = {steo.month: f"{steo.closed:%Y-%m-%d}" for steo in steo_releases if steo.closed}
    table.insert(0, "closed", table.index.get_level_values("release").map(closed))
    return table


def main() -> None:
    """Run the command: build the bundled data, or exit with status 2 and the cause."""
    parser = argparse.ArgumentParser(description="Build the bundled data.")
    parser.add_argument("folders", type=Path, nargs="+", help="publishers' files, at any depth")
    parser.add_argument("--out", type=Path, default=bundled.FOLDER)
    options = parser.parse_args()
    try:
        print(build(options.folders, options.out, today=dt.date.today()))
    except InputError as error:
        parser.exit(status=2, message=f"Error: {error}\n")


if __name__ == "__main__":
    main()
