"""Whether a series is in its unit and on one base, as far as levels, jumps and other prices show.

The limits leave room for every real shock: 1974-01, 1990-08, 2008, 2020-04 and 2026-03.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.months import month_at
from oilcast.data.catalogue import SERIES, Series, family
from oilcast.data.market import GALLONS_PER_BARREL
from oilcast.data.series_releases import History


class Limits(NamedTuple):
    """What is plausible for a series, in the catalogue's unit."""

    lowest: float = 0.0
    highest: float = np.inf
    jump: float = np.inf  # the largest factor from one month to the next
    from_spot: float = np.inf  # the largest factor between it and the spot price
    per_barrel: float = 1.0  # the factor that turns it into a price per barrel
    in_dollars: bool = False


class ImplausibleDay(NamedTuple):
    day: pd.Timestamp
    message: str


class _Violation(NamedTuple):
    """The first month in which a series breaks one of its limits."""

    position: int  # in the series' values
    symptom: str  # such as "jumps by a factor of 100"
    likely_cause: str  # such as "it may be in cents"


_CRUDE_PRICE = Limits(lowest=0.9, highest=900, jump=5, from_spot=3.5, in_dollars=True)
_PRODUCT_PRICE = Limits(
    lowest=0.03, highest=25, jump=4, from_spot=4, per_barrel=GALLONS_PER_BARREL, in_dollars=True
)
_OWN_SERIES = Limits(lowest=-np.inf, jump=10)  # All that can be said of a user's own price.
_VOLATILITY = Limits(lowest=0, highest=0.6)
_LIMITS = {
    "gasoline": _PRODUCT_PRICE,
    "heating_oil": _PRODUCT_PRICE,
    "gasoline_month_end": _PRODUCT_PRICE,
    "heating_oil_month_end": _PRODUCT_PRICE,
    "real_rac": Limits(jump=5),
    "cpi": Limits(jump=1.12),
    "production": Limits(lowest=20_000, highest=200_000, jump=1.3),
    "us_crude_stocks": Limits(lowest=100, highest=3000, jump=1.3),
    "us_petroleum_stocks": Limits(lowest=400, highest=5000, jump=1.3),
    "oecd_petroleum_stocks": Limits(lowest=1000, highest=10_000, jump=1.3),
    "raw_materials": Limits(jump=1.6),
    "us_ip": Limits(jump=1.25),
    "canada_ip": Limits(jump=1.3),
    "crude_ppi": Limits(jump=4),
    "freight": Limits(jump=6),
    "rea": Limits(lowest=-500, highest=500),
    "production_growth": Limits(lowest=-30, highest=30),
    "inventory_change": Limits(lowest=-1000, highest=1000),
    "wti_volatility": _VOLATILITY,
    "brent_volatility": _VOLATILITY,
    "gasoline_volatility": _VOLATILITY,
    "heating_oil_volatility": _VOLATILITY,
}
# Common mistakes of unit, by the factor that each makes.
_MISTAKES = {
    100: "in cents",
    1000: "in a unit a thousand times off",
    GALLONS_PER_BARREL: "per gallon where it should be per barrel, or the reverse",
    7.3: "per tonne",
}
# A factor points to one of those mistakes if it is between these multiples of the mistake's own.
_LOWEST_MATCH = 0.6
_HIGHEST_MATCH = 1.6
_UNKNOWN_MISTAKE = "its unit may be another"
_MAX_JUMP_MONTHS = 3  # Across a longer gap, a large change may be real.
_DAILY_FROM_SPOT = 6  # A day's price strays further from the monthly spot than a month's does.
_OWN_DAILY_JUMP = 30
_SPOT_VALID_MONTHS = 12  # how long the last monthly spot price serves for later days


def limits_of(name: str) -> Limits:
    """Return a series' limits. Any series of the catalogue that is not listed is a crude price."""
    if name not in SERIES:
        return _OWN_SERIES
    return _LIMITS.get(name, _CRUDE_PRICE)


def validation_error(
    name: str, traits: Series, history: History, *, spot: History | None = None
) -> str | None:
    """Return a message on why a monthly series cannot be believed, or None if it passes.

    It is checked for jumps, then against `spot` (a spot price that has passed), then for levels.
    """
    if history.fault:
        return f"{history.place}: {history.fault}. {_remedy(name)}"
    violation = _first_jump(name, history) if traits.positive else None
    if violation is None and spot is not None:
        violation = _first_far_from_spot(name, history, spot)
    if violation is None:
        violation = _first_outside_limits(name, history, unit=traits.unit)
    if violation is None:
        return None
    month = month_at(history.start + violation.position)
    return (
        f"{history.place}: {name} {violation.symptom} in {month}; {violation.likely_cause}. "
        f"{_remedy(name)}"
    )


