"""The chart and the table of what drove each crude's price, in dollars."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from oilcast.report import driver_words
from oilcast.report.chart import CREDIBLE_INTERVAL_68, Chart, Layer


def drivers_chart(drivers: pd.DataFrame) -> Chart:
    """Chart each cause's dollars over the span that the reader chooses, and say it in words."""

    def charted(rows: pd.DataFrame) -> pd.DataFrame:
        sentences = [
            driver_words.describe_change(rows),
            driver_words.describe_causes(rows),
            driver_words.describe_unpublished(rows),
        ]
        parts = rows["shock"].map(driver_words.part_words)
        return rows.assign(part=parts, summary=" ".join(filter(None, sentences)))

    return Chart(
        "drivers",
        title="What drove the price?",
        caption="The change in the monthly average, by cause. Each bar, and each range in "
        "brackets, should hold the true amount two times in three.",
        data=_for_each_span(drivers, charted),
        select=("target", "span"),
        remark="summary",
        x="part",
        # It is on the first screen, which calls an interval a range.
        layers=(
            replace(CREDIBLE_INTERVAL_68, label="68% range"),
            Layer("points", "dollars", label="estimate"),
        ),
        y_label="nominal dollars a barrel",
        reference=0,
    )


def drivers_table(drivers: pd.DataFrame) -> Chart:
    """Tabulate the same parts to the cent, with their total."""
    return Chart(
        "driver_parts",
        title="The change in the price, by cause",
        caption="In nominal dollars a barrel. A shock's part includes the fading of its earlier "
        "effects. The gap is the crude's premium over RAC, which is the price that the VAR models.",
        data=_for_each_span(drivers, driver_words.parts_in_cents),
        select=("target", "span"),
        headings={"part": "Cause", "dollars": "Dollars", "interval": "68% credible interval"},
    )


def _for_each_span(
    drivers: pd.DataFrame, build: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """Stack what `build` makes of each price's rows for each span, labelled for the menus."""
    if drivers.empty:
        return drivers
    tables = []
    keys = ["target", "span", "start", "end"]
    for (target, name, start, end), rows in drivers.groupby(keys, sort=False):
        span = driver_words.span_words(str(name), start, end)
        tables.append(build(rows).assign(target=target, span=span))
    return pd.concat(tables)
