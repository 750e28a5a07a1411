"""From a folder's releases to one vintage, with an account of where each series came from."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at
from oilcast.config.run import RealTime
from oilcast.data.calendars import last_day
from oilcast.data.catalogue import publication_lag
from oilcast.data.curve_on_day import curves_on
from oilcast.data.derived import derive, detrend, interpolate_unpublished
from oilcast.data.folder import DataFolder
from oilcast.data.nowcast import nowcast
from oilcast.data.revisions import history_with_revisions
from oilcast.data.series_releases import History
from oilcast.data.steo_paths import expected_changes, newest_steo
from oilcast.data.validation import SPOTS
from oilcast.data.vintage import Vintage


@dataclass
class Assembly:
    """A vintage, its sources, and why each series that it lacks is missing.

    Attributes:
        sources: The release that each published series of the vintage was taken from.
        inputs: The series that each derived series of the vintage was computed from.
        late: A message for each series that starts too late or ends too early for the vintage.
        gaps: A message for each series that was left out for a gap or a validation error.
        overdue: The last published month of each series that is nowcast for longer than usual.
        never_late: The series that are nowcast however long ago they ended.
    """

    vintage: Vintage
    folder: DataFolder
    sources: dict[str, History] = field(default_factory=dict)
    inputs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    late: dict[str, str] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    overdue: dict[str, Month] = field(default_factory=dict)
    never_late: Collection[str] = ()

    def why_missing(self, name: str) -> str:
        """Return a message on why the vintage lacks a series, or the first input of a derived one.

        For a series that no file holds, it names the user's monthly table if there is just one.
        """
        reason = self.refused.get(name) or self.late.get(name)
        if reason:
            return reason
        inputs = self.folder.inputs.get(name, ())
        missing_inputs = [part for part in inputs if part not in self.vintage]
        if missing_inputs and name != "rea":  # `rea` is usually given, and not derived.
            reason = self.why_missing(missing_inputs[0])
            is_in_no_file = missing_inputs[0] not in self.folder.series_releases
            if is_in_no_file and name in self.folder.catalogue:
                return f"{reason} (nor {name} in its place)"
            return reason
        files = {source.file for source in self.folder.newest_sources.values()}
        monthly_tables = [file for file in files if file and file.stem.endswith("monthly")]
        where = monthly_tables[0] if len(monthly_tables) == 1 else self.folder
        return f"{where}: no series {name}"

    def raise_if_refused(self, name: str) -> None:
        """Raise InputError if a series is missing because it or an input of it is in `refused`."""
        if name in self.vintage:
            return
        for part in (name, *self.folder.inputs.get(name, ())):
            if part in self.refused:
                raise InputError(self.refused[part])

    def origins(self, name: str) -> tuple[str, ...]:
        """Return the published series behind one of the vintage's: its inputs, or itself."""
        return self.inputs.get(name, (name,))


def assemble(
    folder: DataFolder, month: Month, settings: RealTime, *, never_late: Collection[str] = ()
) -> Assembly:
    """Build the vintage of a month: series with nowcasts, derived series, STEO paths and curves.

    A series that cannot be used is left out, with its reason in the result. The vintage's series
    are read-only, and are in the order of the catalogue. Those in `never_late` are nowcast however
    long ago they ended.
    """
    vintage = Vintage(month, series={}, declared=folder.declared)
    assembly = Assembly(vintage, folder, never_late=never_late)
    _add_published_series(assembly, settings)
    _add_derived_series(assembly)

    series = assembly.vintage.series
    if "rea" in series:
        # A published index is detrended over its whole sample, which would leak the future.
        series["rea"] = detrend(series["rea"])
    for values in series.values():
        values.flags.writeable = False
    ordered = {name: series[name] for name in folder.catalogue | folder.inputs if name in series}
    steo = newest_steo(folder.steo_releases, month)
    assembly.vintage = replace(
        assembly.vintage,
        series=ordered,
        paths=expected_changes(steo, month),
        curves=curves_on(folder, assembly.vintage, last_day(month)),
    )
    return assembly


def _add_published_series(assembly: Assembly, settings: RealTime) -> None:
    """Validate each series of the folder as then known, and add it to the vintage or say why not.

    The first spot price that passes is the one with which later prices are compared.
    """
    folder = assembly.folder
    month = assembly.vintage.month
    names = [name for name in folder.catalogue if name in folder.series_releases]
    names.sort(key=lambda name: name in ("rac", "real_rac"))  # Last, as their nowcasts need WTI.
    spot = None
    for name in names:
        history = history_with_revisions(folder, name, month, revisions=settings.revisions)
        if history is None:
            place = folder.newest_sources[name].place
            assembly.late[name] = f"{place}: {name} starts after vintage {month}"
            continue
        validation_error = folder.validation_error(name, history, spot)
        if validation_error:
            assembly.refused[name] = validation_error
            continue
        if spot is None and name in SPOTS:
            spot = history
        _add_if_complete(assembly, name, interpolate_unpublished(name, history), settings)


