"""The outlook on the last day with a price: what it says, why, and its record against EIA."""

import pandas as pd

from oilcast.config.targets import shared_unit
from oilcast.evaluate.cells import headline
from oilcast.report.chart import Chart, Layer, Section, fan
from oilcast.report.results import Results
from oilcast.report.why import PART_NAMES, in_words

EIA_LAYER = Layer("points", "eia", label="EIA's forecast", ink=True)
_BANDS = {"point": "Median", "q05": "5%", "q16": "16%", "q84": "84%", "q95": "95%"}


def _leading(results: Results, name: str) -> pd.DataFrame:
    table = results.tables.get(name, pd.DataFrame(columns=["target"]))
    return table[table["target"] == results.leading["target"]]


def _is_inside_a_month(months: pd.DataFrame) -> bool:
    return len(months) > 0 and not pd.Timestamp(months["as_of"].iloc[0]).is_month_end


def as_of_today(results: Results) -> list[str]:
    """Nothing on a month's last day, when the vintage's own forecast is the newest."""
    months = _leading(results, "outlook")
    if not _is_inside_a_month(months):
        return []
    target, day = results.leading_target, months["as_of"].iloc[0]
    said = [f"The price of {target.title} as of {day}, in nominal dollars {target.per}."]
    for row in months.iloc[sorted({min(row, len(months) - 1) for row in (0, 1, 12)})].itertuples():
        band = f"with a 90% chance of ${row.q05:,.2f} to ${row.q95:,.2f}"
        said.append(f"For {row.month}, outlook forecasts ${row.point:,.2f}, {band}.")
    return said


def reasons(results: Results) -> list[str]:
    """For the twelfth month ahead, or the last."""
    months, parts = _leading(results, "outlook"), _leading(results, "outlook_parts")
    if months.empty:
        return []
    row = months.iloc[min(12 if _is_inside_a_month(months) else 11, len(months) - 1)]
    split = parts[parts["month"] == row["month"]].set_index("part")
    made_of = in_words(split["dollars"])
    said = [f"Why ${row['point']:,.2f} for {row['month']}, in nominal dollars: {made_of}."]
    if changes := in_words(split["change"].dropna()):
        said.append(
            f"That is {split['change'].sum():+.2f} since the end of the month before: {changes}."
        )
    if pd.notna(row["eia"]):
        said.append(f"EIA's newest forecast for {row['month']} is ${row['eia']:,.2f}.")
    return said


def today_charts(results: Results) -> list[Chart]:
    months = results.tables.get("outlook", pd.DataFrame())
    if not _is_inside_a_month(months):
        return []
    reading = "The first month is partly known, so its band is narrow."
    title, layers = f"The forecast as of {months['as_of'].iloc[0]}", fan()
    if months["eia"].notna().any():
        layers += (EIA_LAYER,)
    unit = f"nominal dollars {shared_unit(results.targets.values())}"
    return [Chart("fan_today", title, reading, months, ("target",), "month", layers, "month", unit)]


def today_sections(results: Results) -> list[Section]:
    tables = results.tables
    if not len(tables.get("outlook", ())):
        return []
    averages = Chart(
        "averages",
        "Quarters and years, in nominal dollars",
        "Each band is that of the average along whole paths, months gone by included.",
        _in_cents(tables["outlook_averages"].astype({"period": str})),
        ("target",),
        headings={"period": "Period"} | _BANDS,
    )
    splits = [
        _split(results, "dollars", "The parts of the forecast"),
        _split(results, "change", "Their change since the end of the month before"),
    ]
    return [
        Section("Averages", [averages]),
        Section("Why", splits, reasons(results)),
        _rival(results),
    ]


def _in_cents(table: pd.DataFrame) -> pd.DataFrame:
    """As text, since the page keeps only four digits of a number."""
    dollars = table.select_dtypes("float").round(2) + 0.0  # no -0.00
    return table.assign(**{name: values.map("{:.2f}".format) for name, values in dollars.items()})


def _split(results: Results, column: str, title: str) -> Chart:
    parts = results.tables["outlook_parts"]
    wide = parts.pivot(index=["target", "month"], columns="part", values=column).dropna()
    used = {
        part: name[0].upper() + name[1:]
        for part, name in PART_NAMES.items()
        if part in wide and wide[part].abs().max() >= 0.005
    }
    rows = wide.assign(total=wide.sum(axis=1)).reset_index()
    shown = rows[(rows.groupby("target").cumcount() + 1).isin(headline(results.forecasts))]
    headings = {"month": "Month"} | used | {"total": "Total"}
    reading = f"In nominal dollars {shared_unit(results.targets.values())}, for outlook's median."
    return Chart(
        f"parts_{column}", title, reading, _in_cents(shown), ("target",), headings=headings
    )


def _rival(results: Results) -> Section:
    table = results.tables["eia"]
    if table.empty:
        return Section("Against EIA", [])
    chart = Chart(
        "eia",
        "Squared errors as a share of EIA's",
        "Below 1 is better than EIA. Both forecasts were made on the day that EIA's closed; "
        "last_price is outlook without its signals.",
        table,
        ("target",),
        "horizon",
        (Layer("line", "mspe_ratio"),),
        "months ahead; 1 is the month of EIA's release",
        "ratio of mean squared errors",
        "model",
        reference=1,
    )
    rows = _leading(results, "eia").query("model == 'outlook'")
    rows = rows[rows["horizon"].isin(headline(results.forecasts))]
    ratios = ", ".join(
        f"{row.mspe_ratio:.2f} at {row.horizon} (of {row.n})" for row in rows.itertuples()
    )
    name = results.leading_target.title
    said = []
    if ratios:
        said.append(
            f"For {name}, outlook's squared errors over EIA's, by months ahead and the number of "
            f"releases scored: {ratios}."
        )
    if pd.notna(pseudo := table["pseudo_real_time"].iloc[0]):
        said.append(
            f"EIA worked in true real time. Of oilcast's inputs, these were "
            f"cut from a later release: {pseudo}."
        )
    return Section("Against EIA", [chart], said)
