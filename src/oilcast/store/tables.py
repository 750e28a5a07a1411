"""Tables as CSV files, escaped so that a spreadsheet will not run their text as formulas."""

from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ESCAPE = "'"  # Spreadsheets treat a cell that starts with this as text.


def _looks_like_formula(value: object) -> bool:
    return isinstance(value, str) and value.startswith(_FORMULA_STARTS)


def _escape_formula(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run; leave other values alone."""
    return f"{_ESCAPE}{value}" if _looks_like_formula(value) else value


def _is_escaped_formula(text: str) -> bool:
    return text.startswith(_ESCAPE) and _looks_like_formula(text.removeprefix(_ESCAPE))


def csv_text(table: pd.DataFrame) -> str:
    """Return the table as CSV without its index, with numbers to eight significant digits.

    Headers and text cells that a spreadsheet would take for formulas get a leading apostrophe.
    """
    safe = table.rename(columns=_escape_formula)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        formulas = [value for value in safe[column].unique() if _looks_like_formula(value)]
        if formulas:
            safe[column] = safe[column].replace({text: _escape_formula(text) for text in formulas})
    return str(safe.to_csv(index=False, float_format="%.8g", lineterminator="\n"))


def write_tables(folder: Path, tables: dict[str, pd.DataFrame], *, data_label: str) -> None:
    """Write each table to `folder` as `{name}.csv`, with `data_label` in an added column `data`.

    The label says what kind of data the rows rest on, since tables get passed on alone.
    """
    for name, table in tables.items():
        write_text(folder / f"{name}.csv", csv_text(table.assign(data=data_label)))


def read_table(path: Path) -> pd.DataFrame:
    """Read a table that `write_tables` wrote, and undo the escaping of its text cells.

    Only empty cells are missing values: text such as "NA" stays text.
    """
    table = pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False)
    if table.empty:  # With no rows there are no types to infer, and sums must still work.
        return table.astype(float)
    for column in table.select_dtypes("str"):
        escaped = [text for text in table[column].dropna().unique() if _is_escaped_formula(text)]
        if escaped:
            originals = {text: text.removeprefix(_ESCAPE) for text in escaped}
            table[column] = table[column].replace(originals)
    return table
