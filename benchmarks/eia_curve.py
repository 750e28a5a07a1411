"""The headline forecast against EIA's, with EIA's monthly futures curve imitated.

EIA keeps no archive of that curve. So each month's is rebuilt from daily settlements as EIA builds
it: WTI's mean over the five trading days to the STEO's closing day, out to December of the next
year. A forecast on a STEO's closing day sees the curve of the release before.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from oilcast.common.months import Month, month_range
from oilcast.config.load import configured
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.calendars import front_month_ordinals
from oilcast.data.market import futures_curve
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.steo_calendar import usual_closing_day
from oilcast.headline.versus_steo import closing_days, eia_table, our_forecasts

_DAYS_AVERAGED = 5
_HORIZONS = [1, 3, 6, 12, 18, 24]


def imitated_curves(settlements: pd.DataFrame) -> Iterator[QuoteTable]:
    """Yield a curve for each month of a table with a row a day and a column per maturity."""
    fronts = front_month_ordinals("wti", settlements.index)
    by_contract = pd.DataFrame(
        [
            pd.Series(prices, range(front, front + len(prices)))
            for front, prices in zip(fronts, settlements.to_numpy(), strict=True)
        ],
        index=settlements.index,
    ).sort_index(axis=1)
    by_contract.columns = pd.PeriodIndex.from_ordinals(by_contract.columns, freq="M")
    for month in month_range(Month(settlements.index[0], "M"), Month(settlements.index[-1], "M")):
        days = by_contract[: usual_closing_day(month)].iloc[-_DAYS_AVERAGED:]
        if len(days) == _DAYS_AVERAGED:
            means = days.mean().dropna()[month + 1 : f"{month.year + 1}-12"]
            prices = pd.DataFrame({"day": days.index[-1], "contract": means.index, "price": means})
            yield QuoteTable("wti", prices, "imitation", days_averaged=_DAYS_AVERAGED, steo=month)


def ratios_to_eia(config: Config, curves: list[QuoteTable], *, last: Month) -> pd.DataFrame:
    """The table `eia` on the bundled data with these curves, for the releases up to `last`."""
    archive = Archive.open(config)
    folder = archive.folder
    folder.main.contents.quote_tables = curves
    folder.steo_releases = {m: steo for m, steo in folder.steo_releases.items() if m <= last}
    days = {month: closing_days(archive, config, month) for month in folder.steo_releases}
    forecasts = {month: our_forecasts(config, month, days[month]) for month in days}
    table, _ = eia_table(archive, config, days, forecasts)
    return table[(table["model"] == "outlook") & table["horizon"].isin(_HORIZONS)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="CSV of date, wti_futures_1, ..., wti_futures_24")
    table = pd.read_csv(parser.parse_args().file, index_col="date", parse_dates=True)
    settlements = table[list(futures_curve("wti"))].dropna(how="all")
    curves = list(imitated_curves(settlements))
    config = configured({"data": False})
    for title, given in (("With EIA's curve imitated", curves), ("With no curve", [])):
        rows = ratios_to_eia(config, given, last=curves[-1].steo)
        for column in ("mspe_ratio", "dm_p", "n"):
            by_horizon = rows.pivot(index="target", columns="horizon", values=column)
            print(f"{title}, pseudo real time: {column}\n{by_horizon.round(4)}\n")


if __name__ == "__main__":
    main()
