"""Daily prices, merged from all the files that hold them."""

from collections.abc import Sequence

import pandas as pd

from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.release import Release


class DailyPrices:
    """The daily prices in some releases (oldest first). Each series is merged on first use."""

    def __init__(self, releases: Sequence[Release]) -> None:
        self._releases = releases
        self._merged: dict[str, pd.Series | None] = {}

    def for_series(self, series: str) -> pd.Series | None:
        """Return a series' prices by day, or None if no file holds daily prices of it."""
        if series not in self._merged:
            self._merged[series] = merge_daily_prices(self._sources_by_precedence(series))
        return self._merged[series]

    def _sources_by_precedence(self, series: str) -> list[SourceSeries]:
        """List a series' daily sources: the newest release first, and within it the best rank."""
        sources = []
        for release in reversed(self._releases):
            in_release = [daily for daily in release.contents.daily if daily.series == series]
            sources += sorted(in_release, key=lambda daily: daily.source)
        return sources


def merge_daily_prices(sources: Sequence[SourceSeries]) -> pd.Series | None:
    """Return each day's price from the first source that has one, or None without sources."""
    if not sources:
        return None
    stacked = pd.concat([source.values for source in sources])
    return stacked.groupby(level=0).first()
