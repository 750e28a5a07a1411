"""Which market a ticker's root or a piece of text names.

A market is `wti`, `brent`, or the name of anything else as the file gives it. The empty string
means that nothing is named.
"""

import re
from functools import lru_cache
from typing import Any

from oilcast.data.read import cells

CRUDE_OF_ROOT = {
    **dict.fromkeys(("cl", "cle", "qcl", "mcl", "qm", "wbs", "wtcl"), "wti"),
    **dict.fromkeys(("bz", "brn", "co", "lco", "cb", "qa"), "brent"),
}
CRUDE_OF_ICE_LETTER = {"b": "brent", "t": "wti"}
OTHER_ROOTS = (
    *("ng", "hh", "ttf", "tfm", "tzt", "nbp", "jkm"),  # gas
    *("rb", "xb", "ho", "qs", "lgo", "gas", "uls"),  # refined products
    *("gc", "si", "hg", "zc", "zw", "zs"),  # metals and grains
)
# These roots are not words or common abbreviations, so they count even within a longer text.
_TELLING_ROOTS = ("cl", "bz", "brn", "lco", "wbs", "ng", "rb", "ho", "gc")


def _any_of(*words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these whole words in a label."""
    return re.compile(rf"(?<![a-z])({'|'.join(words)})(?![a-z])")


_CRUDE_NAMES = {
    "wti": re.compile(r"wti|west_texas|light_sweet|light_crude"),
    "brent": re.compile(r"brent"),
}
# These decide even beside a crude's name, as in "WTI Midland" and "Brent-Dubai".
_OTHER_MARKET = _any_of(
    *("natural_?gas", "nat_?gas", "henry_?hub", "ttf", "nbp", "jkm", "lng", "propane", "naphtha"),
    *("gas_?oil", "rbob", "gasoline", "heating_?oil", "ulsd", "diesel", "jet", "fuel_oil"),
    *("dubai", "oman", "murban", "urals", "wcs", "lls", "midland", "houston", "shanghai"),
    *("gold", "silver", "copper", "platinum", "palladium", "aluminium", "aluminum", "iron_ore"),
    *("corn", "wheat", "soybeans?", "soy", "sugar", "coffee", "cocoa", "cotton", "ethanol", "palm"),
    *("coal", "eua", "electricity", "bitcoin", "sofr", "vix", "crack", "differential"),
    *("eur", "gbp", "cny", "inr", "mwh", "mmbtu", "therm", "gallon", "gal", "tonne"),
)
# These count only where no crude is named.
_VAGUER_MARKET = _any_of("(?<!oil_)(?<!oil_and_)gas", "power", "carbon")
_SPREAD = _any_of("spreads?", "minus", "vs")
# Words that could describe either crude.
_NEUTRAL = _any_of(
    *("crude", "oil", "futures?", "fut", "energy", "petroleum", "nymex", "nym", "cme", "globex"),
    *("ice", "ifeu", "europe", "contracts?", "month", "monthly", "usd", "bbl", "na", "n_a"),
    *("front", "active", "nearby", "prompt", "delivery"),
)


@lru_cache(maxsize=4096)
def market_in_text(text: str) -> str:
    """Return the market that a title, a description or a file's name mentions.

    A text that mentions both crudes names neither, unless it is about their spread.
    """
    label = cells.label(text)
    if other := _OTHER_MARKET.search(label):
        return other[1].replace("_", " ")
    crudes = [market for market, name in _CRUDE_NAMES.items() if name.search(label)]
    if len(crudes) > 1:
        return "the spread between the crudes" if _SPREAD.search(label) else ""
    if crudes:
        return crudes[0]
    if other := _VAGUER_MARKET.search(label):
        return other[1]
    roots = [word for word in label.split("_") if word in _TELLING_ROOTS]
    return market_of_root(roots[0]) if len(roots) == 1 else ""


def market_of_root(root: str) -> str:
    """Return the crude that a ticker's root stands for, or else the root in capitals."""
    return CRUDE_OF_ROOT.get(root) or CRUDE_OF_ICE_LETTER.get(root) or root.upper()


def market_in_cell(cell: Any) -> str:
    """Return the market in a cell whose purpose is to name one.

    A name that is not known is another market's, unless it could be either crude's.
    """
    label = cells.label(cell)
    if market := market_in_text(label):
        return market
    telling_words = _NEUTRAL.sub("", label).strip("_")
    if telling_words in CRUDE_OF_ROOT | CRUDE_OF_ICE_LETTER:
        return market_of_root(telling_words)
    return cells.clean(cell) if telling_words else ""
