"""The tables as LaTeX, in which text stays text."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text
from oilcast.config.targets import USUAL_HORIZONS, summary_horizons

_PRINTABLE_ROWS = 1500
_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}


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
    minor = set(range(horizons + 1)) - set(summary_horizons(horizons))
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
