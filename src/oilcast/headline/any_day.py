"""`outlook`, carried from the end of a month to any day after it.

A share f of the months has passed since the vintage, so month h is h - f months away. It starts
from the last price, and takes the signals and the variance of that distance. In the current month
only the days still to come are uncertain.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Indices, Vector
from oilcast.common.months import Month
from oilcast.data.calendars import days_left
from oilcast.data.vintage import Vintage
from oilcast.headline import model as outlook
from oilcast.headline.day import Day
from oilcast.headline.model import Outlook, Rule, t_quantiles
from oilcast.models.base import market_of
from oilcast.models.compute import random_stream, visible
from oilcast.models.direct import steps

LAST_PRICE, SO_FAR, INFLATION = "last_price", "month_so_far", "inflation"
PARTS = (
    LAST_PRICE,
    SO_FAR,
    INFLATION,
    outlook.FUTURES,
    outlook.EIA,
    outlook.RAW_MATERIALS,
    outlook.MARKET,
)
_HALF_LIFE_DAYS, _MEMORY_DAYS = 15, 7500


@dataclass(frozen=True)
class Paths:
    """Monthly mean prices in dollars of their own month, for the months after the vintage."""

    draws: pd.DataFrame  # month by draw
    parts: pd.DataFrame  # month by part; a row sums to the median
    cpi: pd.Series  # as expected


def forecast_day(model: Outlook, day: Day, target: str, seed: int) -> Paths:
    """With no price after the vintage's month, these are the draws of that vintage's fit."""
    vintage, rng = visible(model, day.vintage), random_stream(seed, model.name, day.vintage.month)
    ranks, market = model.ranks(rng), model.market_signal(vintage, rng)
    spot, horizons = market_of(model, target) or target, model.horizons
    passed, rate = _months_passed(day, spot), np.log1p(vintage.expected_inflation()[0])
    if day.prices.empty:
        rule = model.rule(vintage, target, market)
    else:
        rule = _carried(model, day, target, market, passed)
    last = np.exp(rule.start + passed * rate) * vintage["cpi"][-1]
    moves = pd.DataFrame({INFLATION: (steps(horizons) - passed).clip(0) * rate} | rule.signals)
    change = moves.sum(axis=1).to_numpy()
    draws = last * np.exp(change + rule.spread * t_quantiles(model.draws)[ranks])
    # Log changes become dollars in proportion, so that the parts add up.
    parts = moves.mul(last * special.exprel(change), axis=0).assign(**{LAST_PRICE: last})
    parts = parts.reindex(columns=list(PARTS), fill_value=0.0)
    months = pd.period_range(vintage.month + 1, periods=horizons, name="month")
    if not day.prices.empty:
        for h, month in enumerate(months[months <= Month(day.prices.index[-1], "M")]):
            draws[:, h], parts.iloc[h] = _partly_known(day, spot, month, parts.iloc[h], ranks[:, h])
            if target != spot:
                draws[:, h] *= np.exp(_ratio_errors(vintage, target, spot, model.draws, rng))
    cpi = vintage["cpi"][-1] * (1 + vintage.expected_inflation(horizons))
    return Paths(pd.DataFrame(draws.T, months), parts.set_axis(months), pd.Series(cpi, months))


def _months_passed(day: Day, spot: str) -> float:
    if day.prices.empty:
        return 0.0
    priced = day.prices.index[-1]
    done, left = len(day.prices[priced.replace(day=1) :]), days_left(spot, priced)
    return float((Month(priced, "M") - day.vintage.month).n - 1 + done / (done + left))


def _carried(model: Outlook, day: Day, target: str, market: Vector, passed: float) -> Rule:
    vintage, positive = visible(model, day.vintage), day.prices[day.prices > 0]
    since = np.log(positive).diff()[vintage.month.end_time :].to_numpy()
    rule, horizons = model.rule(vintage, target, market, since), model.horizons
    signals, inflation = dict(rule.signals), vintage.expected_inflation(horizons)
    if day.curve is not None:
        signals.pop(outlook.EIA, None)
        signals[outlook.FUTURES] = outlook.phased_in(
            outlook.held_flat(day.curve, horizons) - inflation
        )

    def nearer(values: Vector) -> Vector:
        return np.interp(steps(horizons) - passed, np.arange(horizons + 1), [0, *values])

    # A target without daily prices keeps its last ratio to the crude that it follows.
    spot = vintage[str(market_of(model, target))]
    real = vintage[f"real_{target}"][-1] * day.prices.iloc[-1] / spot[-1]
    start = np.log(real) - passed * np.log1p(inflation[0])
    signals = {name: nearer(values) for name, values in signals.items()}
    return Rule(start, signals, start + sum(signals.values()), np.sqrt(nearer(rule.spread**2)))


def _partly_known(
    day: Day, spot: str, month: Month, parts: pd.Series, ranks: Indices
) -> tuple[Vector, pd.Series]:
    """The draws and parts of a month that has prices. `parts` are those of its remaining days."""
    last, seen = parts[LAST_PRICE], day.prices[month.start_time : month.end_time]
    is_current = Month(day.prices.index[-1], "M") == month
    left = days_left(spot, seen.index[-1]) if is_current else 0
    to_come, so_far = left / (left + len(seen)), seen.mean() * last / day.prices.iloc[-1]
    rest = parts.sum() * np.exp(remaining_moves(day.prices, left, (ranks + 0.5) / len(ranks)))
    parts = to_come * parts
    parts[[LAST_PRICE, SO_FAR]] = last, (1 - to_come) * (so_far - last)
    return (1 - to_come) * so_far + to_come * rest, parts


def remaining_moves(prices: pd.Series, days: int, probabilities: Vector) -> Vector:
    """Quantiles of the log mean of the next prices over the last.

    They are those of all past moves over as many days, either way, each relative to the
    volatility of its time.
    """
    if not days:
        return np.zeros(len(probabilities))
    past = prices[prices > 0].iloc[-_MEMORY_DAYS:]
    variance = (np.log(past).diff() ** 2).ewm(halflife=_HALF_LIFE_DAYS, min_periods=20).mean()
    volatility = np.sqrt(variance + 1e-12)
    sizes = (np.log(past.rolling(days).mean().shift(-days) / past).abs() / volatility).dropna()
    sides = 2 * probabilities - 1
    return np.asarray(np.sign(sides) * np.quantile(sizes, np.abs(sides)) * volatility.iloc[-1])


def _ratio_errors(vintage: Vintage, target: str, spot: str, draws: int, rng: Generator) -> Vector:
    """A price stays uncertain when its crude's is known, by how far their ratio moves meanwhile."""
    late = vintage.nowcast_months.get(target, vintage.nowcast_months.get(f"real_{target}", 0))
    price, crude = np.log(vintage.matrix(f"real_{target}", f"real_{spot}")).T
    ratio = (price - crude)[: len(price) - late][-360:]
    miss = np.abs(ratio[late + 1 :] - ratio[: -late - 1]).mean()
    return np.asarray(miss / outlook.mean_miss() * rng.permutation(t_quantiles(draws)))
