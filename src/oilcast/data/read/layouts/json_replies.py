"""EIA's bulk files (one JSON object a line), and replies of its API and of the BLS's."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from oilcast.common.errors import InputError
from oilcast.data.read.cells import label
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import BLS_KEYS, EIA_KEYS, Source
from oilcast.data.read.table import Table

_KEYS = EIA_KEYS | BLS_KEYS


def read(path: Path, text: str, into: Contents) -> bool:
    series: dict[tuple[str, str], list[list[Any]]] = defaultdict(list)
    for record in _objects(path, text):
        try:
            for key, frequency, period, value in _observations(record):
                series[key, frequency].append([period, value])
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(f"{path}: its records lack periods and values") from None
    known = {name: rows for name, rows in series.items() if name[0] in _KEYS}
    for (key, frequency), rows in known.items():
        if frequency in ("m", "d"):
            grid = Grid(path, "", [["period", key], *rows].copy, ",")
            into.add_table(Table(grid, 0), _KEYS, Source.ORIGINAL_PUBLISHER)
        else:
            into.notes.append(
                f"{path}: {key.upper()} is neither monthly nor daily, and is not used"
            )
    return bool(known)


def _objects(path: Path, text: str) -> Iterator[Any]:
    decoder, space, position = json.JSONDecoder(), re.compile(r"\s*"), 0
    while (gap := space.match(text, position)) and gap.end() < len(text):
        try:
            record, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(f"{path}, line {error.lineno}: broken JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(f"{path}: JSON nested too deeply to be data") from None
        yield record


def _observations(record: Any) -> Iterator[tuple[str, str, Any, Any]]:
    if "series_id" in record:
        whole = label(record["series_id"])
        key = whole if whole in EIA_KEYS else "_".join(whole.split("_")[1:-1])
        for period, value in record["data"]:
            yield key, whole[-1], period, value
    elif "Results" in record:
        for series in record["Results"]["series"]:
            for row in series["data"]:
                if row["period"] != "M13" and row["value"] != "-":  # a year; never published
                    yield label(series["seriesID"]), "m", row["year"] + row["period"], row["value"]
    elif "response" in record:
        frequency = record["response"]["frequency"][0]
        for row in record["response"]["data"]:
            international = (
                row.get(k) for k in ("productId", "activityId", "countryRegionId", "unit")
            )
            key = row.get("series") or row.get("msn") or "INTL.{}-{}-{}-{}.M".format(*international)
            yield label(key), frequency, row["period"], row["value"]
