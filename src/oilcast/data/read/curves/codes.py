"""The names of futures contracts: codes (CLZ26), generic tickers (CL7) and months (Dec 2026).

The patterns match labels, in which all punctuation is `_`: NYMEX:CLZ2026 is `nymex_clz2026`.
"""

import datetime as dt
import re
from functools import lru_cache
from typing import Any, NamedTuple

from oilcast.data.read import cells
from oilcast.data.read.curves.markets import (
    CRUDE_OF_ICE_LETTER,
    CRUDE_OF_ROOT,
    OTHER_ROOTS,
    market_in_cell,
    market_of_root,
)
from oilcast.data.read.dates import single_date

MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|jly|aug|sep|oct|nov|dec)"
_FULL_MONTH_NAME = rf"{MONTH_NAME}(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_MONTH_LETTERS = "fghjkmnquvxz"  # the exchanges' codes for January to December
_LETTER_AND_YEAR = rf"(?P<letter>[{_MONTH_LETTERS}])_?(?P<year>\d{{4}}|\d\d?)"
_EXCHANGE = r"(?P<exchange>(?:(?:nymex|nym|cme|comex|cbot|ice|iceeur|ifeu|chris|dl|dly|f_us)_)*)"
_VENDOR = r"(?P<vendor>(?:_(?:nym|nymex|xnym|cmx|cbt|ice|ifeu|comb|comdty))*)"
_KNOWN_ROOT = "|".join([*CRUDE_OF_ROOT, *OTHER_ROOTS])
_RANK = r"(?P<rank>[1-9]\d?|1\d\d)"

# In order of precedence, since BRN1 could also be July's contract of a root BR.
_CODES = [
    re.compile(rf"{_EXCHANGE}{body}{_VENDOR}(?:_(?P<rest>.+))?")
    for body in (
        rf"(?P<root>{_KNOWN_ROOT})_?{_LETTER_AND_YEAR}",  # CLZ26
        rf"(?P<root>brn|wbs)_fm(?P<letter>[{_MONTH_LETTERS}])00(?P<year>\d\d)",  # BRN FMZ0026!
        rf"(?<=ice_)(?P<root>[bt])(?:{_LETTER_AND_YEAR}|{_RANK})",  # ICE/BZ2026, ICE_B1
        rf"(?P<root>{_KNOWN_ROOT})(?:_?c|_)?0?{_RANK}(?!_\d\d$)",  # CL7, CLc7, CL7!
        rf"(?P<root>wti|brent)_(?:futures_|m){_RANK}",
        rf"(?P<root>{_KNOWN_ROOT})_f",  # CL=F
        rf"(?P<root>[a-z]{{1,4}}){_LETTER_AND_YEAR}",
        rf"(?P<root>[a-z]{{1,3}}?)(?:c|_)?{_RANK}(?=_comdty)",
    )
]
_MONTH_AND_YEAR = re.compile(
    rf"(?<![a-z])(?P<name>{_FULL_MONTH_NAME})_?(?P<year>\d{{4}}|\d\d)(?!\d)"
)
_YEAR_AND_MONTH = re.compile(rf"(?P<year>\d\d)_(?P<name>{MONTH_NAME})")  # Excel's form of "Dec 26"
_BARE_LETTER_AND_YEAR = re.compile(rf"(?P<letter>[{_MONTH_LETTERS}])_?(?P<year>\d{{4}}|\d\d)")
_DECADE = re.compile(r"\^(\d)")  # Refinitiv adds the decade to an expired contract: CLZ6^1.
_NOT_MONTHLY = re.compile(
    r"(?<![a-z])(totals?|subtotal|sum|mean|average|cash|spot|spreads?|strip|bal|balmo|balance"
    r"|cal|cy|win|winter|summer|q[1-4]|[1-4]q|[12]h)(?![a-z])"
    r"|^h[12]_\d|y00(?!\d)|^20\d\d$"  # a half year, Barchart's cash price, and a whole year
    rf"|^{MONTH_NAME}_{MONTH_NAME}_?\d"  # Jul/Aug 26
)
_ANY_MONTH = re.compile(rf"(?<![a-z]){_FULL_MONTH_NAME}_?\d\d")
_TWO_LEGS = re.compile(rf"[{_MONTH_LETTERS}]\d+_?[a-z]{{0,3}}[{_MONTH_LETTERS}]\d|\d_[a-z]+c?\d$")


class Contract(NamedTuple):
    """A monthly contract as a file names it: by its delivery month, its rank or its expiry."""

    market: str = ""  # empty if the name gives none
    year: int = 0  # in full, or its last one or two digits
    year_digits: int = 4
    month: int = 0
    rank: int = 0  # for a generic ticker, from 1 for the nearest contract
    expiry: dt.date | None = None
    is_code: bool = False
    is_doubtful: bool = False  # The code could be an ordinary name, as cov19 and co2 are.


