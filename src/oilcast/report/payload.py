"""The charts and their numbers, as the page's script reads them."""

import base64
import gzip
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from oilcast.report.chart import COLOURS, DASHES, INK, Chart
from oilcast.report.names import column_words

_DIGITS = 4


def _column(values: pd.Series) -> dict[str, Any]:
    """Numbers to four digits; text as codes into its labels."""
    if values.dtype.kind not in "iuf":
        codes, labels = pd.factorize(values)
        return {"labels": [str(label) for label in labels], "codes": codes.tolist()}
    numbers = values.to_numpy(float)
    with np.errstate(all="ignore"):
        scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.abs(numbers)))).clip(0, 12)
        numbers = np.round(numbers * scale) / scale
    return {"values": pd.Series(numbers, dtype=object).where(np.isfinite(numbers), None).tolist()}


def payload(charts: list[Chart], settings: Mapping[str, object]) -> str:
    """Compressed, as the full study has millions of numbers. Charts share their tables."""
    tables: dict[int, dict[str, pd.Series]] = {}
    words: dict[tuple[str, str], str] = {}
    described = {}
    for chart in charts:
        columns = tables.setdefault(id(chart.data), {})
        columns |= {name: chart.data[name] for name in chart.columns}
        described[chart.name] = {k: v for k, v in vars(chart).items() if k != "data"} | {
            "table": list(tables).index(id(chart.data)),
            "columns": chart.columns,
            "drawn_columns": chart.drawn_columns,
            "groups": chart.groups,
            "layers": [asdict(layer) for layer in chart.layers],
            "x_kind": chart.x_kind,
        }
        words |= chart.words() | {("", name): column_words(name) for name in chart.select}
    content = {
        "tables": list(tables.values()),
        "charts": described,
        "words": [[*key, said] for key, said in words.items() if said != key[1]],
        "colours": COLOURS,
        "dashes": DASHES,
        "ink": INK,
        **settings,
    }
    # `default` turns one column at a time into Python numbers; all at once take too much memory.
    text = json.dumps(content, separators=(",", ":"), default=_column)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
