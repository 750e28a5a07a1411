"""The charts and their numbers, in the form that the page's script reads."""

import base64
import gzip
import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from oilcast.report.chart import COLOURS, DASHES, INK, Chart
from oilcast.report.names import column_words

_SIGNIFICANT_DIGITS = 4  # enough to draw with, and they compress far better than all digits
_MOST_DECIMALS = 12
_COMPRESSION_LEVEL = 6  # gzip's usual balance of time and size


def encode_payload(charts: list[Chart], settings: Mapping[str, object]) -> str:
    """Encode the charts and their data as JSON, compressed by gzip and written in base64.

    The full study has millions of numbers, so a table is stored once even if several charts use
    it, and with only the columns that they use. `settings` are added to the JSON's top level.
    assets/report.js decodes the result.
    """
    tables: list[dict[str, pd.Series]] = []
    table_numbers: dict[int, int] = {}  # by the identity of the data frame
    descriptions = {}
    for chart in charts:
        if id(chart.data) not in table_numbers:
            table_numbers[id(chart.data)] = len(tables)
            tables.append({})
        table_number = table_numbers[id(chart.data)]
        tables[table_number].update({name: chart.data[name] for name in chart.columns})
        descriptions[chart.name] = _describe_chart(chart, table_number)

    content = {
        "tables": tables,
        "charts": descriptions,
        "words": _list_words(charts),
        "colours": COLOURS,
        "dashes": DASHES,
        "ink": INK,
        **settings,
    }
    # `default` turns one column at a time into Python numbers; all at once take too much memory.
    text = json.dumps(content, separators=(",", ":"), default=_encode_column)
    # With no time stamp, the same results give the same page.
    compressed = gzip.compress(text.encode(), compresslevel=_COMPRESSION_LEVEL, mtime=0)
    return base64.b64encode(compressed).decode()


def _describe_chart(chart: Chart, table_number: int) -> dict[str, Any]:
    """A chart's fields and derived properties for JSON, with a table's number for its data."""
    description = {field.name: getattr(chart, field.name) for field in fields(chart)}
    del description["data"], description["all_groups"]
    return description | {
        "table": table_number,
        "columns": chart.columns,
        "drawn_columns": chart.drawn_columns,
        "groups": chart.groups,
        "layers": [asdict(layer) for layer in chart.layers],
        "x_kind": chart.x_kind,
    }


def _list_words(charts: list[Chart]) -> list[tuple[str, str, str]]:
    """List (column, name, words) for each name in the charts that is not already in words.

    The menus' titles are listed too, with an empty column.
    """
    labels: dict[tuple[str, str], str] = {}
    for chart in charts:
        labels.update(chart.value_labels)
        for column in chart.select:
            labels["", column] = column_words(column)
    return [(column, name, words) for (column, name), words in labels.items() if words != name]


def _encode_column(column: pd.Series) -> dict[str, Any]:
    """Encode a column for JSON: numbers as rounded `values`, and text as `codes` into `labels`.

    A missing number becomes None, and a missing text gets the code -1.
    """
    is_numeric = column.dtype.kind in "iuf"
    if not is_numeric:
        codes, labels = pd.factorize(column)
        return {"labels": [str(label) for label in labels], "codes": codes.tolist()}
    numbers = _round_to_significant_digits(column.to_numpy(float))
    values = pd.Series(numbers, dtype=object).where(np.isfinite(numbers), None)
    return {"values": values.tolist()}


def _round_to_significant_digits(numbers: np.ndarray) -> np.ndarray:
    """Round to four significant digits, but never coarser than to whole numbers."""
    with np.errstate(all="ignore"):  # Zero has no logarithm, and the clip deals with it.
        order_of_magnitude = np.floor(np.log10(np.abs(numbers)))
        decimals = (_SIGNIFICANT_DIGITS - 1 - order_of_magnitude).clip(0, _MOST_DECIMALS)
        multiplier = 10.0**decimals
        return np.round(numbers * multiplier) / multiplier
