"""The data as the newest release has them: outcomes, and the samples of in-sample studies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month, parse_span
from oilcast.config.targets import CRUDES
from oilcast.data.assemble import Assembly, bridge_unpublished, derive, detrend
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage


def newest_series(folder: DataFolder, name: str, last: Month | None = None) -> pd.Series | None:
    """A published or derived series as the newest release has it, with no nowcast.

    It is refused if its unit is in doubt up to the month `last`.
    """
    parts = folder.inputs.get(name, ())
    derivable = bool(parts) and set(parts) <= folder.series_releases.keys()
    if name in folder.series_releases and (name == "rea" or not derivable):
        if validation_error := folder.newest_validation_error(name, last):
            raise InputError(validation_error)
        return bridge_unpublished(name, folder.newest(name)).to_series()
    if not derivable:
        return None
    inputs = pd.concat([newest_series(folder, part, last) for part in parts], axis=1, join="inner")
    values = derive(name, inputs.to_numpy().T)
    values = detrend(values) if name == "rea" else values
    return pd.Series(values, inputs.index[len(inputs) - len(values) :])


def fixed_sample(folder: DataFolder, names: Sequence[str], span: str | None) -> Vintage:
    """These series from the newest release, over a span or all the months that they share."""
    found = {
        name: newest_series(folder, name, parse_span(span)[1] if span else None) for name in names
    }
    if absent := [name for name, values in found.items() if values is None]:
        held = Vintage(folder.last_month, dict.fromkeys(folder.series_releases, np.empty(0)))
        raise InputError(Assembly(held, folder).why_missing(absent[0]))
    table = pd.DataFrame(found).sort_index()
    complete = table.dropna().index
    first, last = parse_span(span) if span else (complete.min(), complete.max())
    if complete.empty:
        raise InputError(f"{folder}: {', '.join(names)} share no month")
    table = table.reindex(pd.period_range(first, last))
    for name, gaps in table.isna().items():
        if gaps.any():
            raise InputError(f"{folder}: {name} has no value for {gaps.idxmax()}")
    return Vintage(last, {name: table[name].to_numpy() for name in names})


def outcomes(
    folder: DataFolder, last: str | None = None, targets: Sequence[str] = CRUDES
) -> pd.DataFrame:
    """Real prices of the newest release, a column per target."""
    end = parse_month(last) if last else None
    found = {target: newest_series(folder, f"real_{target}", end) for target in targets}
    prices = pd.DataFrame({t: values for t, values in found.items() if values is not None})
    return prices.sort_index().loc[:end].reindex(columns=list(targets))
