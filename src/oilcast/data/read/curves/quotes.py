"""From the cells that a layout points to, to a table of quotes for each market."""

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.catalogue import NEGATIVE_WTI_DAY
from oilcast.data.read.contents import Contents
from oilcast.data.read.curves import days
from oilcast.data.read.curves.delivery import with_delivery_months
from oilcast.data.read.curves.layout import Layout
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.values import read_values
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.table import is_one_day_a_month

_MARKETS_LISTED = 5  # in a message


def add_quotes(sheet: Sheet, layout: Layout, into: Contents) -> None:
    """Add a layout's prices of WTI and Brent to `into`, and report what is left out."""
    place = sheet.grid.place()
    if layout.unused_because:
        into.leave_curve_unused(sheet.grid, layout.unused_because)
        return
    markets = {contract.market for prices in layout.prices for contract in prices.contracts}
    others = sorted(markets - {"", *MARKETS})
    if others:
        listed = ", ".join(others[:_MARKETS_LISTED]) + (", ..." * (len(others) > _MARKETS_LISTED))
        into.leave_curve_unused(sheet.grid, f"the prices of {listed} are not those of WTI or Brent")
        if len(others) == len(markets):
            return

    quotes = read_values(sheet, layout)
    if quotes.empty:
        into.leave_curve_unused(sheet.grid, "no contract has a price")
        return
    if _are_months(sheet, layout, quotes):
        _add_monthly_means(sheet, quotes, into)
        return
    quotes = with_delivery_months(quotes)
    if quotes.empty:
        into.leave_curve_unused(sheet.grid, "every contract had expired by the day of its price")
        return
    quotes = _one_price_a_day(sheet, quotes)
    _check_signs(sheet, quotes)
    for market, own in quotes.groupby("market", sort=False):
        prices = own[["day", "contract", "price"]].sort_values(["day", "contract"])
        into.quote_tables.append(
            QuoteTable(
                str(market),
                prices=prices.reset_index(drop=True),
                place=place,
                market_is_named=bool(own["is_named"].any()),
                by_maturity=bool(own["rank"].all()),
            )
        )


def _are_months(sheet: Sheet, layout: Layout, quotes: pd.DataFrame) -> bool:
    """Say whether the rows are months, so that their prices are means and not a day's quotes."""
    if quotes["is_month"].any():
        return True
    if not quotes["rank"].all() or layout.day_column is None or sheet.grid.is_called("daily"):
        return False
    dates = [day.date() for day in quotes["day"].drop_duplicates()]
    header = sheet.top_labels[layout.header].get(layout.day_column)
    if header == "month" or sheet.grid.is_called("monthly"):
        return len(dates) == 1 or is_one_day_a_month(dates)
    return is_one_day_a_month(dates) and all(date.day == 1 for date in dates)


def _add_monthly_means(sheet: Sheet, quotes: pd.DataFrame, into: Contents) -> None:
    """Add generic tickers' monthly prices as the series `wti_futures_N` and `brent_futures_N`."""
    grid = sheet.grid
    by_delivery = quotes[quotes["rank"] == 0]
    if not by_delivery.empty:
        place = grid.place(int(by_delivery["line"].iloc[0]))
        raise days.missing_day_error(place, problem="a month is not the day of a contract's price")
    _refuse_two_prices(sheet, quotes, same=["market", "rank", "day"])
    is_too_far = False
    for _, own in quotes.drop_duplicates(["market", "rank", "day"]).groupby(["market", "rank"]):
        series = f"{own['market'].iloc[0]}_futures_{own['rank'].iloc[0]}"
        if series in into.catalogue:
            means = pd.Series(own["price"].to_numpy(), pd.PeriodIndex(own["day"], freq="M"))
            place = grid.place(column=own["heading"].iloc[0])
            into.add(
                Key(series),
                means.rename_axis(None),
                place=place,
                source=Source.USER_TABLE,
                file=grid.path,
            )
        else:
            is_too_far = True
    if is_too_far:
        into.leave_curve_unused(grid, "the monthly means of the farthest contracts are not used")


def _one_price_a_day(sheet: Sheet, quotes: pd.DataFrame) -> pd.DataFrame:
    """Keep each contract's last price of each day.

    A contract that is named outranks a generic ticker, whose vendor may roll on another day. A
    day's own price outranks the previous settlement on the next day's row.
    """
    same_quote = ["market", "day", "contract"]
    precedence = ["is_own_day", "is_by_delivery", "seconds"]
    quotes = quotes.assign(is_own_day=~quotes["is_previous"], is_by_delivery=quotes["rank"] == 0)
    _refuse_two_prices(sheet, quotes, same=[*same_quote, *precedence])
    return quotes.sort_values(precedence, kind="stable").drop_duplicates(same_quote, keep="last")


def _refuse_two_prices(sheet: Sheet, quotes: pd.DataFrame, *, same: list[str]) -> None:
    """Raise InputError if two quotes that agree in the columns `same` differ in price."""
    first_price = quotes.groupby(same)["price"].transform("first")
    clashes = quotes[quotes["price"] != first_price]
    if not clashes.empty:
        clash = clashes.iloc[0]
        contract = clash["contract"] if "contract" in same else clash["rank"]
        raise InputError(
            f"{sheet.grid.place(int(clash['line']), clash['heading'])}: {clash['market']}'s "
            f"contract {contract} appears twice on {clash['day']:%Y-%m-%d}, "
            f"as {first_price[clashes.index[0]]:g} and {clash['price']:g}"
        )


def _check_signs(sheet: Sheet, quotes: pd.DataFrame) -> None:
    """Raise InputError for a negative price, but for that of WTI's nearest contract on one day."""
    is_real = (
        (quotes["market"] == "wti")
        & (quotes["day"] == NEGATIVE_WTI_DAY)
        & (quotes["contract"] == pd.Period(NEGATIVE_WTI_DAY, "M") + 1)
    )
    negative = quotes[(quotes["price"] < 0) & ~is_real]
    if not negative.empty:
        first = negative.iloc[0]
        raise InputError(
            f"{sheet.grid.place(int(first['line']), first['heading'])}: a futures price must be "
            f"positive, not {first['price']:g}"
        )
