"""The headline forecast, carried from the end of a month to any day after it.

If f months have passed since the vintage, month h is h - f months away. Its forecast starts from
the last daily price, and takes the signals and the variance that belong to that distance.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Indices, Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.headline.current_month import (
    LEAST_PRICES,
    MonthInProgress,
    draw_ratio_errors,
    recent_variance,
    remaining_moves,
)
from oilcast.headline.day import Day
from oilcast.headline.model import Outlook, build_signals
from oilcast.headline.parts import INFLATION, check_parts_add_up, split_into_dollars
from oilcast.headline.rule import Rule, build_rule, volatility_source
from oilcast.headline.signals import SignalInputs
from oilcast.headline.uncertainty import t_quantiles
from oilcast.headline.unseen_days import daily_moves, usual_daily_variance
from oilcast.models.compute import random_stream, visible_data
from oilcast.models.direct import horizon_numbers
from oilcast.models.readiness import Cause, explain, find_obstacle


@dataclass(frozen=True)
class PricePaths:
    """Monthly mean prices in nominal dollars, with a row for each month after the day's origin."""

    draws: pd.DataFrame
    """A column for each simulated path."""
    parts: pd.DataFrame
    """A column for each part. A row adds up to that month's median."""
    cpi: pd.Series
    """The CPI that is expected in each month."""


def forecast_on_day(model: Outlook, day: Day, target: str) -> PricePaths:
    """Simulate a target's nominal price from what was known on a day.

    With no daily price after the vintage's month, the draws are those of that vintage's fit for
    the config's first seed. Raises InputError if the data cannot support a forecast.
    """
    _refuse_unusable_data(model, day, target)
    vintage = visible_data(model, day.vintage)
    rng = random_stream(model.config.seeds[0], model.name, vintage.month)
    ranks = model.draw_ranks(rng)
    inputs = SignalInputs(vintage, model.config, model.horizons)
    months_passed = _months_passed(day)
    if day.prices.empty:
        rule = build_rule(model, vintage, target, build_signals(inputs))
    else:
        rule = _rule_on_day(model, inputs, day, target, months_passed)

    # From real to nominal prices, at the mean rate of inflation.
    log_inflation = np.log1p(vintage.expected_inflation()[0])
    last_price = np.exp(rule.log_start + months_passed * log_inflation) * vintage["cpi"][-1]
    months_away = (horizon_numbers(model.horizons) - months_passed).clip(0)
    log_changes = pd.DataFrame({INFLATION: months_away * log_inflation} | rule.signals)
    total_change = log_changes.sum(axis=1, skipna=False).to_numpy()

    months = pd.period_range(day.origin + 1, periods=model.horizons, name="month")
    draws = last_price * np.exp(total_change + rule.scale * t_quantiles(model.draws)[ranks])
    median = np.exp(np.median(np.log(draws), axis=0))
    parts = split_into_dollars(last_price, log_changes).set_axis(months)

    # In a month that has begun, the forecast so far applies only to the days to come.
    for h, month in enumerate(day.months_begun):
        begun = MonthInProgress.on(day, month, last_price=last_price)
        draws[:, h] = _draw_monthly_mean(day, begun, parts.iloc[h].sum(), ranks=ranks[:, h])
        median[h] = begun.monthly_mean(median[h])
        parts.iloc[h] = begun.monthly_parts(parts.iloc[h])
        if target != day.source:
            errors = draw_ratio_errors(
                vintage,
                target,
                day.source,
                months_skipped=day.months_skipped,
                draws=model.draws,
                rng=rng,
            )
            # The rule's scale does not cover the ratio's drift over months that were skipped.
            affected = slice(h, None if day.months_skipped else h + 1)
            draws[:, affected] *= np.exp(errors)[:, None]

    check_parts_add_up(parts, median)
    inflation = vintage.expected_inflation(day.months_skipped + model.horizons)
    cpi = vintage["cpi"][-1] * (1 + inflation[day.months_skipped :])
    return PricePaths(draws=pd.DataFrame(draws.T, months), parts=parts, cpi=pd.Series(cpi, months))


