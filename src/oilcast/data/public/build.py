"""Build the bundled data from folders of publishers' files.

    python -m oilcast.data.public.build FOLDER [FOLDER ...] [--out DIR]

Only the series listed here enter, so futures never do, and neither do replication sets.
"""

import argparse
import datetime as dt
import re
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.files import write_text
from oilcast.common.months import Month, month_at
from oilcast.data.catalogue import STUDY_START
from oilcast.data.public import bundled
from oilcast.data.read.backcasts import add_backcasts
from oilcast.data.read.contents import Contents, SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.layouts.steo_tables import add_history
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.release import RELEASES, data_files, read_files, spliced
from oilcast.data.read.steo import SteoRelease

_FEDERAL = "Public domain, as a work of the US government"
_EIA = "US Energy Information Administration", _FEDERAL
_BLS = "US Bureau of Labor Statistics", _FEDERAL
_BACKCAST = f"{_EIA[0]}; Ellwanger and Snudden", f"{_FEDERAL}; Ellwanger and Snudden's: CC BY 4.0"
_CREDITS = {
    **dict.fromkeys(("rac", "wti", "brent", "wti_month_end", "brent_month_end"), _BACKCAST),
    **dict.fromkeys(("wti_volatility", "brent_volatility", "gasoline", "heating_oil"), _EIA),
    **dict.fromkeys(("production", "us_crude_stocks", "us_petroleum_stocks"), _EIA),
    "oecd_petroleum_stocks": _EIA,
    "cpi": _BLS,
    "rea": (
        "Federal Reserve Bank of Dallas, after Kilian",
        "The file states no licence; cite both",
    ),
    "raw_materials": ("World Bank, Commodity Price Data", "CC BY 4.0; two indices combined"),
    "us_ip": ("Board of Governors of the Federal Reserve System", _FEDERAL),
    "canada_ip": ("OECD, Main Economic Indicators", "Free to reuse with credit to the OECD"),
}
_OTHER_CREDITS = {
    "cpi_vintages": (
        "Federal Reserve Bank of Philadelphia, Real-Time Data Set",
        f"The figures are the {_BLS[0]}'s. {_FEDERAL}",
    ),
    "steo": (f"{_EIA[0]}, Short-Term Energy Outlook", _FEDERAL),
}
_DAILY = ("wti", "brent")


def build(folders: list[Path], out: Path, today: dt.date) -> str:
    """Returns a line on what was written."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
    places = [place for folder in folders for place in (folder, folder / RELEASES)]
    contents, _ = read_files(file for place in places for file in data_files(place))
    series = _series(contents)
    if absent := [name for name in _CREDITS if name not in series]:
        raise InputError(f"the bundled data need {', '.join(absent)}, which no file holds")
    if "cpi" not in contents.vintage_tables or not contents.steo_releases:
        raise InputError("the bundled data need the CPI's vintages and the STEO releases")
    daily, vintages = _daily(contents), contents.vintage_tables["cpi"][0].loc[STUDY_START:]
    last = series["wti_volatility"].values.index[-1]  # the last whole month of daily prices
    monthly = pd.DataFrame({name: series[name].values[:last] for name in _CREDITS}).sort_index()
    steo_releases = [
        steo for month, steo in sorted(contents.steo_releases.items()) if month <= last
    ]
    spans = {name: values.dropna().index for name, values in monthly.items()}
    spans |= {"cpi_vintages": vintages.columns, "steo": [steo.month for steo in steo_releases]}
    tables = {
        "sources": _sources(series, spans, folders).assign(built=today),
        "monthly": monthly.rename_axis("month"),
        "daily": daily[: last.end_time].rename_axis("date"),
        "cpi_revisions": _revisions(vintages),
        "steo": _outlooks(steo_releases),
    }
    for name, table in tables.items():
        text = table.to_csv(float_format="%.10g", lineterminator="\n")
        write_text(out / f"{name}.csv", text)
    return f"{out}: {monthly.shape[1]} series to {last}, and {len(steo_releases)} STEO releases"


def _series(contents: Contents) -> dict[str, SourceSeries]:
    unusable = (Source.REPLICATION_SET, Source.STEO)
    contents.monthly = [r for r in contents.monthly if r.source not in unusable]
    for month, steo in contents.steo_releases.items():
        add_history(steo, f"the STEO of {month}", contents)
    series = spliced(contents.monthly, {})
    add_backcasts(series)
    return series


def _daily(contents: Contents) -> pd.DataFrame:
    table = pd.DataFrame()
    for reading in sorted(contents.daily, key=lambda reading: reading.source):
        if reading.series in _DAILY:
            table = table.combine_first(reading.values.to_frame(reading.series))
    return table[list(_DAILY)]


def _sources(series: dict[str, SourceSeries], spans: dict, folders: list[Path]) -> pd.DataFrame:
    own_paths = re.compile("|".join(re.escape(f"{folder}/") for folder in folders))
    rows = {}
    for name, (source, terms) in (_CREDITS | _OTHER_CREDITS).items():
        row = {"source": source, "terms": terms, "first": spans[name][0], "last": spans[name][-1]}
        rows[name] = row | {"delay": 0}
        if reading := series.get(name):
            kept = _notes_to_keep(reading, spans[name][-1])
            notes = own_paths.sub("", "|".join(note.text for note in kept))
            rows[name] |= {"delay": reading.delay, "stand_in": reading.proxy, "notes": notes}
            rows[name]["note_kinds"] = "|".join(note.kind for note in kept)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")


def _notes_to_keep(series: SourceSeries, last_month: Month) -> list[Note]:
    """Return where a series came from, and the notes that concern its bundled months."""
    kept = [Note(NoteKind.ORIGIN, f"from {series.place}")]
    for note in series.notes:
        was_cut_off = note.months is not None and note.months[0] > last_month
        if note.kind is not NoteKind.NOT_USED and not was_cut_off:
            kept.append(note)
    return kept


def _revisions(vintages: pd.DataFrame) -> pd.DataFrame:
    """Only the values that each vintage adds or changes, and its last, so that it is listed."""
    changed = vintages.ne(vintages.shift(axis=1))
    is_last = vintages.notna() & vintages.shift(-1).isna()
    rows = vintages.where(changed | is_last).T.stack().dropna()
    return rows.rename_axis(["vintage", "month"]).to_frame("cpi")


def _outlooks(steo_releases: list[SteoRelease]) -> pd.DataFrame:
    rows = {
        (steo.month, code, month_at(steo.start)): pd.Series(steo.rows[code])
        for steo in steo_releases
        for code in sorted(steo.rows)
    }
    return pd.DataFrame(rows).T.rename_axis(["release", "code", "first"])


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the bundled data.")
    parser.add_argument("folders", type=Path, nargs="+", help="publishers' files, at any depth")
    parser.add_argument("--out", type=Path, default=bundled.FOLDER)
    options = parser.parse_args()
    try:
        print(build(options.folders, options.out, dt.date.today()))
    except InputError as error:
        parser.exit(2, f"Error: {error}\n")


if __name__ == "__main__":
    main()
