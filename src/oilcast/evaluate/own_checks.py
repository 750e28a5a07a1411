"""Validation of a user's table of forecasts: what would have to be guessed is refused.

The table's index says where each row came from, and every error names the first row at fault.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.data.read.dates import resolve_dates
from oilcast.data.read.notations import find_notation
from oilcast.data.read.spacing import Spacing
from oilcast.evaluate.own_headers import REQUIRED_COLUMNS, quantile_levels, standard_column_names

_KEY_COLUMNS = ["model", "vintage", "target", "horizon"]
_TEXT_COLUMNS = ("model", "target", "unit", "series")


class ValidForecasts(NamedTuple):
    """A user's forecasts with all key columns filled in, and the names of the columns of prices."""

    frame: pd.DataFrame
    price_columns: list[str]


def validate_forecasts(frame: pd.DataFrame, config: Config) -> ValidForecasts:
    """Check a user's forecasts, and return a copy with standard headers, types and defaults.

    A mistake raises an InputError, and a column that will not be used gives a warning.
    """
    if frame.empty:
        raise InputError("there are no forecasts to score")
    first_row = frame.index[0]
    frame = frame.set_axis(standard_column_names(frame.columns, place=first_row), axis=1)
    levels = quantile_levels(frame)
    price_columns = [name for name in ("point", "draw", *levels) if name in frame]
    if not price_columns or "vintage" not in frame or "horizon" not in frame:
        raise InputError(f"{first_row}: forecasts need {REQUIRED_COLUMNS}")

    frame = _with_text_columns(frame, default_target=config.targets[0])
    _refuse_rows(frame["model"] == "", "the model has no name")
    _refuse_rows(
        ~frame["target"].isin(config.targets),
        f"the target must be one of `targets` ({', '.join(config.targets)}); "
        "leave other series out",
    )
    frame["vintage"] = _parse_vintages(frame["vintage"])
    _check_unit_names(frame)

    for name in ("horizon", *price_columns):
        numbers = pd.to_numeric(frame[name], errors="coerce")
        _refuse_rows(numbers.isna() & frame[name].notna(), f"{name} is not a number")
        frame[name] = numbers.astype(float)
    _refuse_rows(
        ~frame["horizon"].isin(range(1, config.horizons + 1)),
        f"the horizon must be a whole number from 1 to {config.horizons}, the config's `horizons`",
    )
    _check_prices(frame[price_columns], levels)
    _check_one_forecast_per_key(frame, levels)
    _check_quantiles_give_density(frame, levels)

    frame = _without_redundant_month(frame.astype({"horizon": int}))
    used_columns = {*_KEY_COLUMNS, *_TEXT_COLUMNS, *price_columns}
    unused_columns = [name for name in frame if name not in used_columns]
    if unused_columns:
        warnings.warn(f"these columns are not used: {', '.join(unused_columns)}", stacklevel=2)
    return ValidForecasts(frame, price_columns)


def _refuse_rows(is_wrong: pd.Series, cause: str) -> None:
    """Raise an InputError that names the first row marked in `is_wrong`, if any is."""
    if is_wrong.any():
        raise InputError(f"{is_wrong.idxmax()}: {cause}")


def _with_text_columns(frame: pd.DataFrame, *, default_target: str) -> pd.DataFrame:
    """Return a copy in which `model`, `target` and `unit` are tidied text, with defaults if absent.

    `oilcast.forecast` gives a fit to a table a column `series` in place of `target`. There,
    `real_wti` means the target `wti` in real prices, and `wti` means it in nominal dollars.
    """
    given = {}
    for name in _TEXT_COLUMNS:
        if name in frame:
            given[name] = frame[name].fillna("").astype(str).str.strip()
    if "series" in given and "target" not in given:
        series = given["series"].str.lower()
        given["target"] = series.str.removeprefix("real_")
        if "unit" not in given:
            units = np.where(series == given["target"], "nominal", "real")
            given["unit"] = pd.Series(units, index=frame.index)
    defaults = {"model": "own", "target": default_target, "unit": "real"}
    frame = frame.assign(**(defaults | given))
    return frame.assign(target=frame["target"].str.lower(), unit=frame["unit"].str.lower())


