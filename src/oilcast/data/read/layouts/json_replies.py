"""EIA's bulk files (one JSON object a line), and replies of its API and of the BLS's."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from oilcast.common.errors import InputError
from oilcast.data.read.cells import label
from oilcast.data.read.columns import add_columns
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import Grid, Row
from oilcast.data.read.inventory import NOT_OURS, Use
from oilcast.data.read.keys import BLS_KEYS, EIA_KEYS, Source
from oilcast.data.read.table import Table

_KEYS = EIA_KEYS | BLS_KEYS
# Frequencies, as the letters that end EIA's series identifiers.
_MONTHLY = "m"
_DAILY = "d"
_BLS_KEY = "Results"  # the key under which a reply of the BLS holds its series
_BLS_ANNUAL_MEAN = "M13"
_BLS_NOT_PUBLISHED = "-"
_INTERNATIONAL_FACETS = ("productId", "activityId", "countryRegionId", "unit")
_NOT_WHITE_SPACE = re.compile(r"\S")


class _Observation(NamedTuple):
    key: str  # the publisher's name for the series, as a label
    frequency: str
    period: Any
    value: Any


def read_json(path: Path, text: str, into: Contents) -> bool:
    """Add the known monthly and daily series of a JSON file to `into`; say whether any was known.

    A known series of another frequency is only listed in the inventory.
    """
    rows_by_series: dict[tuple[str, str], list[Row]] = defaultdict(list)
    has_other_series = False
    for json_object in _json_objects(path, text):
        try:
            for key, frequency, period, value in _observations(json_object):
                if key in _KEYS:
                    rows_by_series[key, frequency].append([period, value])
                else:
                    has_other_series = True
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(f"{path}: its records lack periods and values") from None
    for (key, frequency), rows in rows_by_series.items():
        # As a table, the observations get the checks of any other dates and numbers.
        table_rows = [["period", key], *rows]
        grid = Grid(path, sheet="", load=table_rows.copy, delimiter=",")
        if frequency in (_MONTHLY, _DAILY):
            add_columns(Table(grid, header=0), _KEYS, Source.ORIGINAL_PUBLISHER, into)
            into.inventory.close_sheet(grid, why_unused=str)
        else:
            into.inventory.add_key(grid, key, Use.NOT_NEEDED, "it is neither monthly nor daily")
    if rows_by_series and has_other_series:
        into.inventory.add_key(grid, "all other series", Use.NOT_NEEDED, NOT_OURS)
    return bool(rows_by_series)


def _json_objects(path: Path, text: str) -> Iterator[Any]:
    """Yield each of the JSON values that follow one another in a text."""
    decoder = json.JSONDecoder()
    position = 0
    while next_value := _NOT_WHITE_SPACE.search(text, position):
        try:
            json_object, position = decoder.raw_decode(text, next_value.start())
        except json.JSONDecodeError as error:
            raise InputError(f"{path}, line {error.lineno}: broken JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(f"{path}: JSON nested too deeply to be data") from None
        yield json_object


def _observations(json_object: Any) -> Iterator[_Observation]:
    """Yield the observations of a JSON object in any of the three known shapes, or else none."""
    if "series_id" in json_object:
        yield from _eia_bulk_observations(json_object)
    elif _BLS_KEY in json_object:
        yield from _bls_observations(json_object[_BLS_KEY])
    elif "response" in json_object:
        yield from _eia_api_observations(json_object["response"])


def _eia_bulk_observations(series: Any) -> Iterator[_Observation]:
    """Yield the observations of one series in EIA's bulk file.

    Its identifier, such as PET.RWTC.D, is a data set, a key and a frequency. International series
    are known by the whole identifier.
    """
    identifier = label(series["series_id"])
    middle = "_".join(identifier.split("_")[1:-1])
    key = identifier if identifier in EIA_KEYS else middle
    for period, value in series["data"]:
        yield _Observation(key, frequency=identifier[-1], period=period, value=value)


def _bls_observations(results: Any) -> Iterator[_Observation]:
    """Yield the published monthly values in a reply of the BLS's API, with periods like 2018M05."""
    for series in results["series"]:
        for row in series["data"]:
            if row["period"] != _BLS_ANNUAL_MEAN and row["value"] != _BLS_NOT_PUBLISHED:
                period = row["year"] + row["period"]
                yield _Observation(label(series["seriesID"]), _MONTHLY, period, row["value"])


def _eia_api_observations(response: Any) -> Iterator[_Observation]:
    """Yield the observations in a reply of EIA's API.

    A row of international data has no key, so the bulk file's identifier is built from its facets.
    """
    frequency = response["frequency"][0]  # "monthly" gives "m"
    for row in response["data"]:
        key = row.get("series") or row.get("msn")
        if not key:
            facets = "-".join(str(row.get(facet)) for facet in _INTERNATIONAL_FACETS)
            key = f"INTL.{facets}.M"
        yield _Observation(label(key), frequency, row["period"], row["value"])
