"""From a folder's releases to one vintage, with an account of where each series came from."""

from dataclasses import dataclass, field, replace

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at
from oilcast.config.run import RealTime
from oilcast.data.catalogue import NEVER_PUBLISHED, publication_lag
from oilcast.data.folder import SPOTS, DataFolder
from oilcast.data.nowcast import nowcast
from oilcast.data.revisions import assumed
from oilcast.data.series_releases import History
from oilcast.data.steo_paths import expected_changes, newest_steo
from oilcast.data.vintage import Vintage


@dataclass
class Assembly:
    """A vintage, its sources, and why each series that it lacks is missing."""

    vintage: Vintage
    folder: DataFolder
    sources: dict[str, History] = field(default_factory=dict)
    inputs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    late: dict[str, str] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)  # and other faults that stop a model
    overdue: dict[str, Month] = field(default_factory=dict)  # nowcast for longer than is usual

    def why_missing(self, name: str) -> str:
        if reason := self.gaps.get(name) or self.late.get(name):
            return reason
        lacking = [part for part in self.folder.inputs.get(name, ()) if part not in self.vintage]
        if lacking and name != "rea":
            other = f" (nor {name} in its place)" if name in self.folder.catalogue else ""
            known = lacking[0] in self.folder.series_releases
            return self.why_missing(lacking[0]) + ("" if known else other)
        files = {source.file for source in self.folder.newest_sources.values()}
        monthly = [file for file in files if file and file.stem.endswith("monthly")]
        return f"{monthly[0] if len(monthly) == 1 else self.folder}: no series {name}"

    def refuse_gaps(self, name: str) -> None:
        for part in (name, *self.folder.inputs.get(name, ())):
            if part in self.gaps and name not in self.vintage:
                raise InputError(self.gaps[part])

    def origins(self, name: str) -> tuple[str, ...]:
        """The published series behind one of the vintage's."""
        return self.inputs.get(name, (name,))


def assemble(folder: DataFolder, month: Month, settings: RealTime) -> Assembly:
    assembly = Assembly(Vintage(month, {}), folder)
    series, spot = assembly.vintage.series, None
    held = [name for name in folder.catalogue if name in folder.series_releases]
    for name in sorted(held, key=lambda name: name in ("rac", "real_rac")):
        history = assumed(folder, name, month, settings.revisions)
        if history is None:
            place = folder.newest_sources[name].place
            assembly.late[name] = f"{place}: {name} starts after vintage {month}"
        elif validation_error := folder.validation_error(name, history, spot):
            assembly.gaps[name] = validation_error
        else:
            spot = spot or (history if name in SPOTS else None)
            _add(assembly, name, bridge_unpublished(name, history), settings)
    for name, parts in folder.inputs.items():
        given = name in series or name in assembly.gaps
        if all(part in series for part in parts) and not (name == "rea" and given):
            series[name] = derive(name, assembly.vintage.matrix(*parts).T)
            assembly.inputs[name] = parts
            late = assembly.vintage.nowcast_months
            late[name] = max(late[part] for part in parts)
    if "rea" in series:
        # A published index is detrended over its whole sample, which would leak the future.
        series["rea"] = detrend(series["rea"])
    for values in series.values():
        values.flags.writeable = False
    ordered = {name: series[name] for name in folder.catalogue | folder.inputs if name in series}
    paths = expected_changes(newest_steo(folder.steo_releases, month), month)
    assembly.vintage = replace(assembly.vintage, series=ordered, paths=paths)
    return assembly


def _add(assembly: Assembly, name: str, history: History, settings: RealTime) -> None:
    vintage, values, traits = assembly.vintage, history.values, assembly.folder.catalogue[name]
    months = vintage.month.ordinal - history.end
    lag = publication_lag(name, vintage.month, traits) + history.delay
    estimates = history.estimates[:months] if settings.nowcast != "none" else ()
    if months - len(history.estimates) > (lag + settings.max_delay if traits.nowcast else 0):
        end = month_at(history.end)
        if history.resumes and not traits.patchy:
            assembly.gaps[name] = f"{history.place}: {name} has a gap at {end + 1}"
        else:
            assembly.late[name] = (
                f"{history.place}: {name} ends in {end}, too early for vintage {vintage.month}"
            )
        return
    if not traits.patchy and (holes := np.flatnonzero(np.isnan(values))).size:
        hole = month_at(history.start + holes[0])
        assembly.gaps[name] = f"{history.place}: {name} has a gap at {hole}"
        return
    guide = vintage.series.get(traits.nowcast or "")
    if name == "real_rac" and guide is not None and "cpi" in vintage:
        guide = derive("real_wti", vintage.matrix("wti", "cpi").T)
    if months > lag and not history.estimates and not history.resumes:
        assembly.overdue[name] = month_at(history.end)
    if name == "rea" and months:
        values = detrend(values)  # A held month must not keep its publisher's trend either.
    values, end = np.append(values, estimates), history.end + len(estimates)
    if left := months - len(estimates):
        values = np.append(values, nowcast(traits, values, end, left, guide, settings))
    vintage.series[name] = values
    vintage.nowcast_months[name], assembly.sources[name] = months, history


def bridge_unpublished(name: str, history: History) -> History:
    """A month never published is the geometric mean of its neighbours, once both are out."""
    if name in NEVER_PUBLISHED:
        i = NEVER_PUBLISHED[name].ordinal - history.start
        if 0 < i < len(history.values) and np.isnan(history.values[i]):
            values = history.values.copy()
            values[i] = np.sqrt(values[i - 1] * values[i + 1])
            return replace(history, values=values)
    return history


def derive(name: str, parts: Vector) -> Vector:
    """A derived series from its inputs, one per row, in the order of the catalogue."""
    if name == "production_growth":
        return 100 * np.diff(np.log(parts[0]))
    if name == "inventory_change":
        return np.diff(parts[0] * parts[1] / parts[2])
    ratio = parts[0] / parts[1]
    return 100 * np.log(ratio) if name == "rea" else ratio


def detrend(values: Vector) -> Vector:
    months, centred = np.arange(len(values)) - (len(values) - 1) / 2, values - values.mean()
    return centred - months * np.sum(months * centred) / (np.sum(months**2) or 1.0)
