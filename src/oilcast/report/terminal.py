"""The headline forecast as `oilcast forecast` prints it. It imports little, to answer at once."""

from collections.abc import Sequence

import pandas as pd

from oilcast.config.targets import MOST_HORIZONS
from oilcast.headline.averages import QUANTILES
from oilcast.headline.forecast import HeadlineForecast
from oilcast.headline.parts import PARTS
from oilcast.headline.scenario import ScenarioForecast
from oilcast.report.cents import HALF_A_CENT, round_to_cents

_HEADINGS = {"q05": "5%", "q16": "16%", "q50": "median", "q84": "84%", "q95": "95%", "eia": "EIA"}
# The months ahead that get a row, so that the tables fit a screen. `--csv` gives them all.
_PRICE_HORIZONS = (1, 2, 3, 6, 9, 18, *range(12, MOST_HORIZONS + 1, 12))
_PARTS_HORIZONS = (1, 3, 6, 12)


def csv(forecast: HeadlineForecast) -> str:
    """Every month's point forecast and quantiles as CSV, in nominal dollars."""
    table = forecast.months[["point", *QUANTILES]]
    return str(table.to_csv(float_format="%.4f", lineterminator="\n"))


def text(forecast: HeadlineForecast, *, above: Sequence[float], below: Sequence[float]) -> str:
    """Format the forecast for a terminal: by month, by calendar period and by part, then its notes.

    The monthly tables, one nominal and one real, get a column with the chance of exceeding each
    price in `above`, and of falling short of each price in `below`. A scenario shows its
    effect, and then only the nominal table.
    """
    averaged = "averaged an estimated" if forecast.months_estimated else "averaged"
    lines = [
        f"outlook for {forecast.target} as of {forecast.as_of:%Y-%m-%d}. It {averaged} "
        f"${forecast.history.iloc[-1]:.2f} {forecast.per} in {forecast.vintage}."
    ]
    nominal = _monthly_table(forecast, deflator=1.0, above=above, below=below)
    if isinstance(forecast, ScenarioForecast):
        lines += _effect_tables(forecast)
        # Its median is not quite its point forecast, and EIA's forecast has no shock.
        intervals = nominal.drop(columns=[_HEADINGS["q50"], _HEADINGS["eia"]], errors="ignore")
        lines += _format_table(intervals, title="Percentiles of the price with the shock")
        return "\n".join([*lines, "", *forecast.notes])
    if forecast.has_cpi:
        inflation = forecast.months["inflation"]
        real = _monthly_table(forecast, deflator=inflation, above=above, below=below)
        lines += _format_table(nominal, title="In nominal dollars, at mean inflation")
        lines += _format_table(real, title=f"In {forecast.vintage} dollars")
    else:
        lines += _format_table(nominal, title="In nominal dollars")
    if len(forecast.averages):
        averages = _price_columns(forecast.averages)
        lines += _format_table(averages, title="Calendar averages, in nominal dollars")
    if len(forecast.parts):
        parts = _parts_table(forecast.parts)
        lines += _format_table(parts, title="Why: the parts of the median, in nominal dollars")
    if len(forecast.changes):
        changes = _parts_table(forecast.changes)
        lines += _format_table(changes, title="Its change since the end of the month before")
    return "\n".join([*lines, "", *forecast.notes])


def _effect_tables(scenario: ScenarioForecast) -> list[str]:
    """The lines that compare the forecasts with and without a shock, by month and by period."""
    effect = round_to_cents(scenario.effect)
    table = effect[["without", "with", "dollars"]].rename(columns={"dollars": "effect"})
    table["68% interval"] = [f"{row.q16:.2f} to {row.q84:.2f}" for row in effect.itertuples()]
    table["in %"] = scenario.effect["percent"].round(1).add(0.0).map("{:+.1f}".format)
    by_month = table.iloc[: len(scenario.months)].rename_axis("month")
    title = "The forecast without and with the shock, in nominal dollars"
    lines = _format_table(_rows_at_horizons(by_month, _PRICE_HORIZONS), title=title)
    if len(scenario.averages):
        lines += _format_table(table.iloc[len(scenario.months) :], title="Calendar averages")
    return lines


def _price_columns(table: pd.DataFrame) -> pd.DataFrame:
    """The quantiles and the STEO's forecast under their printed headings, less empty columns."""
    return table[list(_HEADINGS)].dropna(axis=1, how="all").rename(columns=_HEADINGS)


def _monthly_table(
    forecast: HeadlineForecast,
    *,
    deflator: float | pd.Series,
    above: Sequence[float],
    below: Sequence[float],
) -> pd.DataFrame:
    """Tabulate the quantiles at selected horizons, and the chances of passing the given prices.

    Nominal prices are first divided by `deflator`, which is one number or one for each month.
    A chance is the share of the month's draws that are beyond the price.
    """
    table = _price_columns(forecast.months).div(deflator, axis=0)
    draws = forecast.draws.div(deflator, axis=0)  # (month, draw)
    for price in above:
        table[f"P(>{price:g})"] = (draws > price).mean(axis=1).map("{:.1%}".format)
    for price in below:
        table[f"P(<{price:g})"] = (draws < price).mean(axis=1).map("{:.1%}".format)
    return _rows_at_horizons(table, _PRICE_HORIZONS)


def _parts_table(parts: pd.DataFrame) -> pd.DataFrame:
    """Tabulate dollars by part at selected horizons, with a total, less parts that are all 0.00."""
    is_visible = parts.abs().max() >= HALF_A_CENT
    table = parts.loc[:, is_visible].assign(total=parts.sum(axis=1))
    table = round_to_cents(_rows_at_horizons(table, _PARTS_HORIZONS))
    return table.rename(columns={name: part.label for name, part in PARTS.items()})


def _rows_at_horizons(table: pd.DataFrame, horizons: Sequence[int]) -> pd.DataFrame:
    """Select rows by horizon, where the first row is 1. A horizon past the end gives the last."""
    positions = {min(horizon, len(table)) - 1 for horizon in horizons}
    return table.iloc[sorted(positions)]


def _format_table(table: pd.DataFrame, *, title: str) -> list[str]:
    """The lines that print a table to two decimals, after a blank line and its title."""
    body = table.reset_index().to_string(
        index=False, float_format="{:.2f}".format, col_space=8, na_rep=""
    )
    return ["", title, *(line.rstrip() for line in body.splitlines())]