def _draw_monthly_mean(
    day: Day, begun: MonthInProgress, median_to_come: float, *, ranks: Indices
) -> Vector:
    """Draws of the mean price of a month that has begun, in the order of their `ranks`.

    They come from past moves of the daily price. If those are too few, or a gap hides recent ones,
    they come from a random walk with the usual variance, or the recent one if that is larger.
    """
    if len(day.prices) >= LEAST_PRICES and not day.gaps:
        probabilities = (ranks + 0.5) / len(ranks)
        moves = remaining_moves(day.prices, begun.days_to_come, probabilities)
        return begun.monthly_mean(median_to_come * np.exp(moves))
    variance = max(usual_daily_variance(day.vintage[day.source]), recent_variance(_moves(day)))
    errors = begun.random_walk_errors(variance, t_quantiles(len(ranks))[ranks])
    return begun.monthly_mean(np.full(len(ranks), median_to_come)) * np.exp(errors)


def _moves(day: Day) -> pd.Series:
    """The log changes of the day's daily prices, with a size assumed for the days in gaps."""
    usual_variance = usual_daily_variance(day.vintage[day.source])
    return daily_moves(day.prices, day.gaps, usual_variance=usual_variance)


def _refuse_unusable_data(model: Outlook, day: Day, target: str) -> None:
    """Raise InputError unless the model can run, and has this target's price in dollars."""
    for name in model.reads:
        day.assembly.raise_if_refused(name)
    real_price = f"real_{target}"
    if real_price not in day.vintage:
        is_only_real = real_price in day.assembly.vintage
        lacking = "cpi" if is_only_real else real_price
        raise InputError(f"{day.assembly.why_missing(lacking)}, so there is no dollar price")
    if obstacle := find_obstacle(model, day.vintage, also_needs=[real_price]):
        reason = explain(obstacle, model, day.vintage, day.assembly)
        if obstacle.cause is Cause.TOO_FEW_MONTHS:
            reason = f"{day.date:%Y-%m-%d} is too early: {reason}"
        raise InputError(reason)


def _months_passed(day: Day) -> float:
    """Months from the end of the day's origin to the last daily price.

    The month of that price counts by the share of its trading days that have passed.
    """
    if day.prices.empty:
        return 0.0
    month = Month(day.prices.index[-1], "M")
    current = MonthInProgress.on(day, month, last_price=day.prices.iloc[-1])
    share_done = (current.days - current.days_to_come) / current.days
    whole_months = (month - day.origin).n - 1
    return float(whole_months + share_done)


def _rule_on_day(
    model: Outlook, inputs: SignalInputs, day: Day, target: str, months_passed: float
) -> Rule:
    """The vintage's rule, restarted from the last daily price and moved `months_passed` nearer."""
    vintage = inputs.vintage
    moves_since = _moves(day)[vintage.month.end_time :].to_numpy()
    updates_volatility = (
        len(moves_since) and volatility_source(model, vintage, target) == day.source
    )
    rule = build_rule(
        model,
        vintage,
        target,
        build_signals(inputs),
        daily_moves_since=moves_since if updates_volatility else None,
    )

    # A target without daily prices keeps its last ratio to the crude that it follows.
    source_mean = vintage[day.source][-1]
    price_over_old_cpi = vintage[f"real_{target}"][-1] * day.prices.iloc[-1] / source_mean
    inflation_since = months_passed * np.log1p(vintage.expected_inflation()[0])
    log_start = np.log(price_over_old_cpi) - inflation_since

    signals = {name: _move_nearer(values, months_passed) for name, values in rule.signals.items()}
    variance = _move_nearer(rule.scale**2, months_passed)
    return Rule(
        log_start=log_start,
        signals=signals,
        log_median=log_start + sum(signals.values()),
        scale=np.sqrt(variance),
    )


def _move_nearer(by_horizon: Vector, months: float) -> Vector:
    """Each horizon's value at that horizon less `months`, interpolated linearly.

    `by_horizon` starts at horizon 1. The value at horizon 0 and before is zero.
    """
    horizons = horizon_numbers(len(by_horizon))
    return np.interp(horizons - months, [0, *horizons], [0, *by_horizon])
