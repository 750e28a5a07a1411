"""The headers that vendors put over prices, days, contracts and markets, as labels."""

import re
from collections.abc import Iterable, Mapping

# Each list is in order of preference.
SETTLEMENTS = (
    *("settle", "settlement", "settlement_price", "settle_price", "px_settle", "sett", "settles"),
    *("sett_price", "settlementprice", "settleprice", "tr_settlementprice", "settlements"),
    *("final_settle", "daily_settlement", "official_close"),
)
PRICES = (
    *SETTLEMENTS,
    *("price", "close", "last", "latest", "px_last", "last_price", "lastprice", "close_price"),
    *("closing_price", "close_last", "trdprc_1", "cf_last", "trade_price", "tr_closeprice"),
    *("futures_price", "adj_close", "mid", "px_mid", "mid_price", "value"),
)
PREVIOUS_PRICES = (
    *("prior_settle", "priorsettle", "prior_settlement", "previous_settlement", "prev_settle"),
    *("previous_settle", "prev_day_settlement_price", "previous", "previous_close", "prev_close"),
    *("cf_close", "hst_close"),
)
OTHER_FIELDS = (
    *("open", "high", "low", "volume", "change", "bid", "ask", "open_interest", "open_int", "oi"),
    *("px_open", "px_high", "px_low", "px_volume", "px_bid", "px_ask", "open_prc", "acvol_uns"),
)
DAYS = (
    *("trade_date", "tradedate", "trading_date", "trading_day", "trade_day", "quote_date"),
    *("price_date", "business_date", "bizdt", "exchange_date", "curve_date", "as_of", "asof"),
    *("as_of_date", "date", "dates", "observation_date", "day", "cf_date"),
)
BAR_STARTS = ("datetime", "date_time", "timestamp", "time", "ts_event")
TIMES = (*BAR_STARTS, "time_gmt", "time_utc", "updated", "last_updated", "last_update")
CONTRACTS = (
    *("contract", "contracts", "contract_code", "contract_symbol", "contract_month"),
    *("contractmonth", "contract_name", "delivery", "delivery_month", "delivery_period"),
    *("strip", "futures_month", "mmy"),
)
TICKERS = ("symbol", "ticker", "code", "instrument", "security", "ric", "sym")
# Ordinary tables have these too, so months under them are contracts only if they lie ahead.
MONTHS = ("month", "months", "period", "tenor", "month_year")
MARKETS = (
    *("market", "product", "commodity", "commodity_name", "commodity_code", "product_name"),
    *("product_code", "product_symbol", "product_description", "underlying", "root", "benchmark"),
    *("crude", "grade", "hub"),
)
DESCRIPTIONS = ("name", "description", "series", "curve", "currency", "unit", "units")
STRIKES = ("strike", "strike_price")
# Only an exchange's or a broker's table of contracts has these.
EXCHANGE_FIELDS = ("est_volume", "estimated_volume", "prior_day_oi", "prior_settle")
# CME, ICE and Barchart write the month before the day, and only they have these.
MONTH_FIRST_FIELDS = (*EXCHANGE_FIELDS, "time_gmt", "pt_chg")

_EXPIRY = re.compile(r"expir|^exp(_|$)|matur|last_trad|lasttrad|^ltd$")
_OTHER_CONTRACT_DATE = re.compile(r"notice|deliver|first|final|start|end|^fnd$|roll|listing")
_MARKET_OR_UNIT = re.compile(
    r"(?<![a-z])(wti|brent|crude|oil|in|usd|us|eur|gbp|dollars?|per|bbl|barrel|b|mwh|mmbtu|gal)"
    r"(?![a-z])"
)


def field(label: str) -> str:
    """Return a header without its market and unit, so that `wti_settle_usd_bbl` gives `settle`."""
    return "_".join(filter(None, _MARKET_OR_UNIT.sub("", label).split("_")))


def is_field(label: str) -> bool:
    """Say whether a header is that of a price, or of another figure that is quoted with one."""
    return field(label) in (*PRICES, *PREVIOUS_PRICES, *OTHER_FIELDS)


def is_expiry(label: str) -> bool:
    return bool(_EXPIRY.search(label))


def is_contract_date(label: str) -> bool:
    """Say whether a header is that of a date in a contract's life, and so not a quote's day."""
    return is_expiry(label) or bool(_OTHER_CONTRACT_DATE.search(label))


def columns_among(names: Mapping[int, str], wanted: Iterable[str]) -> list[int]:
    """Return the columns whose names are among `wanted`, in the order of `wanted`."""
    return [column for label in wanted for column, name in names.items() if name == label]
