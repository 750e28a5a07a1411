"""The parts of the outlook, in words."""

import pandas as pd

PART_NAMES = {
    "last_price": "last price",
    "month_so_far": "month so far",
    "inflation": "inflation",
    "futures": "futures",
    "eia": "EIA's path",
    "raw_materials": "raw materials",
    "var": "market VAR",
}


def in_words(dollars: pd.Series) -> str:
    """The parts that reach a cent, largest first."""
    parts = dollars[dollars.abs() >= 0.005].sort_values(key=abs, ascending=False)
    return ", ".join(f"{PART_NAMES[part]} {value:+.2f}" for part, value in parts.items())
