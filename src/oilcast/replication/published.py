"""The papers' own numbers. They are compared with ours, and enter no estimate."""

from pathlib import Path

import pandas as pd


def read_published() -> pd.DataFrame:
    """Read the papers' numbers, as the columns paper, table, panel, row, column and published."""
    table = pd.read_csv(Path(__file__).with_name("published.csv"), dtype=str, keep_default_na=False)
    return table.astype({"published": float})
