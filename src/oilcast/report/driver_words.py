"""What drove a price over a span, in sentences and in a table, from its rows of `drivers`."""

import pandas as pd

from oilcast.common.months import Month
from oilcast.report.cents import round_keeping_total
from oilcast.report.names import series_words
from oilcast.report.phrases import join_with_and, month_name
from oilcast.structural.driver_names import GAP_TO_RAC, INFLATION, SEASON_AND_TREND

_MAIN_CAUSES = {
    "flow_supply": "supply",
    "flow_demand": "demand",
    "speculative_demand": "speculative demand",
}
_OTHER_PARTS = {
    "other": "other shocks",
    SEASON_AND_TREND: "season and trend",
    INFLATION: "inflation",
    GAP_TO_RAC: "gap to RAC",
}
_OBSERVED_PARTS = (INFLATION, GAP_TO_RAC)
_UNPUBLISHED_SERIES = {
    "inventory_change_from": "stocks",
    "production_growth_from": "production",
    "rea_from": "global activity",
}


def part_words(shock: str) -> str:
    """Name a part of a price's change. A shock of the user's own keeps its name."""
    return (_MAIN_CAUSES | _OTHER_PARTS).get(shock, shock.replace("_", " "))


def span_words(name: str, start: str, end: str) -> str:
    """Label a span by its name and its months, or by these alone if they are its name."""
    months = f"{start} to {end}"
    return months if name == f"{start}:{end}" else f"{name} ({months})"


def describe_change(rows: pd.DataFrame) -> str:
    """Say how far one price moved over one span."""
    first = rows.iloc[0]
    start, end = round(first["start_price"], 2), round(first["end_price"], 2)
    verb = "rose" if end >= start else "fell"
    return (
        f"From {month_name(Month(first['start']))} to {month_name(Month(first['end']))}, "
        f"{series_words(first['target'])} {verb} by ${abs(end - start):.2f}, from ${start:.2f} to "
        f"${end:.2f}."
    )


def describe_causes(rows: pd.DataFrame) -> str:
    """Say in whole dollars what each main cause did, the largest first, and then the rest."""
    is_main = ~rows["shock"].isin(list(_OTHER_PARTS))
    main = rows[is_main].sort_values("dollars", key=abs, ascending=False)
    clauses = [
        f"{part_words(row.shock)} {_moved(row.dollars)} ({_signed(row.q16)} to {_signed(row.q84)})"
        for row in main.itertuples()
    ]
    rest = rows.loc[~is_main, "dollars"].sum()
    return f"By the model's estimate, {join_with_and(clauses)}. All else {_moved(rest)}."


def describe_unpublished(rows: pd.DataFrame) -> str:
    """Name the span's months that lack published data, or return "" if it has none."""
    first = rows.iloc[0]
    lacking = [
        f"{words} from {month_name(Month(first[column]))}"
        for column, words in _UNPUBLISHED_SERIES.items()
        if pd.notna(first[column]) and first[column]
    ]
    if not lacking:
        return ""
    return (
        f"The split is weakest in the last months, which rest on nowcasts of "
        f"{join_with_and(lacking)}."
    )


def parts_in_cents(rows: pd.DataFrame) -> pd.DataFrame:
    """Tabulate one span's parts as text, with a total that the rounded parts add up to."""
    total = round(rows["end_price"].iloc[0], 2) - round(rows["start_price"].iloc[0], 2)
    cents = round_keeping_total(rows["dollars"], total=total)
    intervals = [
        None if row.shock in _OBSERVED_PARTS else f"{_cents(row.q16)} to {_cents(row.q84)}"
        for row in rows.itertuples()
    ]
    return pd.DataFrame(
        {
            "part": [*map(part_words, rows["shock"]), "total"],
            "dollars": [*map(_cents, cents), _cents(total)],
            "interval": [*intervals, None],
        }
    )


def _cents(dollars: float) -> str:
    return f"{dollars:z.2f}"


def _moved(dollars: float) -> str:
    if round(dollars) == 0:
        return "changed it by under $1"
    return f"{'added' if dollars > 0 else 'took off'} ${abs(dollars):.0f}"


def _signed(dollars: float) -> str:
    sign = "" if round(dollars) == 0 else "+" if dollars > 0 else "\N{MINUS SIGN}"
    return f"{sign}${abs(dollars):.0f}"
