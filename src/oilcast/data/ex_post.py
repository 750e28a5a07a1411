"""The data as the newest release has them: outcomes, and the samples of in-sample studies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month, parse_span
from oilcast.config.targets import CRUDES
from oilcast.data.assemble import Assembly
from oilcast.data.derived import derive, detrend, interpolate_unpublished
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage


def newest_series(folder: DataFolder, name: str, last: Month | None = None) -> pd.Series | None:
    """Return a series by month from the newest release, with no nowcast; None if it is not held.

    A series is derived if all its inputs are held, except that a published `rea` is preferred.
    A validation error up to the month `last` is an InputError. The result is not cut at `last`.
    """
    inputs = folder.inputs.get(name, ())
    is_derivable = bool(inputs) and all(part in folder.series_releases for part in inputs)
    is_published = name in folder.series_releases
    if is_published and (name == "rea" or not is_derivable):
        validation_error = folder.newest_validation_error(name, last)
        if validation_error:
            raise InputError(validation_error)
        return interpolate_unpublished(name, folder.newest(name)).to_series()
    if not is_derivable:
        return None

    columns = [newest_series(folder, part, last) for part in inputs]
    shared_months = pd.concat(columns, axis=1, join="inner")
    values = derive(name, shared_months.to_numpy().T)
    if name == "rea":
        values = detrend(values)
    months_lost_to_differencing = len(shared_months) - len(values)
    return pd.Series(values, shared_months.index[months_lost_to_differencing:])


def fixed_sample(folder: DataFolder, names: Sequence[str], span: str | None) -> Vintage:
    """Return the series `names` from the newest release, all over the same months, as a vintage.

    `span` is FROM:TO; without it, the sample runs from the first month that they share to the last.
    A series that is absent, or lacks one of those months, is an InputError.
    """
    last_validated = parse_span(span)[1] if span else None
    columns = {name: newest_series(folder, name, last_validated) for name in names}
    for name, values in columns.items():
        if values is None:
            raise InputError(_why_absent(folder, name))

    table = pd.DataFrame(columns).sort_index()
    shared_months = table.dropna().index
    if shared_months.empty:
        raise InputError(f"{folder}: {', '.join(names)} share no month")
    if span:
        first, last = parse_span(span)
    else:
        first = shared_months.min()
        last = shared_months.max()
    table = table.reindex(pd.period_range(first, last))
    for name, is_missing in table.isna().items():
        if is_missing.any():
            raise InputError(f"{folder}: {name} has no value for {is_missing.idxmax()}")
    return Vintage(last, {name: table[name].to_numpy() for name in names})


def _why_absent(folder: DataFolder, name: str) -> str:
    """Return the message that a vintage gives for a series which the folder cannot supply."""
    names_only = dict.fromkeys(folder.series_releases, np.empty(0))
    return Assembly(Vintage(folder.last_month, names_only), folder).why_missing(name)


def outcomes(
    folder: DataFolder, *, last: str | None = None, targets: Sequence[str] = CRUDES
) -> pd.DataFrame:
    """Return the real prices that forecasts are scored against, from the newest release.

    There is a row per month, up to `last` (YYYY-MM) if that is given, and a column per target in
    dollars over the CPI. The column of a target that the folder lacks is NaN.
    """
    last_month = parse_month(last) if last else None
    prices = {}
    for target in targets:
        real_price = newest_series(folder, f"real_{target}", last_month)
        if real_price is not None:
            prices[target] = real_price
    return pd.DataFrame(prices).sort_index().loc[:last_month].reindex(columns=list(targets))
