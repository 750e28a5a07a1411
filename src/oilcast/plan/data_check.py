"""`oilcast data check`: an account of a data folder, in plain text."""

import textwrap
from collections import defaultdict

from oilcast.common.errors import InputError
from oilcast.common.months import month_at
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.catalogue import family
from oilcast.data.folder import DataFolder
from oilcast.data.provenance import Provenance
from oilcast.data.revisions import revision_statistics
from oilcast.plan.planner import obstacle, run_months
from oilcast.plan.registry import MODELS, build_model

_WRAPPER = textwrap.TextWrapper(100, "  ", "      ", break_long_words=False, break_on_hyphens=False)


def _section(title: str, lines: list[str]) -> list[str]:
    return [title, *map(_WRAPPER.fill, lines), ""] if lines else []


def _readiness(name: str, config: Config, assemblies: list[Assembly]) -> str:
    model, reasons = build_model(name, config), {}
    for assembly in assemblies:
        try:
            reasons[assembly.vintage.month] = obstacle(model, assembly)
        except InputError as error:
            reasons[assembly.vintage.month] = str(error)
    able = [month for month, reason in reasons.items() if reason is None]
    lack = next((reason for reason in reversed(reasons.values()) if reason), None)
    if not able:
        return f"{name}: cannot run. {lack}"
    return f"{name}: can run" + (
        f" on {len(able)} vintages, {able[0]} to {able[-1]}. {lack}" if lack else ""
    )


def vintage_overview(archive: Archive) -> str:
    """Where the newest vintage's series end, and what it lacks."""
    assembly = archive.assemble(archive.folder.last_month)
    ends, known = defaultdict(list), archive.folder.catalogue
    for name, history in assembly.sources.items():
        if not known[name].patchy:
            ends[month_at(history.end)].append(name)
    lines = [f"to {end}: {', '.join(ends[end])}" for end in sorted(ends, reverse=True)]
    if absent := [name for name in assembly.late | assembly.gaps if not known[name].patchy]:
        lines.append(f"too old, with gaps, or in doubt: {', '.join(absent)}")
    return "\n".join(_section(f"Vintage {assembly.vintage.month} of {archive.folder}", lines))


def _doubts(folder: DataFolder) -> list[str]:
    """The first about each series, in any of its editions. A curve's first speaks for the rest."""
    found: dict[str, str] = {}
    for name, series_releases in folder.series_releases.items():
        about_others = (
            folder.validation_error(name, history, None)
            for history in series_releases.dated.values()
        )
        if doubt := folder.newest_validation_error(name) or next(filter(None, about_others), None):
            found.setdefault(family(name), doubt)
    for name in folder.catalogue:
        if doubt := folder.daily_validation_error(name):
            found.setdefault(family(name), doubt)
    return list(found.values())


def describe(archive: Archive, config: Config) -> tuple[str, list[str]]:
    """The account, and its doubts about units."""
    folder, months = archive.folder, run_months(config, archive, [build_model("var", config)])
    assemblies, provenance = [archive.assemble(month) for month in months], Provenance(folder)
    provenance.timing.update({name: provenance.timing[name] for name in folder.series_releases})
    for assembly in assemblies:
        provenance.count(assembly, assembly.vintage.series)
    series, revisions = provenance.table(), revision_statistics(folder)
    overview = series[["series", "first", "last", "unit", "lag", "gaps", "timing"]]
    sources = []
    for row in series.itertuples():
        parts = row.source, row.stand_in and f"a stand-in: {row.stand_in}", row.notes
        sources.append(f"{row.series}: {'; '.join(filter(None, parts))}")
    releases = folder.all_releases
    lines = [f"{folder}: vintages {months[0]} to {months[-1]}, {provenance.label}", ""]
    lines += [overview.to_string(index=False), "", *_section("Sources", sources)]
    doubts = _doubts(folder)
    lines += _section("Converted", folder.conversions) + _section("Refused", doubts)
    lines += _section("Vouched for", sorted(folder.vouched & folder.series_releases.keys()))
    lines += _section("Models", [_readiness(name, config, assemblies) for name in list(MODELS)])
    if len(revisions):
        lines += ["Revisions", revisions.to_string(index=False, float_format="{:.3g}".format), ""]
    lines += _section("Not used", [note for release in releases for note in release.contents.notes])
    lines += _section(
        "Not recognised", [str(path) for release in releases for path in release.unrecognised]
    )
    return "\n".join(lines).rstrip(), doubts
