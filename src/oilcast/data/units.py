"""Whether a series is in its unit and on one base, as far as ranges, jumps and other prices show.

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
    lowest: float = 0.0
    highest: float = np.inf
    jump: float = np.inf  # the largest factor from one month to the next
    from_spot: float = np.inf  # the largest factor between it and the spot price
    per_barrel: float = 1.0
    in_dollars: bool = False


_PRICE = Limits(0.9, 900, jump=5, from_spot=3.5, in_dollars=True)
_PRODUCT = Limits(0.03, 25, jump=4, from_spot=4, per_barrel=GALLONS_PER_BARREL, in_dollars=True)
_OWN = Limits(-np.inf, jump=10)  # All that can be said of a user's own price.
_LIMITS = {
    "gasoline": _PRODUCT,
    "heating_oil": _PRODUCT,
    "real_rac": Limits(jump=5),
    "cpi": Limits(jump=1.12),
    "production": Limits(20_000, 200_000, jump=1.3),
    "us_crude_stocks": Limits(100, 3000, jump=1.3),
    "us_petroleum_stocks": Limits(400, 5000, jump=1.3),
    "oecd_petroleum_stocks": Limits(1000, 10_000, jump=1.3),
    "raw_materials": Limits(jump=1.6),
    "us_ip": Limits(jump=1.25),
    "canada_ip": Limits(jump=1.3),
    "crude_ppi": Limits(jump=4),
    "freight": Limits(jump=6),
    "rea": Limits(-500, 500),
    "production_growth": Limits(-30, 30),
    "inventory_change": Limits(-1000, 1000),
    "wti_volatility": Limits(0, 0.6),
    "brent_volatility": Limits(0, 0.6),
}
_CAUSES = {
    100: "in cents",
    1000: "in a unit a thousand times off",
    GALLONS_PER_BARREL: "per gallon where it should be per barrel, or the reverse",
    7.3: "per tonne",
}
_DAILY_FROM_SPOT = 6


def _remedy(name: str) -> str:
    return f"If it is right, set vouch_for=[{family(name)}]"


def limits_of(name: str) -> Limits:
    return _LIMITS.get(name, _PRICE) if name in SERIES else _OWN


def _cause(factor: float, name: str) -> str:
    size = max(factor, 1 / factor)
    if name in SERIES and SERIES[name].link == "ratio":
        return "its base year may have changed"
    near = min(_CAUSES, key=lambda known: abs(np.log(size / known)))
    return f"it may be {_CAUSES[near]}" if 0.6 < size / near < 1.6 else "its unit may be another"


def validation_error(
    name: str, traits: Series, history: History, spot: History | None = None
) -> str | None:
    """Why a monthly series cannot be believed, if so. `spot` is a price that is not in doubt."""
    limits, values, found = limits_of(name), history.values, None
    if history.fault:
        return f"{history.place}: {history.fault}. {_remedy(name)}"
    known = np.flatnonzero(np.isfinite(values))
    if traits.positive:
        steps = (values[known[1:]] / values[known[:-1]])[:, None] ** [1, -1]
        if (jumps := (steps.max(axis=1, initial=0) > limits.jump) & (np.diff(known) <= 3)).any():
            i, factor = known[1:][jumps][0], steps[jumps][0, 0]
            found = i, f"jumps by a factor of {factor:.3g}", _cause(factor, name)
    if not found and spot is not None and np.isfinite(limits.from_spot):
        months = np.arange(max(history.start, spot.start), min(history.end, spot.end) + 1)
        ratios = (
            limits.per_barrel * values[months - history.start] / spot.values[months - spot.start]
        )
        if (far := (ratios > limits.from_spot) | (ratios < 1 / limits.from_spot)).any():
            i, factor = months[far][0] - history.start, ratios[far][0]
            found = (
                i,
                f"is {factor:.3g} times the spot price, by the barrel",
                _cause(np.median(ratios[far]), name),
            )
    if not found and (outside := (values < limits.lowest) | (values > limits.highest)).any():
        i, usual = int(outside.argmax()), f"{limits.lowest:g} to {limits.highest:g}"
        cause = (
            "it may be in cents"
            if limits.in_dollars and values[i] > limits.highest
            else "its unit may be another"
        )
        found = i, f"is {values[i]:g}, outside {usual} {traits.unit},", cause
    if not found:
        return None
    month = month_at(history.start + int(found[0]))
    return f"{history.place}: {name} {found[1]} in {month}; {found[2]}. {_remedy(name)}"


def daily_validation_error(
    name: str, prices: pd.Series, monthly_spot: History | None
) -> tuple[pd.Timestamp, str] | None:
    """The first day that is far from its month's spot price, or from the last known, and why."""
    if monthly_spot is None or not np.isfinite(limits_of(name).from_spot):
        return None
    prices = prices[prices > 0]
    months = prices.index.to_period("M").asi8 - monthly_spot.start
    spot = monthly_spot.values.take(months, mode="clip")
    ratios = (limits_of(name).per_barrel * prices / spot)[
        (months >= 0) & (months < len(monthly_spot.values) + 12)
    ]
    far = ratios[(ratios > _DAILY_FROM_SPOT) | (ratios < 1 / _DAILY_FROM_SPOT)]
    if far.empty:
        return None
    said = f"{name} is {far.iloc[0]:.3g} times the monthly spot price on {far.index[0]:%Y-%m-%d}"
    return far.index[0], f"{said}; {_cause(far.iloc[0], name)}. {_remedy(name)}"
