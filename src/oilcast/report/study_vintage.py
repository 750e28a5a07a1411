"""The sentence that says which vintage an in-sample study is from."""

import pandas as pd


def vintage_findings(table: pd.DataFrame) -> list[str]:
    """Name the vintages in a study's table. Tables of earlier releases do not state theirs."""
    if "vintage" not in table or table.empty:
        return []
    vintages = sorted(table["vintage"].unique())
    noun = "vintage" if len(vintages) == 1 else "vintages"
    return [f"These estimates are from the {noun} {' and '.join(vintages)}, and use no later data."]
