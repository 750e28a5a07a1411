"""A hash of a data folder's contents, which tells a run whether its data have changed."""

import hashlib
from collections.abc import Iterable

import pandas as pd

from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.release import Release
from oilcast.data.read.steo import SteoRelease


def content_digest(releases: Iterable[Release], steo_releases: Iterable[SteoRelease]) -> str:
    """Return 20 hexadecimal digits that change with any value, date, place, proxy or note."""
    hasher = hashlib.sha256()
    for release in releases:
        contents = release.contents
        sources = [*release.series.values(), *contents.daily]
        pandas_objects = [source.values for source in sources]
        pandas_objects += [table.values for table in contents.vintage_tables.values()]
        pandas_objects += contents.last_trading_days
        pandas_objects += [table.prices for table in contents.quote_tables]
        for values in pandas_objects:
            hasher.update(pd.util.hash_pandas_object(values).to_numpy().tobytes())
        descriptions = sorted(_description(source) for source in sources)
        curves = [(table.place, table.market, table.steo) for table in contents.quote_tables]
        days = [contents.release_dates, contents.steo_fetch_days]
        hasher.update(repr([descriptions, curves, contents.unused_curves, days]).encode())
    for steo in steo_releases:
        hasher.update(str(steo.closed).encode())
        for code in sorted(steo.rows):
            hasher.update(steo.rows[code].tobytes())
    return hasher.hexdigest()[:20]


def _description(source: SourceSeries) -> tuple[str, str, str, tuple[str, ...]]:
    """Return all the text that results show about a series: its name, place, proxy and notes."""
    note_texts = tuple(note.text for note in source.notes)
    return source.series, source.place, source.proxy, note_texts