def _parse_vintages(vintages: pd.Series) -> pd.PeriodIndex:
    """Convert a column of dates or text to months, refusing any that is missing or is no month."""
    _refuse_rows(vintages.isna(), "the row has no vintage")
    distinct = vintages.drop_duplicates()
    notation = find_notation(list(distinct))
    names_months = notation.unit in (None, Spacing.MONTHLY)
    candidates = []
    for place, vintage in distinct.items():
        dates = notation.read(vintage) if names_months else None
        if dates is None:
            raise InputError(
                f"{place}: the vintage {str(vintage)!r} is not a month such as 2018-05"
            )
        candidates.append(dates)
    days = resolve_dates(candidates, place=lambda index: str(distinct.index[index]))
    day_of_vintage = dict(zip(distinct, days, strict=True))
    return pd.DatetimeIndex([day_of_vintage[vintage] for vintage in vintages]).to_period("M")


def _check_unit_names(frame: pd.DataFrame) -> None:
    """Refuse a row whose `unit` is not real, nominal, or dollars of its own vintage's month."""
    is_real_or_nominal = frame["unit"].isin(["real", "nominal"])
    is_vintage_dollars = frame["unit"] == frame["vintage"].astype(str) + " dollars"
    _refuse_rows(
        ~(is_real_or_nominal | is_vintage_dollars),
        "the unit must be real or nominal, or dollars of the row's vintage, as in 2018-05 dollars",
    )


def _check_prices(prices: pd.DataFrame, levels: dict[str, float]) -> None:
    """Refuse a row with no price, an impossible price, or quantiles that fall as `levels` rise."""
    _refuse_rows(prices.isna().all(axis=1), "the row has no forecast")
    is_impossible = (prices <= 0) | np.isinf(prices)
    _refuse_rows(is_impossible.any(axis=1), "prices must be positive and finite")
    quantiles = prices[list(levels)]
    is_below_a_lower_quantile = quantiles < quantiles.cummax(axis=1)
    _refuse_rows(is_below_a_lower_quantile.any(axis=1), "the quantiles cross")


def _check_one_forecast_per_key(frame: pd.DataFrame, levels: dict[str, float]) -> None:
    """Refuse different points or quantiles for the same model, vintage, target and horizon.

    Exact repeats are allowed, since each row of a forecast's draws may restate its point.
    """
    summary_columns = [name for name in ("point", *levels) if name in frame]
    has_summary = frame[summary_columns].notna().any(axis=1).to_numpy()
    summaries = frame[has_summary]
    repeats_key = summaries.duplicated(_KEY_COLUMNS)
    repeats_everything = summaries.duplicated([*_KEY_COLUMNS, "unit", *summary_columns])
    _refuse_rows(
        repeats_key & ~repeats_everything, "a second forecast for this vintage and horizon"
    )


def _check_quantiles_give_density(frame: pd.DataFrame, levels: dict[str, float]) -> None:
    """Refuse quantiles that come with draws, are alone, or all lie on one side of the median.

    `levels` maps the quantile columns to their probabilities. A median alone is a point forecast,
    and is always allowed.
    """
    is_given = frame[list(levels)].notna()
    has_quantiles = is_given.drop(columns="q50", errors="ignore").any(axis=1)
    if "draw" in frame:
        has_draws = frame.groupby(_KEY_COLUMNS)["draw"].transform("count") > 0
        _refuse_rows(
            has_draws & has_quantiles,
            "a forecast has both draws and quantiles; give one or the other",
        )
    _refuse_rows(
        has_quantiles & (is_given.sum(axis=1) < 2),
        "one quantile gives no density; give two or more",
    )
    lower_columns = [name for name, level in levels.items() if level <= 0.5]
    upper_columns = [name for name, level in levels.items() if level >= 0.5]
    has_both_sides = is_given[lower_columns].any(axis=1) & is_given[upper_columns].any(axis=1)
    _refuse_rows(
        has_quantiles & ~has_both_sides, "the quantiles must lie on both sides of the median"
    )


def _without_redundant_month(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop a column `month` that merely equals vintage + horizon, so that it causes no warning."""
    if "month" not in frame:
        return frame
    forecast_month = (frame["vintage"] + frame["horizon"]).astype(str)
    if (frame["month"].astype(str) == forecast_month).all():
        return frame.drop(columns="month")
    return frame
