"""The words for dates and their parts, in English and the main Western European languages."""

import re
import unicodedata
from collections.abc import Container
from enum import IntEnum
from typing import Any

from oilcast.data.read import cells

YEAR_WORDS = ("year", "years", "yr", "yyyy", "yy", "jahr", "annee", "ano", "anio", "anno", "jaar")
MONTH_WORDS = ("month", "months", "mon", "mo", "mth", "mm", "monat", "mois", "mes", "mese", "maand")
QUARTER_WORDS = ("quarter", "quarters", "qtr", "quartal", "trimestre", "kwartaal", "yyyyq", "yq")
DAY_WORDS = ("day", "dd", "tag", "jour", "dia", "giorno", "dag")
PERIOD_WORDS = ("period", "periode", "periodo", "zeitraum")
_DATE_WORDS = (
    *("date", "dates", "datum", "fecha", "time", "zeit", "datetime", "timestamp", "sasdate"),
    *("yyyymm", "yyyymmdd", "yearmonth", "yearmon", "ym", "week"),
    *(*YEAR_WORDS, *MONTH_WORDS, *QUARTER_WORDS, *DAY_WORDS, *PERIOD_WORDS),
)
# Words that add nothing to a header, as in `observation_date`, or pandas' `date_x`.
_FILLERS = ("observation", "obs", "reference", "ref", "calendar", "trade", "of", "x", "y")
_STAMP = re.compile(
    r"updat|releas|publi|revis|download|retriev|fetch|export|creat|modif|realtime|vintage|expir"
    r"|matur|aktualis|actualiz|veroffentl|mise_a_jour|^stand$"
)

_MONTHS_BY_LANGUAGE = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber mrz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
)
MONTH_NUMBERS = {
    spelling: number
    for names in _MONTHS_BY_LANGUAGE
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name[:3], name[:4], name)
    if spelling != "jui"  # June or July
}


class HeaderRank(IntEnum):
    """How surely a header says that its column dates the rows."""

    STAMP = 0  # It says that the dates are of something else, as `last_updated` does.
    SILENT = 1
    MENTIONS_DATE = 2  # `order_date`
    NAMES_DATE = 3  # `date`, `Monat`, `observation_date`


def plain_text(cell: Any) -> str:
    """Return a cell as text in lower case and without accents, and a whole float as an integer."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = cells.clean(cell).lower()
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def header_words(header: Any) -> list[str]:
    """Return the words of a header that carry meaning, so that "Obs. date 2" gives ["date"]."""
    return [word for word in re.findall(r"[a-z]+", plain_text(header)) if word not in _FILLERS]


def rank_header(header: Any, *, series_words: Container[str] = ()) -> HeaderRank:
    """Rank a header. `series_words` are those of other headers, so `wti_date` can name a date."""
    if _STAMP.search(cells.label(plain_text(header))):
        return HeaderRank.STAMP
    words = header_words(header)
    if words == ["data"]:  # Italian and Portuguese for a date, but in English a column of numbers
        return HeaderRank.MENTIONS_DATE
    if not any(word in _DATE_WORDS for word in words):
        return HeaderRank.SILENT
    if all(word in _DATE_WORDS or word in series_words for word in words):
        return HeaderRank.NAMES_DATE
    return HeaderRank.MENTIONS_DATE


def is_headed(header: Any, words: Container[str]) -> bool:
    """Say whether a header has one of these words, and is not that of a stamp."""
    has_word = any(word in words for word in header_words(header))
    return has_word and rank_header(header) is not HeaderRank.STAMP
