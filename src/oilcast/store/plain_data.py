"""Arrays, tables and their containers as bytes that hold data alone.

Unlike a pickle, they can name no code, so it is safe to read those that someone else wrote. The
bytes are a line of JSON that describes the value, followed by the contents of its arrays.
"""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

_NUMERIC_KINDS = "biuf"  # NumPy's codes for booleans, integers and floats


def to_bytes(value: object) -> bytes:
    """Encode numbers, text, months, arrays and tables, and lists, tuples and dicts of them.

    Raises TypeError for anything else.
    """
    buffer = bytearray()
    description = _describe(value, buffer)
    return json.dumps(description).encode() + b"\n" + buffer


def from_bytes(content: bytes, *, records: Iterable[type] = ()) -> Any:
    """Decode what `to_bytes` gave. `records` are the named tuples that it may hold.

    Raises ValueError if the bytes are anything else.
    """
    description, _, buffer = content.partition(b"\n")
    try:
        return _rebuild(json.loads(description), buffer, {r.__name__: r for r in records})
    except (KeyError, IndexError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"not stored data: {error!r}") from None


def _describe(value: Any, buffer: bytearray) -> Any:
    """Return a value as JSON: itself if it is a scalar, or else a list that starts with its kind.

    The contents of arrays are appended to `buffer`.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in _NUMERIC_KINDS:
        start = len(buffer)
        buffer += value.tobytes()
        return ["array", value.dtype.str, value.shape, start]
    if isinstance(value, pd.Period):
        return ["period", str(value), value.freqstr]
    if isinstance(value, pd.DataFrame):
        columns = [[name, _column_parts(column)] for name, column in value.items()]
        return ["table", _describe(_column_parts(value.index), buffer), _describe(columns, buffer)]
    if isinstance(value, dict):
        return ["dict", _describe([list(item) for item in value.items()], buffer)]
    if isinstance(value, list | tuple):
        return [type(value).__name__, [_describe(item, buffer) for item in value]]
    raise TypeError(f"a {type(value).__name__} cannot be stored as plain data")


def _column_parts(column: pd.Series | pd.Index) -> list[Any]:
    """Return a column's type, and its values as an array if they are numbers, or else as a list."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in _NUMERIC_KINDS:
        return [column.dtype.str, column.to_numpy()]
    return [str(column.dtype), [None if value is pd.NA else value for value in column]]


def _rebuild(description: Any, buffer: bytes, records: dict[str, type]) -> Any:
    """Return the value that `_describe` described."""
    if not isinstance(description, list):
        return description

    def rebuild(part: Any) -> Any:
        return _rebuild(part, buffer, records)

    match description:
        case ["array", type_code, shape, start] if np.dtype(type_code).kind in _NUMERIC_KINDS:
            values = np.frombuffer(buffer, type_code, count=int(np.prod(shape)), offset=start)
            return values.reshape(shape).copy()
        case ["period", text, frequency]:
            return pd.Period(text, frequency)
        case ["table", index, columns]:
            index_type, labels = rebuild(index)
            data = {
                name: pd.Series(values, dtype=column_type)
                for name, (column_type, values) in rebuild(columns)
            }
            table = pd.DataFrame(data, index=range(len(labels)))
            return table.set_axis(pd.Index(labels, dtype=index_type))
        case ["dict", items]:
            return dict(rebuild(items))
        case ["list", items]:
            return [rebuild(item) for item in items]
        case ["tuple", items]:
            return tuple(rebuild(item) for item in items)
        case [name, items]:
            return records[name](*map(rebuild, items))
    raise ValueError("not stored data")
