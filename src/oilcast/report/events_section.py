"""The section on forecasts of extreme prices, and on trading futures by the forecasts."""

import pandas as pd

from oilcast.report.chart import BY_CELL, BY_MODEL, Chart, Layer, Section
from oilcast.report.results import Results


def events_section(results: Results, rows: pd.DataFrame) -> Section:
    """Build the section on extreme prices and trading. `rows` come from `backtest_rows`."""
    charts = [
        _extreme_price_chart(rows, side="high", percentile="95th"),
        _extreme_price_chart(rows, side="low", percentile="5th"),
        _event_scores_table(results.tables["events"]),
        _trading_returns_chart(results.tables["trading_paths"]),
        _trading_table(results.tables["trading"]),
    ]
    findings = _extreme_price_findings(results)
    if results.tables["trading"].empty:
        findings.append(
            "The futures strategy needs daily or monthly futures prices in the data folder."
        )
    return Section("Extreme prices and trading", charts=charts, findings=findings)


def _extreme_price_findings(results: Results) -> list[str]:
    """One sentence on the leading forecast's chances of an extreme price, if it gives them."""
    forecast = results.forecasts.sel(
        model=results.leading["model"],
        target=results.leading["target"],
        horizon=results.leading["horizon"],
        vintage=results.newest_vintage.start_time,
    )
    if forecast["chance_high"].isnull():
        return []
    month = results.newest_vintage + int(forecast["horizon"])
    high_price = forecast["high"] * results.dollars.factor
    low_price = forecast["low"] * results.dollars.factor
    return [
        f"In {month}, {results.leading_target.title} has a chance of "
        f"{forecast['chance_high']:.0%} of being above {high_price:.2f}, and of "
        f"{forecast['chance_low']:.0%} of being below {low_price:.2f} ({results.dollars.unit}). "
        "Those are the 95th and 5th percentiles of the last two years."
    ]


def _extreme_price_chart(rows: pd.DataFrame, *, side: str, percentile: str) -> Chart:
    """Plot the forecast chance of a "high" or a "low" price, and dot the months that had one."""
    return Chart(
        f"chance_{side}",
        title=f"Chance of an extremely {side} price",
        caption=f"Dots mark months when the price did pass the {percentile} percentile of the two "
        "years before the forecast.",
        data=rows,
        select=BY_MODEL,
        x="month",
        layers=(
            Layer("line", f"chance_{side}", label="forecast chance"),
            Layer("points", f"was_{side}", label="it happened", ink=True),
        ),
        x_label="month forecast",
        y_label="probability",
    )


def _event_scores_table(event_scores: pd.DataFrame) -> Chart:
    return Chart(
        "event_scores",
        title="Scores of those chances",
        caption="A Kuipers score or a bet above zero shows skill; a lower Brier score is better.",
        data=event_scores,
        select=BY_MODEL,
        headings={
            "event": "Event",
            "frequency": "Frequency",
            "hit_rate": "Hit rate",
            "kuipers": "Kuipers",
            "symmetric_bet": "Symmetric bet",
            "asymmetric_bet": "Asymmetric bet",
            "brier": "Brier",
            "note": "Note",
        },
    )


def _trading_returns_chart(trading_paths: pd.DataFrame) -> Chart:
    return Chart(
        "trading",
        title="Futures returns from following each model",
        caption="The sum of monthly excess returns on all positions, before costs. An origin "
        "with daily prices has about twenty times as many as one with monthly means.",
        data=trading_paths,
        select=(*BY_CELL, "threshold"),
        x="vintage",
        layers=(Layer("line", "cumulative_return"),),
        x_label="vintage",
        y_label="summed monthly returns",
        colour="model",
        reference=0,
    )


def _trading_table(trading: pd.DataFrame) -> Chart:
    """Tabulate the futures strategy's results, without the rows that are for no single horizon."""
    horizons = pd.to_numeric(trading["horizon"], errors="coerce")
    return Chart(
        "trades",
        title="The futures strategy",
        caption="A higher threshold trades only when the market is further out in the forecast. "
        "A rate needs positions at ten origins or more.",
        data=trading.assign(horizon=horizons).dropna(subset="horizon"),
        select=(*BY_CELL, "threshold"),
        headings={
            "model": "Model",
            "threshold": "Threshold",
            "trades": "Positions",
            "origins": "Origins",
            "origins_on_monthly_means": "Of them on monthly mean prices",
            "hit_rate": "Hit rate",
            "loss_probability": "Share of losses",
            "cumulative_return": "Sum of returns",
        },
    )
