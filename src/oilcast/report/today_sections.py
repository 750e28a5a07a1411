"""The newest forecast in figures: its fan, its averages, its parts, and its record against EIA."""

import pandas as pd

from oilcast.config.targets import shared_unit
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.headline.parts import PARTS
from oilcast.report.chart import OBSERVED, Chart, Layer, Section, fan
from oilcast.report.names import spelled_out
from oilcast.report.newest import newest_forecasts
from oilcast.report.results import Results

EIA_LAYER = Layer("points", "eia", label="EIA's forecast", ink=True)


def fan_today(results: Results) -> Chart:
    forecasts = newest_forecasts(results)
    rows = pd.concat(
        newest.months.reset_index().astype({"month": str}).assign(target=newest.target)
        for newest in forecasts
    )
    layers = (*fan(), OBSERVED, EIA_LAYER) if rows["eia"].notna().any() else (*fan(), OBSERVED)
    units = dict(reversed(results.units.items()))  # Nominal first, as prices are quoted.
    return Chart(
        "fan_today",
        f"The forecast as of {max(newest.as_of for newest in forecasts):%Y-%m-%d}",
        "A month's average should fall in the darker band two times in three, and in the wider "
        "nine times in ten.",
        rows,
        ("target",),
        "month",
        layers,
        y_label=next(iter(units.values())),
        dollars=units,
    )


def averages(results: Results) -> Chart:
    rows = results.tables.get("outlook_averages", pd.DataFrame())
    if len(rows):
        months = results.tables["outlook"].assign(period=lambda t: t["month"], by="month")
        periods = rows["period"].astype(str)
        rows = rows.assign(
            period=periods, by=periods.str.contains("Q").map({True: "quarter", False: "year"})
        )
        rows = _in_cents(
            pd.concat([rows.sort_values("by", ascending=False, kind="stable"), months])
        )
        rows["likely"], rows["range"] = (
            rows["q16"] + " to " + rows["q84"],
            rows["q05"] + " to " + rows["q95"],
        )
    headings = {
        "period": "Period",
        "point": "Forecast",
        "likely": "Two in three",
        "range": "Nine in ten",
        "eia": "EIA",
    }
    return Chart(
        "averages",
        f"Average prices, in nominal dollars {shared_unit(results.targets.values())}",
        "A year or quarter that has begun includes its months gone by.",
        rows,
        ("target", "by"),
        headings=headings,
    )


def today_sections(results: Results) -> list[Section]:
    if not len(results.tables.get("outlook", ())):
        return []
    splits = [
        _split(results, "dollars", "The parts of the forecast"),
        _split(results, "change", "Their change since the end of the month before"),
    ]
    return [Section("What the forecast is made of", splits), _rival(results)]


def _in_cents(table: pd.DataFrame) -> pd.DataFrame:
    """As text, since the page keeps only four digits of a number."""
    dollars = table.select_dtypes("float").round(2) + 0.0  # no -0.00
    cents = {name: v.map("{:.2f}".format).where(v.notna()) for name, v in dollars.items()}
    return table.assign(**cents)


def _split(results: Results, column: str, title: str) -> Chart:
    parts = results.tables["outlook_parts"]
    wide = parts.pivot(index=["target", "month"], columns="part", values=column).dropna()
    used = {
        name: part.label[0].upper() + part.label[1:]
        for name, part in PARTS.items()
        if name in wide and wide[name].abs().max() >= 0.005
    }
    rows = wide.assign(total=wide.sum(axis=1)).reset_index()
    shown = rows[
        (rows.groupby("target").cumcount() + 1).isin(summary_horizons_of(results.forecasts))
    ]
    headings = {"month": "Month"} | used | {"total": "Total"}
    caption = f"In nominal dollars {shared_unit(results.targets.values())}."
    return Chart(
        f"parts_{column}", title, caption, _in_cents(shown), ("target",), headings=headings
    )


def _rival(results: Results) -> Section:
    table, title = results.tables["eia"], "The record against EIA"
    if table.empty:
        return Section(title, [])
    chart = Chart(
        "eia",
        "Squared errors as a share of EIA's",
        "Below 1 is better than EIA. Both forecasts were made on the day that EIA's closed.",
        table,
        ("target",),
        "horizon",
        (Layer("line", "mspe_ratio"),),
        "months ahead; 1 is the month of EIA's release",
        "ratio of mean squared errors",
        "model",
        reference=1,
    )
    scores = Chart(
        "eia_scores",
        "The main forecast's share, and the forecasts behind it",
        "A small p says that a gain over EIA is not luck.",
        table[
            (table["model"] == "outlook")
            & table["horizon"].isin(summary_horizons_of(results.forecasts))
        ],
        ("target",),
        headings={
            "horizon": "Months ahead",
            "n": "Forecasts",
            "mspe_ratio": "MSPE / EIA's",
            "dm_p": "p",
        },
    )
    said = []
    if pd.notna(pseudo := table["pseudo_real_time"].iloc[0]):
        said.append(
            "EIA worked in true real time. Of oilcast's inputs, these were cut from a later "
            f"release: {spelled_out(pseudo)}."
        )
    return Section(title, [chart, scores], said)
