"""The answer in words: the newest forecast, its risks, and what changed."""

import numpy as np
import pandas as pd

from oilcast.data.age import age_warning
from oilcast.evaluate.convergence import unconverged
from oilcast.report.results import Results
from oilcast.report.today_sections import as_of_today


def age(results: Results) -> list[str]:
    """The first thing to say, where this is not a current forecast."""
    month = pd.Period(results.leading["vintage"], "M")
    newest = pd.Period(results.notes.get("newest_month", month), "M")
    if month < newest:
        return [f"Not a current forecast: it is from {month}, and the data reach {newest}."]
    return age_warning(month)


def cautions(results: Results) -> list[str]:
    """What a reader must know before trusting any number."""
    doubts = [
        f"{model} {doubt}" for model, doubt in unconverged(results.tables["convergence"]).items()
    ]
    said = [f"Forecasts in doubt: {'; '.join(doubts)}."] if doubts else []
    return said + list(results.notes["remarks"])


def answer(results: Results) -> list[str]:
    lead, (factor, unit) = results.leading, results.dollars
    month = pd.Period(lead["vintage"], "M")
    history = results.forecasts.sel(
        model=lead["model"], target=lead["target"], vintage=slice(None, str(month))
    )
    now, name = history.isel(vintage=-1), results.leading_target.title
    wanted = dict.fromkeys((1, int(str(lead["horizon"]))))
    horizons = [h for h in wanted if np.isfinite(now["point"].sel(horizon=h))] or [
        int(now["point"].notnull().argmax("horizon")) + 1
    ]
    last = now["benchmark_point"].values[0, 0]

    def price(value: float) -> str:
        return f"${value * factor:,.2f}" if factor != 1 else f"{value:.3g}"

    if newer := as_of_today(results):
        return [*newer, f"It averaged {price(last)} in {month}."]
    said = [f"The price of {name} averaged {price(last)} in {month}. Prices are in {unit}."]
    for h in horizons:
        at = now.sel(horizon=h)
        low, high = at["quantiles"].sel(probability=[0.05, 0.95]).values
        said.append(
            f"For {month + h}, {lead['model']} forecasts {price(float(at['point']))}, with a 90% "
            f"chance of {price(low)} to {price(high)}."
        )
    said.append(
        f"The chance of an extreme price in {month + h} is {float(at['chance_high']):.0%} above "
        f"{price(float(at['high']))}"
        f" and {float(at['chance_low']):.0%} below {price(float(at['low']))}, the 95th and 5th "
        "percentiles of the last two years."
    )
    if history.sizes["vintage"] > 1 and np.isfinite(
        before := float(history["point"][-2].reindex(horizon=[h + 1])[0])
    ):
        moved = last / history["benchmark_point"].values[0, -2, 0] - 1
        said.append(
            f"Since the last vintage the price moved {moved:+.1%}. The forecast for "
            f"{month + h} moved {float(at['point']) / before - 1:+.1%}, from {price(before)}."
        )
    if lead["model"] == "outlook" and (
        without := results.notes["went_without"].get(lead["target"])
    ):
        said.append(f"It went without {without}.")
    return said
