"""`oilcast data check`: an account of a data folder, in plain text."""

import textwrap
from collections import Counter, defaultdict
from contextlib import suppress

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import month_at
from oilcast.config.run import Config
from oilcast.config.targets import MARKETS
from oilcast.data.account import inventory_by_file
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.catalogue import family
from oilcast.data.folder import DataFolder
from oilcast.data.provenance import Provenance
from oilcast.data.revisions import revision_statistics
from oilcast.headline.curve_note import curve_note
from oilcast.headline.day import default_day, known_on
from oilcast.plan.planner import reason_to_skip, run_months
from oilcast.plan.registry import MODELS, build_model

_WRAPPER = textwrap.TextWrapper(
    width=100,
    initial_indent="  ",
    subsequent_indent="      ",
    break_long_words=False,
    break_on_hyphens=False,
)


def describe(archive: Archive, config: Config) -> tuple[str, list[str]]:
    """The text that `oilcast data check` prints, and the validation errors that it lists."""
    folder = archive.folder
    months = run_months(config, archive, [build_model("var", config)])
    assemblies = [archive.assemble(month) for month in months]
    provenance = Provenance(folder)
    for name in folder.series_releases:  # A series that no vintage can use is listed too.
        provenance.timing.setdefault(name, Counter())
    for assembly in assemblies:
        provenance.count(assembly, assembly.vintage.series)

    series = provenance.table()
    overview = series[["series", "first", "last", "unit", "lag", "gaps", "timing"]]
    errors = _validation_errors(folder)
    revisions = revision_statistics(folder)

    lines = [f"{folder}: vintages {months[0]} to {months[-1]}, {provenance.label}", ""]
    lines += [overview.to_string(index=False), ""]
    lines += _section("Sources", [_source_line(row) for _, row in series.iterrows()])
    lines += _section("Futures curve", _curves_used(archive))
    lines += _section("Converted", folder.conversions)
    lines += _section("Refused", errors)
    lines += _section("Vouched for", sorted(folder.vouched & folder.series_releases.keys()))
    lines += _section("Models", [_readiness(name, config, assemblies) for name in list(MODELS)])
    if len(revisions):
        lines += ["Revisions", revisions.to_string(index=False, float_format="{:.3g}".format), ""]
    lines += _inventory(folder)
    return "\n".join(lines).rstrip(), errors


def vintage_overview(archive: Archive) -> str:
    """A few lines on where the newest vintage's series end, and which it lacks. Futures aside."""
    assembly = archive.assemble(archive.folder.last_month)
    catalogue = archive.folder.catalogue
    by_end = defaultdict(list)
    for name, history in assembly.sources.items():
        if not catalogue[name].patchy:
            by_end[month_at(history.end)].append(name)
    lines = [f"to {end}: {', '.join(by_end[end])}" for end in sorted(by_end, reverse=True)]
    absent = [name for name in assembly.late | assembly.refused if not catalogue[name].patchy]
    if absent:
        lines.append(f"too old, with gaps, or failing validation: {', '.join(absent)}")
    return "\n".join(_section(f"Vintage {assembly.vintage.month} of {archive.folder}", lines))


def _section(title: str, entries: list[str]) -> list[str]:
    """A title, its entries wrapped and indented, and a blank line; nothing if it has no entry."""
    return [title, *map(_WRAPPER.fill, entries), ""] if entries else []


def _inventory(folder: DataFolder) -> list[str]:
    """A section on what became of every file, sheet and column; nothing if there are no files."""
    lines = []
    for file, parts in inventory_by_file(folder).items():
        lines.append(f"  {file}")
        lines += [textwrap.indent(_WRAPPER.fill(part), "  ") for part in parts]
    return ["Inventory", *lines] if lines else []


def _source_line(row: pd.Series) -> str:
    """Where a series came from and what was done to it, from its row of the provenance table."""
    proxy = f"a proxy: {row['stand_in']}" if row["stand_in"] else ""
    details = [detail for detail in (row["source"], proxy, row["notes"]) if detail]
    return f"{row['series']}: {'; '.join(details)}"


def _curves_used(archive: Archive) -> list[str]:
    """A line on each crude's futures curve, as the default forecast would use it."""
    lines = []
    for market in MARKETS:
        if market in archive.folder.series_releases:
            with suppress(InputError):  # The section "Refused" has the reason.
                day = known_on(archive, default_day(archive.folder, market), market)
                note = curve_note(day.vintage, market, unused=[])
                lines.append(f"{market}, as of {day.date:%Y-%m-%d}: {note}")
    return lines


def _readiness(name: str, config: Config, assemblies: list[Assembly]) -> str:
    """A line on which of these vintages a model can run on, with the last reason why not."""
    model = build_model(name, config)
    able = []
    reasons = []
    for assembly in assemblies:
        try:
            skip = reason_to_skip(model, assembly)
        except InputError as error:
            reasons.append(str(error))
            continue
        if skip:
            reasons.append(skip.reason)
        else:
            able.append(assembly.vintage.month)
    if not reasons:
        return f"{name}: can run"
    if not able:
        return f"{name}: cannot run. {reasons[-1]}"
    return f"{name}: can run on {len(able)} vintages, {able[0]} to {able[-1]}. {reasons[-1]}"


def _validation_errors(folder: DataFolder) -> list[str]:
    """The first error in each series, from its newest release, an older one or its daily prices.

    A futures curve counts as one series.
    """
    errors: dict[str, str] = {}
    for name, releases in folder.series_releases.items():
        in_older = (
            folder.validation_error(name, history, None) for history in releases.dated.values()
        )
        error = folder.newest_validation_error(name) or next(filter(None, in_older), None)
        if error:
            errors.setdefault(family(name), error)
    for name in folder.catalogue:
        if error := folder.daily_validation_error(name):
            errors.setdefault(family(name), error)
    return list(errors.values())
