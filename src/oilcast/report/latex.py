"""The tables as LaTeX. Text in them is escaped, so that it cannot act as a command."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from oilcast.common.files import remove, write_text
from oilcast.config.targets import USUAL_HORIZONS, summary_horizons

_MOST_ROWS = 1500  # Longer tables, such as time series, are too long to print.
_ESCAPES = str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        **{character: "\\" + character for character in "&%$#_{}"},
    }
)


def write_latex(
    folder: Path, tables: Mapping[str, pd.DataFrame], *, horizons: int = USUAL_HORIZONS
) -> None:
    """Write each table to `folder` as NAME.tex, with its rows at the summary horizons only.

    `horizons` is the run's longest horizon. A table that is empty or too long gets no file, and
    any file that an earlier run wrote for it is removed.
    """
    omitted_horizons = set(range(horizons + 1)) - set(summary_horizons(horizons))
    for name, table in tables.items():
        rows = table
        if "horizon" in table:
            # A row whose horizon is not a number is kept.
            row_horizons = pd.to_numeric(table["horizon"], errors="coerce")
            rows = table[~row_horizons.isin(omitted_horizons)]
        path = folder / f"{name}.tex"
        remove(path)
        if 0 < len(rows) <= _MOST_ROWS:
            write_text(path, _format_longtable(name, rows))


def _format_longtable(name: str, table: pd.DataFrame) -> str:
    """Format a table as a LaTeX longtable. Its `data` label goes in the caption, without notes."""
    data_label = table["data"].iloc[0]
    body = table.drop(columns=["data", "note"], errors="ignore")
    alignments = ["r" if pd.api.types.is_numeric_dtype(body[column]) else "l" for column in body]
    lines = [
        r"% Needs \usepackage{booktabs, longtable}",
        r"\begin{longtable}{" + "".join(alignments) + "}",
        r"\caption{" + f"{_format_cell(name)} ({_format_cell(data_label)})" + r"} \\",
        r"\toprule",
        _format_row(body.columns),
        r"\midrule \endhead",
        *(_format_row(row) for row in body.astype(object).values),
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def _format_row(values: Iterable[object]) -> str:
    return " & ".join(_format_cell(value) for value in values) + r" \\"


def _format_cell(value: object) -> str:
    """Write a value for LaTeX: a float to three decimals, and text escaped and on one line."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.3f}".removesuffix(".000")
    escaped = str(value).translate(_ESCAPES)
    one_line = " ".join(escaped.split())
    # Without braces, a leading [ or * would be read as an option of the \\ that ends the last row.
    return re.sub(r"^[\[*]", r"{\g<0>}", one_line)