def first_implausible_day(
    name: str, prices: pd.Series, monthly_spot: History
) -> ImplausibleDay | None:
    """Find the first day whose price is too far from its month's spot price, if there is one.

    Days in the year after `monthly_spot` ends are compared with its last value. Other days outside
    it, prices that are not positive, and series that do not track the spot price are not checked.
    """
    limits = limits_of(name)
    if not np.isfinite(limits.from_spot):
        return None
    prices = prices[prices > 0]
    positions = prices.index.to_period("M").asi8 - monthly_spot.start
    spot_prices = monthly_spot.values.take(positions, mode="clip")
    has_spot = (positions >= 0) & (positions < len(monthly_spot.values) + _SPOT_VALID_MONTHS)
    ratios = (limits.per_barrel * prices / spot_prices)[has_spot]
    too_far = ratios[(ratios > _DAILY_FROM_SPOT) | (ratios < 1 / _DAILY_FROM_SPOT)]
    if too_far.empty:
        return None
    day = too_far.index[0]
    ratio = too_far.iloc[0]
    message = (
        f"{name} is {ratio:.3g} times the monthly spot price on {day:%Y-%m-%d}; "
        f"{_likely_cause(name, ratio)}. {_remedy(name)}"
    )
    return ImplausibleDay(day, message)


def first_daily_jump(name: str, prices: pd.Series) -> ImplausibleDay | None:
    """Find the first day on which a user's own price jumps so far that its unit must differ.

    Prices of gas and power do spike for days, so the limit is wider than that for a month.
    """
    growth = (prices / prices.shift()).dropna()
    jumps = growth[np.maximum(growth, 1 / growth) > _OWN_DAILY_JUMP]
    if jumps.empty:
        return None
    day = jumps.index[0]
    message = (
        f"{name} jumps by a factor of {jumps.iloc[0]:.3g} on {day:%Y-%m-%d}; "
        f"{_likely_cause(name, jumps.iloc[0])}. {_remedy(name)}"
    )
    return ImplausibleDay(day, message)


def _first_jump(name: str, history: History) -> _Violation | None:
    """Find the first value that is too large a factor above or below the known value before it."""
    known = np.flatnonzero(np.isfinite(history.values))
    growth = history.values[known[1:]] / history.values[known[:-1]]
    is_large = np.maximum(growth, 1 / growth) > limits_of(name).jump
    is_jump = is_large & (np.diff(known) <= _MAX_JUMP_MONTHS)
    if not is_jump.any():
        return None
    step = is_jump.argmax()
    return _Violation(
        position=int(known[step + 1]),
        symptom=f"jumps by a factor of {growth[step]:.3g}",
        likely_cause=_likely_cause(name, growth[step]),
    )


def _first_far_from_spot(name: str, history: History, spot: History) -> _Violation | None:
    """Find the first month in which a price per barrel is too many times the spot, or too few."""
    limits = limits_of(name)
    if not np.isfinite(limits.from_spot):
        return None
    shared_months = np.arange(max(history.start, spot.start), min(history.end, spot.end) + 1)
    positions = shared_months - history.start
    spot_prices = spot.values[shared_months - spot.start]
    ratios = limits.per_barrel * history.values[positions] / spot_prices
    is_far = (ratios > limits.from_spot) | (ratios < 1 / limits.from_spot)
    if not is_far.any():
        return None
    return _Violation(
        position=int(positions[is_far][0]),
        symptom=f"is {ratios[is_far][0]:.3g} times the spot price, by the barrel",
        likely_cause=_likely_cause(name, np.median(ratios[is_far])),
    )


def _first_outside_limits(name: str, history: History, *, unit: str) -> _Violation | None:
    """Find the first value below the series' lowest plausible level, or above its highest."""
    limits = limits_of(name)
    is_outside = (history.values < limits.lowest) | (history.values > limits.highest)
    if not is_outside.any():
        return None
    position = int(is_outside.argmax())
    value = history.values[position]
    may_be_cents = limits.in_dollars and value > limits.highest
    return _Violation(
        position=position,
        symptom=f"is {value:g}, outside {limits.lowest:g} to {limits.highest:g} {unit},",
        likely_cause="it may be in cents" if may_be_cents else _UNKNOWN_MISTAKE,
    )


def _likely_cause(name: str, factor: float) -> str:
    """Return a clause that names the mistake which would put a series off by about `factor`."""
    is_index = name in SERIES and SERIES[name].link == "ratio"
    if is_index:
        return "its base year may have changed"
    size = max(factor, 1 / factor)
    nearest = min(_MISTAKES, key=lambda known: abs(np.log(size / known)))
    if _LOWEST_MATCH < size / nearest < _HIGHEST_MATCH:
        return f"it may be {_MISTAKES[nearest]}"
    return _UNKNOWN_MISTAKE


def _remedy(name: str) -> str:
    """Return the sentence that tells a user how to exempt a series from validation."""
    return f"If it is right, set vouch_for=[{family(name)}]"
