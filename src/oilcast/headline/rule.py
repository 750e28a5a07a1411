"""The headline forecast's rule for one target, at the end of a vintage's month.

The signals' weights are fixed, since weights learnt in real time did worse in the design sample.
The scale is estimated inside the vintage, from the errors that the rule would have made before.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.data.vintage import Vintage
from oilcast.headline.signals import Signal
from oilcast.headline.uncertainty import ERROR_WINDOW_MONTHS, error_scale, expected_volatility
from oilcast.models.base import Model, market_of
from oilcast.models.benchmarks import MonthEnd, month_end_source
from oilcast.models.direct import future_values, last_months


@dataclass(frozen=True)
class Rule:
    """A forecast of one log real price: log_start + the sum of the signals + scale * a t shock.

    Each vector has one value for each horizon.
    """

    log_start: float
    """The log of the last real price."""
    signals: dict[str, Vector]
    """The log change due to each signal that has data, by the signal's name."""
    log_median: Vector
    scale: Vector


def build_rule(
    model: Model,
    vintage: Vintage,
    target: str,
    signals: Sequence[Signal],
    *,
    daily_moves_since: Vector | None = None,
) -> Rule:
    """Add the signals to the month's last price, and estimate the scale from a backtest.

    The backtest applies the signals that have a history at each past origin in the vintage.
    `daily_moves_since` are the daily log changes after the vintage's month, if any are known.
    A target that follows no crude gets no signal.
    """
    market = market_of(model, target)
    origins, outcomes = _origins_and_outcomes(model, vintage, target)
    months = len(origins)
    month_end_gap = _month_end_gap(model, vintage, target, months)

    past_changes = month_end_gap
    backtested: dict[str, Vector] = {}
    not_backtested: dict[str, Vector] = {}
    if market:
        # Rounding depends on the order of a sum. This order reproduces stored forecasts exactly.
        for signal in reversed(signals):
            history = signal.history(market, months)
            if history is not None:
                past_changes = past_changes + history
            current = signal.current(market)
            if current is not None:
                group = not_backtested if history is None else backtested
                group[signal.name] = current

    past_errors = outcomes - origins[:, None] - past_changes
    volatility = _volatility(model, vintage, target, months, daily_moves_since)
    backtested_change = sum(backtested.values(), month_end_gap[-1])
    return Rule(
        log_start=origins[-1] + month_end_gap[-1, 0],
        signals=backtested | not_backtested,
        log_median=origins[-1] + backtested_change + sum(not_backtested.values()),
        scale=error_scale(past_errors, volatility),
    )


def months_nowcast(vintage: Vintage, target: str) -> int:
    """How many of the target's last months are nowcasts, as they were not yet published."""
    counts = vintage.nowcast_months
    return counts.get(target, counts.get(f"real_{target}", 0))


def volatility_source(model: Model, vintage: Vintage, target: str) -> str | None:
    """The target if the vintage has its daily volatility, else its crude if it has that's."""
    names = (target, market_of(model, target))
    return next((name for name in names if f"{name}_volatility" in vintage), None)


def _origins_and_outcomes(model: Model, vintage: Vintage, target: str) -> tuple[Vector, Matrix]:
    """The log real prices that past forecasts would have started from, and those that followed.

    The first is shaped (origin,), and ends with today's. The second is shaped (origin, horizon),
    with NaN where the price is not yet published. They go back as far as month-end prices do,
    within the window of errors that count.
    """
    market = market_of(model, target)
    log_price = np.log(vintage[f"real_{target}"])
    origins = log_price
    published = log_price.copy()
    if lag := months_nowcast(vintage, target):
        published[-lag:] = np.nan
        crude = vintage.series.get(f"real_{market}", np.ones(len(log_price)))
        origins = _past_nowcasts(log_price, np.log(crude), lag)
    outcomes = future_values(published, model.horizons)

    source = month_end_source(model, vintage, target) or market
    month_end_count = len(vintage.series.get(f"{source}_month_end", log_price))
    if source != market and month_end_count < model.least_months():
        month_end_count = len(log_price)  # A few daily prices must not shorten a long history.
    months = min(max(month_end_count, model.least_months()), ERROR_WINDOW_MONTHS)
    return origins[-months:], outcomes[-months:]


def _past_nowcasts(log_price: Vector, log_crude: Vector, lag: int) -> Vector:
    """Each month's log price as it would have been nowcast, had it come out `lag` months late.

    A nowcast is the last published price plus the crude's growth since. Both series end in the
    same month. Months too early to have a nowcast keep their own price.
    """
    log_crude = log_crude[-len(log_price) :]
    crude_growth = log_crude[lag:] - log_crude[:-lag]
    last_published = log_price[-len(log_crude) : -lag]
    nowcasts = log_price.copy()
    first_nowcast = len(log_price) - len(crude_growth)
    nowcasts[first_nowcast:] = last_published + crude_growth
    # The vintage's own nowcast for today may be better informed, as by the STEO's estimates.
    if not np.isclose(nowcasts[-1], log_price[-1], rtol=0, atol=1e-9):
        nowcasts[-1] = log_price[-1]
    return nowcasts


def _month_end_gap(model: Model, vintage: Vintage, target: str, months: int) -> Matrix:
    """The log of each month's last price over its mean, shaped (origin, horizon).

    It is the same at every horizon, and zero where there is no month-end price.
    """
    gap = MonthEnd("month_end", model.config).log_changes(vintage, target)
    if gap is None:
        return np.zeros((months, model.horizons))
    return last_months(gap, months)


def _volatility(
    model: Model, vintage: Vintage, target: str, months: int, daily_moves_since: Vector | None
) -> Matrix:
    """Expected volatility from daily prices, or else from the target's monthly ones."""
    source = volatility_source(model, vintage, target)
    if source is None:
        monthly_changes = np.diff(np.log(vintage[f"real_{target}"]))
        return expected_volatility(monthly_changes, months=months, horizons=model.horizons)
    return expected_volatility(
        vintage[f"{source}_volatility"],
        months=months,
        horizons=model.horizons,
        daily_moves_since=daily_moves_since,
    )
