"""The tables as one workbook and as LaTeX. Text stays text in both."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter

from oilcast.common.files import atomic, write_text
from oilcast.config.targets import USUAL_HORIZONS, headline_horizons
from oilcast.report.results import Results
from oilcast.store import layout

_SHEET_ROWS, _PRINTABLE_ROWS = 1_048_575, 1500
_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with atomic(path) as temporary, xlsxwriter.Workbook(temporary, options) as book:
        for name, table in tables.items():
            values = (
                table.replace([float("inf"), -float("inf")], None)
                .astype(object)
                .where(table.notna(), None)
            )
            for part, first in enumerate(range(0, max(len(table), 1), _SHEET_ROWS)):
                sheet = book.add_worksheet(f"{name} {part + 1}" if part else name)
                sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, len(table.columns), 16)
                for line, row in enumerate(
                    [list(table.columns), *values[first : first + _SHEET_ROWS].values.tolist()]
                ):
                    sheet.write_row(line, 0, row)


def latex_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.3f}".removesuffix(".000")
    escaped = re.sub(
        r"[\\~^<>|&%$#_{}]",
        lambda m: f"\\{_COMMANDS[m[0]]}{{}}" if m[0] in _COMMANDS else f"\\{m[0]}",
        str(value),
    )
    return re.sub(
        r"^[\[*]", r"{\g<0>}", " ".join(escaped.split())
    )  # Else they would modify the \\ before.


def write_latex(
    folder: Path, tables: Mapping[str, pd.DataFrame], horizons: int = USUAL_HORIZONS
) -> None:
    """At the headline horizons. Tables of time series are too long to print, and are left out."""
    minor = set(range(horizons + 1)) - set(headline_horizons(horizons))
    for name, table in tables.items():
        shown = table
        if "horizon" in table:
            shown = table[~pd.to_numeric(table["horizon"], errors="coerce").isin(minor)]
        path = folder / f"{name}.tex"
        path.unlink(missing_ok=True)
        if 0 < len(shown) <= _PRINTABLE_ROWS:
            label, shown = (
                shown["data"].iloc[0],
                shown.drop(columns=["data", "note"], errors="ignore"),
            )
            head, *rows = (
                " & ".join(map(latex_text, row)) + r" \\"
                for row in [shown.columns, *shown.astype(object).values]
            )
            sides = "".join(
                "r" if pd.api.types.is_numeric_dtype(shown[column]) else "l" for column in shown
            )
            lines = [
                r"% Needs \usepackage{booktabs, longtable}",
                rf"\begin{{longtable}}{{{sides}}}",
            ]
            lines += [
                rf"\caption{{{latex_text(name)} ({latex_text(label)})}} \\",
                r"\toprule",
                head,
                r"\midrule \endhead",
            ]
            write_text(path, "\n".join([*lines, *rows, r"\bottomrule", r"\end{longtable}", ""]))


def export_tables(out: Path, workbook: Path) -> None:
    results = Results(out)
    write_latex(out / layout.LATEX, results.tables, results.forecasts.sizes["horizon"])
    # The paths have more rows than all the other tables together.
    write_workbook(workbook, {name: t for name, t in results.tables.items() if name != "paths"})
