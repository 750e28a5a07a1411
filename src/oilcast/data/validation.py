"""Which series of a folder are validated, and against which spot price. units.py has the rules."""

from collections.abc import Collection, Mapping

import pandas as pd

from oilcast.common.months import Month
from oilcast.config.targets import MARKETS
from oilcast.data import units
from oilcast.data.catalogue import SERIES
from oilcast.data.daily import DailyPrices
from oilcast.data.series_releases import History, SeriesReleases

SPOTS = (*MARKETS, "rac")  # Other prices are compared with the first of these that is present.


class Validator:
    """Validates the units of a folder's series, except those that the user vouched for.

    Each method returns a message that names the cause, or None if the series passes.
    """

    def __init__(
        self,
        series_releases: Mapping[str, SeriesReleases],
        daily_prices: DailyPrices,
        vouched: Collection[str],
    ) -> None:
        self._series_releases = series_releases
        self._daily_prices = daily_prices
        self._vouched = vouched
        self._spot_name = next((spot for spot in SPOTS if spot in series_releases), None)
        self._implausible_days: dict[str, units.ImplausibleDay | None] = {}

    def monthly_error(self, name: str, history: History, *, spot: History | None) -> str | None:
        """Return why one release of a series is refused. A price is also compared with `spot`."""
        traits = self._series_releases[name].traits
        # A single day of a user's own price may spike. Its daily prices have their own check.
        is_own_summary = bool(traits.summary_of) and name not in SERIES
        if name in self._vouched or traits.summary_of in self._vouched or is_own_summary:
            return None
        return units.validation_error(name, traits, history, spot=spot)

    def newest_error(self, name: str, *, last: Month | None) -> str | None:
        """Return why the newest release of a series is refused, looking no later than `last`.

        It is compared with the folder's spot price only if that is another series, and passes.
        """
        newest = self._series_releases[name].newest
        history = newest.through(last.ordinal) if last else newest
        if history is None:
            return None
        spot_name = self._spot_name
        spot = None
        if spot_name and spot_name != name and not self.newest_error(spot_name, last=last):
            spot = self._series_releases[spot_name].newest
        return self.monthly_error(name, history, spot=spot)

    def daily_error(self, name: str, *, last: pd.Timestamp | None) -> str | None:
        """Return why a series' daily prices are refused, looking no later than the day `last`.

        A user's own price is checked for jumps. Any other is compared with the monthly spot price,
        so without one it passes.
        """
        prices = self._daily_prices.for_series(name)
        if prices is None or name in self._vouched:
            return None
        if name not in self._implausible_days:
            self._implausible_days[name] = self._first_implausible_day(name, prices)
        implausible = self._implausible_days[name]
        if implausible is None or (last is not None and implausible.day > last):
            return None
        return implausible.message

    def _first_implausible_day(self, name: str, prices: pd.Series) -> units.ImplausibleDay | None:
        if name not in SERIES:
            releases = self._series_releases.get(name)
            is_price = releases is not None and releases.traits.positive
            return units.first_daily_jump(name, prices) if is_price else None
        if self._spot_name is None:
            return None
        monthly_spot = self._series_releases[self._spot_name].newest
        return units.first_implausible_day(name, prices, monthly_spot)
