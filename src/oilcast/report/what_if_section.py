"""The section that shows the headline forecast under a few ready scenarios."""

import pandas as pd

from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.names import spell_out_names
from oilcast.report.newest import NewestForecast
from oilcast.report.phrases import month_name
from oilcast.report.results import Results

_PRICE_BY_PERCENTILE = {"q16": "q16", "q50": "with", "q84": "q84"}


def what_if_section(results: Results, newest: list[NewestForecast]) -> Section:
    """Apply the table `scenarios` to the headline forecast of each price that follows a crude."""
    scenarios = results.tables.get("scenarios", pd.DataFrame())
    tables = []
    for forecast in newest:
        follows_a_crude = results.targets[forecast.target].market is not None
        if len(scenarios) and forecast.model == "outlook" and follows_a_crude:
            for _, effects in scenarios.groupby(["scenario", "size"], sort=False):
                tables.append(_scenario_rows(forecast, effects))
    units = dict(reversed(results.units.items()))  # Nominal first, as prices are quoted.
    chart = Chart(
        "what_if",
        title="The forecast with and without a shock",
        caption="The shaded interval is for the shock's effect alone. The forecast's own "
        "uncertainty comes on top of it.",
        data=pd.concat(tables) if tables else pd.DataFrame(),
        select=("target", "scenario", "size"),
        slider="size",
        remark="summary",
        x="month",
        layers=(
            Layer("band", "q16", top="q84", label="68% credible interval"),
            Layer("line", "with", label="with the shock"),
            Layer("line", "without", label="without it", ink=True),
        ),
        y_label=next(iter(units.values())),
        dollars=units,
    )
    return Section("What if?", charts=[chart])


def _scenario_rows(forecast: NewestForecast, effects: pd.DataFrame) -> pd.DataFrame:
    """One target's point forecast by month, without and with one scenario of one size."""
    months = forecast.months.loc[forecast.forecast_months]
    months = months.iloc[: len(effects)]
    percent = effects.iloc[: len(months)].set_axis(months.index)
    rows = pd.DataFrame({"without": months["point"], "price_level": months["price_level"]})
    for percentile, column in _PRICE_BY_PERCENTILE.items():
        rows[column] = rows["without"] * (1 + percent[percentile] / 100)
    first = effects.iloc[0]
    rows = rows.reset_index().astype({"month": str})
    return rows.assign(
        target=forecast.target,
        scenario=first["scenario"],
        size=first["size"],
        summary=_describe(percent),
    )


def _describe(percent: pd.DataFrame) -> str:
    """State a scenario's size and largest effect, any caution, and the command that repeats it."""
    month = percent["q50"].abs().idxmax()
    peak = percent.loc[month]
    smaller, larger = peak["q16"], peak["q84"]
    sentences = [
        f"At {peak['size']:g} {peak['unit']}, the effect is largest in {month_name(month)}, at "
        f"{peak['q50']:+.0f}% ({smaller:+.0f}% to {larger:+.0f}%).",
        spell_out_names(peak["note"]) if pd.notna(peak["note"]) else "",
        f"For quarters, years and other sizes, run oilcast forecast --shock {peak['shocks']}",
    ]
    return " ".join(filter(None, sentences))
