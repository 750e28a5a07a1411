"""Whether a unit that a user declared is one of US dollars, as a target's must be."""

import re

_DOLLAR_WORDS = {"$", "usd", "dollar", "dollars", "us", "nominal", "current", "price", "in"}
_QUANTITY_WORDS = {
    *("b", "bbl", "barrel", "barrels", "boe", "gal", "gallon", "gallons", "l", "litre", "liter"),
    *("t", "mt", "ton", "tonne", "metric", "kg", "lb", "oz", "day"),
    *("mmbtu", "mcf", "therm", "gj", "mwh", "kwh"),
}
# These may follow the quantity, as in "$/GJ (Canadian)".
_OTHER_MONEY = {
    *("cad", "aud", "nzd", "sgd", "hkd", "twd", "mxn", "brl", "eur", "gbp", "jpy", "cny"),
    *("canadian", "australian", "zealand", "singapore", "hong", "taiwan", "cent", "cents"),
}


def is_in_us_dollars(unit: str) -> bool:
    """Say whether a unit such as `$/bbl` or `USD per tonne` is one of whole US dollars.

    There are too many ways to write the other currencies to list them. So what stands before the
    "/" or "per" must name US dollars, or else only a quantity, as in `MMBtu`.
    """
    text = unit.lower().replace(".", "")
    money = re.split(r"/|\bper\b|(?<=\s)an?\s+(?=\w)|\(", text, maxsplit=1)[0]
    if not money.strip():
        money = re.sub(r"\bper\b", "", text).replace("(", "").strip(" /)").partition("/")[0]
    names_only_dollars = _words(money) <= _DOLLAR_WORDS | _QUANTITY_WORDS
    has_prefixed_sign = re.search(r"\b(?!usd?\$)[a-z]+\$", text) is not None  # as in C$ or NT$
    return names_only_dollars and not has_prefixed_sign and _words(text).isdisjoint(_OTHER_MONEY)


def _words(text: str) -> set[str]:
    """The words and the signs in a text, less punctuation."""
    return set(re.findall(r"\w+|[^\w\s(),/-]", text))
