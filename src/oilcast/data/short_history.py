"""A crude's recent prices in a user's files, continued backward by the bundled data.

A user's series normally takes the place of the bundled one. A few months of prices are too short
to forecast from, and are meant to bring the bundled data up to date.
"""

from dataclasses import replace

import pandas as pd

from oilcast.config.targets import MARKETS
from oilcast.data.market import daily_summaries
from oilcast.data.public import bundled
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.series_releases import History, SeriesReleases

_LEAST_MONTHS = 36  # that the headline forecast needs


def lengthen_short_spot_prices(
    series_releases: dict[str, SeriesReleases],
    newest_sources: dict[str, SourceSeries],
    *,
    main_series: dict[str, SourceSeries],
) -> None:
    """Put the bundled months before each short spot price of the user's main files, in place."""
    names = [name for market in MARKETS for name in (market, *daily_summaries(market))]
    for name in names:
        own = main_series.get(name)
        if own is None or own is not newest_sources[name] or len(own.values) >= _LEAST_MONTHS:
            continue
        joined = _joined(own, bundled.read().series[name])
        newest_sources[name] = joined
        main = dict.fromkeys(series_releases[name].main, History.from_source(joined))
        series_releases[name] = replace(series_releases[name], main=main)


def _joined(own: SourceSeries, history: SourceSeries) -> SourceSeries:
    """The user's months, and the bundled ones that they lack.

    A monthly series can have no gap. So if daily prices start too late to join on, the result is
    the bundled series alone, and they serve only as daily prices.
    """
    if own.first_month > history.last_month + 1:
        return history if own.source is Source.USER_DAILY else own
    values = pd.concat([history.values.drop(own.values.index, errors="ignore"), own.values])
    place = f"{own.place}, with other months from {bundled.NAME}"
    return replace(own, values=values.sort_index(), place=place)
