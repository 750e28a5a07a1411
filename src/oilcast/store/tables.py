"""Tables as CSV that a spreadsheet will not run."""

from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def csv_text(table: pd.DataFrame) -> str:
    safe = table.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        risky = {v: _as_text(v) for v in safe[column].unique() if _as_text(v) is not v}
        safe[column] = safe[column].replace(risky) if risky else safe[column]
    return str(safe.to_csv(index=False, float_format="%.8g", lineterminator="\n"))


def write_tables(folder: Path, tables: dict[str, pd.DataFrame], data_label: str) -> None:
    """Each row says what kind of data it rests on, since tables get passed on alone."""
    for name, table in tables.items():
        write_text(folder / f"{name}.csv", csv_text(table.assign(data=data_label)))


def read_table(path: Path) -> pd.DataFrame:
    """A table that `write_tables` wrote, with its text as it was."""
    table = pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False)
    if table.empty:  # With no rows there are no types to infer, and sums must still work.
        return table.astype(float)
    for column in table.select_dtypes("str"):
        guarded = {v: v[1:] for v in table[column].dropna().unique() if _as_text(v[1:]) == v}
        table[column] = table[column].replace(guarded) if guarded else table[column]
    return table
