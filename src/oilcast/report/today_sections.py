"""The sections on the newest forecast: its fan chart, its calendar averages, and its parts."""

from dataclasses import replace

import pandas as pd

from oilcast.config.targets import shared_unit
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.headline.parts import PARTS
from oilcast.report.cents import HALF_A_CENT, round_to_cents
from oilcast.report.chart import (
    OBSERVED_PRICE,
    POINT_FORECAST,
    PREDICTION_INTERVAL_68,
    PREDICTION_INTERVAL_90,
    STEO_FORECAST,
    Chart,
    Layer,
    Section,
)
from oilcast.report.driver_charts import drivers_chart
from oilcast.report.labels import calendar_period_kind
from oilcast.report.newest import NewestForecast
from oilcast.report.results import Results


def forecast_section(results: Results, newest: list[NewestForecast]) -> Section:
    """Build the page's first section: the newest forecasts, and what drove the prices."""
    charts = [
        _newest_fan_chart(results, newest),
        drivers_chart(results.tables.get("drivers", pd.DataFrame())),
        _averages_table(results),
    ]
    return Section("The forecast", charts=charts)


def _newest_fan_chart(results: Results, newest: list[NewestForecast]) -> Chart:
    """Draw each target's recent prices and newest forecast, the STEO's, and its curve."""
    rows = pd.concat(
        forecast.months.reset_index().astype({"month": str}).assign(target=forecast.target)
        for forecast in newest
    )
    # The first screen is for any reader, so it calls a prediction interval a range.
    layers = [
        replace(PREDICTION_INTERVAL_90, label="90% range"),
        replace(PREDICTION_INTERVAL_68, label="68% range"),
        POINT_FORECAST,
        OBSERVED_PRICE,
    ]
    if rows["eia"].notna().any():
        layers.append(STEO_FORECAST)
    if rows["futures"].notna().any():
        layers.append(Layer("points", "futures", label="futures curve"))
    units = dict(reversed(results.units.items()))  # Nominal first, as prices are quoted.
    as_of = max(forecast.as_of for forecast in newest)
    return Chart(
        "fan_today",
        title=f"The forecast as of {as_of:%Y-%m-%d}",
        caption="A month's average should fall in the darker range two times in three, and in the "
        "wider nine times in ten.",
        data=rows,
        select=("target",),
        x="month",
        layers=tuple(layers),
        y_label=next(iter(units.values())),
        dollars=units,
    )


def _averages_table(results: Results) -> Chart:
    """Tabulate the headline forecast by year, quarter or month. It is empty for other models."""
    rows = results.tables.get("outlook_averages", pd.DataFrame())
    if len(rows):
        rows = _stack_periods(averages=rows, months=results.tables["outlook"])
        rows = _format_as_cents(rows)
        rows["likely"] = rows["q16"] + " to " + rows["q84"]
        rows["range"] = rows["q05"] + " to " + rows["q95"]
    return Chart(
        "averages",
        title=f"Average prices, in nominal dollars {shared_unit(results.targets.values())}",
        caption="A year or quarter that has begun includes its months gone by.",
        data=rows,
        select=("target", "by"),
        headings={
            "period": "Period",
            "point": "Forecast",
            "likely": "Two in three",
            "range": "Nine in ten",
            "eia": "EIA",
        },
    )


def _stack_periods(*, averages: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """Stack the forecasts of years, then quarters, then months, with a column `by` for the kind.

    `averages` is the table `outlook_averages`, and `months` is the table `outlook`.
    """
    periods = averages["period"].astype(str)
    averages = averages.assign(period=periods, by=periods.map(calendar_period_kind))
    years = averages[averages["by"] == "year"]
    quarters = averages[averages["by"] == "quarter"]
    months = months.assign(period=months["month"], by="month")
    return pd.concat([years, quarters, months])


def _format_as_cents(table: pd.DataFrame) -> pd.DataFrame:
    """Turn each column of floats into text with two decimals. Missing values stay missing.

    The page keeps only four digits of a number, which would lose the cents of 108.64.
    """
    dollars = round_to_cents(table.select_dtypes("float"))
    texts = {}
    for name, column in dollars.items():
        texts[name] = column.map("{:.2f}".format).where(column.notna())
    return table.assign(**texts)


def parts_section(results: Results, newest: list[NewestForecast]) -> Section:
    """Build the section that splits the headline forecast, and its latest change, into parts.

    Its findings say which futures curve each forecast used.
    """
    parts = _parts_table(results, column="dollars", title="The parts of the forecast")
    changes = _parts_table(
        results, column="change", title="Their change since the end of the month before"
    )
    curves = dict.fromkeys(forecast.curve for forecast in newest if forecast.curve)
    return Section("What the forecast is made of", charts=[parts, changes], findings=list(curves))


def _parts_table(results: Results, *, column: str, title: str) -> Chart:
    """Tabulate one column of `outlook_parts` at the summary horizons, by part and in total.

    A part that would be 0.00 in every row gets no heading, and so is not shown.
    """
    parts = results.tables["outlook_parts"]
    by_part = parts.pivot(index=["target", "month"], columns="part", values=column).dropna()
    headings = {"month": "Month"}
    for name, part in PARTS.items():
        if name in by_part and by_part[name].abs().max() >= HALF_A_CENT:
            headings[name] = part.label[0].upper() + part.label[1:]
    headings["total"] = "Total"

    rows = by_part.assign(total=by_part.sum(axis=1)).reset_index()
    horizon = rows.groupby("target").cumcount() + 1
    rows = rows[horizon.isin(summary_horizons_of(results.forecasts))]
    return Chart(
        f"parts_{column}",
        title=title,
        caption=f"In nominal dollars {shared_unit(results.targets.values())}.",
        data=_format_as_cents(rows),
        select=("target",),
        headings=headings,
    )