def split_code(cell: Any) -> tuple[Contract, str] | None:
    """Read the code that a cell starts with, and return it with the label of what follows it."""
    label = cells.label(_DECADE.sub("", str(cell)))
    if _MONTH_AND_YEAR.match(label):
        return None  # JUN26 is not July's contract of a root JU.
    match = next(filter(None, (pattern.fullmatch(label) for pattern in _CODES)), None)
    if match is None:
        return None
    parts = match.groupdict()
    root = parts["root"]
    is_crude = root in CRUDE_OF_ROOT or root in ("wti", "brent")
    is_marked = bool(parts["exchange"] or parts["vendor"] or re.search("[=!^]", str(cell)))
    if root in CRUDE_OF_ICE_LETTER and "ice" not in parts["exchange"]:
        market = root.upper()
    else:
        market = root if root in ("wti", "brent") else market_of_root(root)

    if parts.get("letter"):
        year = parts["year"]
        if len(year) == 1 and (decade := _DECADE.search(str(cell))):
            year = decade[1] + year
        contract = _by_letter(parts["letter"], year)
        could_be_a_word = root == "co" or not is_crude
    else:
        contract = Contract(rank=int(parts.get("rank") or 1))
        could_be_a_word = (root, contract.rank) == ("co", 2) or root in ("cb", "qa") or not is_crude
    is_doubtful = could_be_a_word and not is_marked
    contract = contract._replace(market=market, is_code=True, is_doubtful=is_doubtful)
    return contract, parts["rest"] or ""


def has_known_root(contract: Contract) -> bool:
    """Say whether a code is a futures ticker for more reason than its shape."""
    is_listed = contract.market in ("wti", "brent") or contract.market.lower() in OTHER_ROOTS
    return contract.is_code and (is_listed or not contract.is_doubtful)


def is_not_monthly(cell: Any) -> bool:
    """Say whether a cell names a total, a cash price, a strip of months or a spread."""
    label = cells.label(cell)
    if _NOT_MONTHLY.search(label) or len(_ANY_MONTH.findall(label)) > 1:
        return True
    return not _ANY_MONTH.search(label) and bool(_TWO_LEGS.search(label))


@lru_cache(maxsize=16384)
def read_contract(cell: Any) -> Contract | None:
    """Read a cell that names one monthly contract. Return None for any other cell."""
    if date := single_date(cell):
        return Contract(year=date.year, month=date.month)
    if not isinstance(cell, str) or is_not_monthly(cell):
        return None
    label = cells.label(cell)
    if match := _YEAR_AND_MONTH.fullmatch(label):
        return _by_name(match["name"], match["year"])
    if match := _BARE_LETTER_AND_YEAR.fullmatch(label):
        return _by_letter(match["letter"], match["year"])
    if match := _MONTH_AND_YEAR.search(label):
        # "JUN 2026 CLM6", "CLM26 (Jun '26)" or "Brent Jun26": the month has the fuller year.
        contract = _by_name(match["name"], match["year"])
        words = f"{label[: match.start()]}_{label[match.end() :]}".strip("_")
        if code := code_in_text(words) or _whole_code(words):
            return code._replace(year=contract.year, year_digits=4, month=contract.month, rank=0)
        if contract.year and not re.search(r"\d", words):
            return contract._replace(market=market_in_cell(words))
        return None
    return _whole_code(cell)


def code_in_text(text: str) -> Contract | None:
    """Return the one contract whose code appears in a title or a file's name, if just one does."""
    words = text.replace("_", " ").replace("-", " ").split()
    if re.search(r"(?i)ice[-_/]?[bt]", text):
        words = [text, *words]
    if match := re.search(r"(?i)(?<![a-z])(cl|bz)[_-]f(?![a-z\d])", text):  # CL=F, made safe
        words.append(f"{match[1]}=F")
    found = [code[0] for code in map(split_code, words) if code and has_known_root(code[0])]
    is_unique = len({contract._replace(is_doubtful=False) for contract in found}) == 1
    return found[0] if is_unique else None


def _whole_code(cell: str) -> Contract | None:
    code = split_code(cell)
    return code[0] if code and not re.search(r"\d", code[1]) else None


def _by_letter(letter: str, year: str) -> Contract:
    return Contract(year=int(year), year_digits=len(year), month=_MONTH_LETTERS.index(letter) + 1)


def _by_name(name: str, year: str) -> Contract:
    """Make a contract from a month's name. CME writes July as JLY."""
    date = single_date(f"{name[:3].replace('jly', 'jul')} {year}")
    return Contract(year=date.year, month=date.month) if date else Contract()