def _add_if_complete(assembly: Assembly, name: str, history: History, settings: RealTime) -> None:
    """Add a series to the vintage, nowcast up to its month, unless it is too late or has a gap.

    In those cases the reason goes into `assembly.late` or `assembly.refused` instead.
    """
    vintage = assembly.vintage
    traits = assembly.folder.catalogue[name]
    last_published = month_at(history.end)
    months_unpublished = vintage.month.ordinal - history.end
    usual_lag = publication_lag(name, vintage.month, traits) + history.delay
    longest_nowcast = usual_lag + settings.max_delay if traits.nowcast else 0

    is_too_old = months_unpublished - len(history.estimates) > longest_nowcast
    if is_too_old and (history.resumes or name not in assembly.never_late):
        if history.resumes and not (traits.patchy or traits.summary_of):
            assembly.refused[name] = f"{history.place}: {name} has a gap at {last_published + 1}"
        else:
            assembly.late[name] = (
                f"{history.place}: {name} ends in {last_published}, "
                f"too early for vintage {vintage.month}"
            )
        return
    if traits.summary_of:  # A hole in the daily prices must not cost a forecast the monthly ones.
        history = _after_last_gap(history)
    is_missing = np.isnan(history.values)
    if is_missing.any() and not traits.patchy:
        first_gap = month_at(history.start + int(is_missing.argmax()))
        assembly.refused[name] = f"{history.place}: {name} has a gap at {first_gap}"
        return

    if months_unpublished > usual_lag and not history.estimates and not history.resumes:
        assembly.overdue[name] = last_published
    vintage.series[name] = _extend_to_vintage(assembly, name, history, settings)
    vintage.nowcast_months[name] = months_unpublished
    assembly.sources[name] = history


def _after_last_gap(history: History) -> History:
    """Return the months that follow a series' last gap, or all of them if it has none."""
    first = int(max(np.flatnonzero(np.isnan(history.values)), default=-1)) + 1
    return replace(history, start=history.start + first, values=history.values[first:])


def _extend_to_vintage(
    assembly: Assembly, name: str, history: History, settings: RealTime
) -> Vector:
    """Return a series' values up to the vintage's month, as a new array.

    The published values are followed by the publisher's own estimates (unless nowcasts are turned
    off), and those by a nowcast of any months that remain.
    """
    months_unpublished = assembly.vintage.month.ordinal - history.end
    values = history.values
    if name == "rea" and months_unpublished:
        values = detrend(values)  # A held month must not keep its publisher's trend either.
    estimates = () if settings.nowcast == "none" else history.estimates[:months_unpublished]
    values = np.append(values, estimates)
    months_to_nowcast = months_unpublished - len(estimates)
    if not months_to_nowcast:
        return values
    nowcasts = nowcast(
        assembly.folder.catalogue[name],
        values,
        end=history.end + len(estimates),
        months=months_to_nowcast,
        guide=_nowcast_guide(assembly, name),
        settings=settings,
    )
    return np.append(values, nowcasts)


def _nowcast_guide(assembly: Assembly, name: str) -> Vector | None:
    """Return the spot price that a late series grows with, or None if the vintage has none for it.

    Real RAC grows with the real price of WTI, if there is a CPI to deflate that by.
    """
    vintage = assembly.vintage
    market = assembly.folder.catalogue[name].nowcast
    if market is None or market not in vintage:
        return None
    if name == "real_rac" and "cpi" in vintage:
        return derive("real_wti", vintage.matrix("wti", "cpi").T)
    return vintage[market]


def _add_derived_series(assembly: Assembly) -> None:
    """Add each derived series whose inputs are all in the vintage.

    It replaces a published series of the same name, except for `rea`, the index of global real
    activity. That is derived from freight rates only if the data have no published index at all.
    """
    vintage = assembly.vintage
    for name, inputs in assembly.folder.inputs.items():
        is_published = name in vintage or name in assembly.refused
        if name == "rea" and is_published:
            continue
        if all(part in vintage for part in inputs):
            vintage.series[name] = derive(name, vintage.matrix(*inputs).T)
            vintage.nowcast_months[name] = max(vintage.nowcast_months[part] for part in inputs)
            assembly.inputs[name] = inputs
