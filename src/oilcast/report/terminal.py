"""A briefing as `oilcast forecast` prints it. It imports little, so as to answer at once."""

from collections.abc import Sequence

import pandas as pd

from oilcast.config.targets import MOST_HORIZONS
from oilcast.headline.averages import QUANTILES
from oilcast.headline.forecast import HeadlineForecast
from oilcast.headline.parts import PARTS

_HEADINGS = {"q05": "5%", "q16": "16%", "q50": "median", "q84": "84%", "q95": "95%", "eia": "EIA"}
_SHOWN = [0, 1, 2, 5, 8, 17, *range(11, MOST_HORIZONS, 12)]
_EXPLAINED = [0, 2, 5, 11]


def csv(forecast: HeadlineForecast) -> str:
    table = forecast.months[["point", *QUANTILES]]
    return str(table.to_csv(float_format="%.4f", lineterminator="\n"))


def text(forecast: HeadlineForecast, above: Sequence[float], below: Sequence[float]) -> str:
    months, month = forecast.months, forecast.vintage
    lines = [
        f"outlook for {forecast.target} as of {forecast.as_of:%Y-%m-%d}. It averaged "
        f"${forecast.history.iloc[-1]:.2f} {forecast.per} in {month}."
    ]
    units = {
        "In nominal dollars, at mean inflation": 1.0,
        f"In {month} dollars": months["inflation"],
    }
    for title, inflation in units.items():
        table = months[list(_HEADINGS)].div(inflation, axis=0).dropna(axis=1, how="all")
        draws = forecast.draws.div(inflation, axis=0)
        chances = {f"P(>{price:g})": draws > price for price in above}
        chances |= {f"P(<{price:g})": draws < price for price in below}
        for heading, happens in chances.items():
            table[heading] = happens.mean(axis=1).map("{:.1%}".format)
        lines += _section(title, _some(table, _SHOWN))
    if len(forecast.averages):
        averages = forecast.averages[list(_HEADINGS)].dropna(axis=1, how="all")
        lines += _section("Calendar averages, in nominal dollars", averages)
    splits = {
        "Why: the parts of the median, in nominal dollars": forecast.parts,
        "Its change since the end of the month before": forecast.changes,
    }
    for title, parts in splits.items():
        if len(parts):
            table = parts.loc[:, parts.abs().max() >= 0.005].assign(total=parts.sum(axis=1))
            lines += _section(title, _some(table, _EXPLAINED).round(2) + 0.0)  # no -0.00
    return "\n".join([*lines, "", *forecast.notes])


def _some(table: pd.DataFrame, rows: list[int]) -> pd.DataFrame:
    return table.iloc[sorted({min(row, len(table) - 1) for row in rows})]


def _section(title: str, table: pd.DataFrame) -> list[str]:
    part_labels = {name: part.label for name, part in PARTS.items()}
    named = table.rename(columns=_HEADINGS if "q50" in table else part_labels).reset_index()
    options = {"index": False, "float_format": "{:.2f}".format, "col_space": 8, "na_rep": ""}
    return ["", title, *map(str.rstrip, named.to_string(**options).splitlines())]
