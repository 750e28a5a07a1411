"""One history from several sources. Every join and every refusal leaves a note."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.data.catalogue import SERIES
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.notes import Note, NoteKind, describe_span, month_span

_COMPARED_MONTHS = 12
_TOLERANCE = 0.02


def splice(readings: list[SourceSeries]) -> SourceSeries:
    """Start from the first source in order, and lengthen it at its ends by those that fit."""
    order = sorted(readings, key=lambda r: (r.source, -r.values.index[-1].ordinal, r.place))
    joined = order.pop(0)
    while order:
        # A source that does not overlap waits, as another may close the distance.
        touching = (
            i for i, r in enumerate(order) if r.values.index.isin(joined.values.index).sum() > 2
        )
        other = order.pop(next(touching, 0))
        if joined.source == Source.USER_TABLE < other.source:
            joined = noted(
                joined,
                Note(NoteKind.NOT_USED, f"{other.place} is not used: your own table decides"),
            )
        else:
            joined = lengthen(joined, other)
    return joined


def noted(reading: SourceSeries, *notes: Note) -> SourceSeries:
    return replace(reading, notes=tuple(dict.fromkeys(reading.notes + notes)))


def lengthen(
    base: SourceSeries, other: SourceSeries, *, backward_only: bool = False
) -> SourceSeries:
    before = other.values.index < base.values.index[0]
    after = (other.values.index > base.values.index[-1]) & (not backward_only)
    if not (before.any() or after.any() or backward_only):
        return noted(base, Note(NoteKind.NOT_USED, f"{other.place} is not used: it adds no months"))
    shared = base.values.index.intersection(other.values.index)
    for outside, nearest in (
        (before, shared[:_COMPARED_MONTHS]),
        (after, shared[-_COMPARED_MONTHS:]),
    ):
        if outside.any():
            linked, how = _link(base, other, nearest)
            if linked is None:
                base = noted(
                    base,
                    Note(
                        NoteKind.NOT_USED,
                        f"{other.place} is not used for "
                        f"{describe_span(other.values[outside])}: {how}",
                    ),
                )
                continue
            values = pd.concat([base.values, linked[outside]]).sort_index()
            base = replace(base, values=values, proxy=base.proxy or other.proxy)
            base = noted(
                base,
                Note(
                    NoteKind.JOINED,
                    f"{describe_span(linked[outside])} from {other.place}, {how}",
                    month_span(linked[outside]),
                ),
                *other.notes,
            )
    return base


def _link(
    base: SourceSeries, other: SourceSeries, months: pd.Index
) -> tuple[pd.Series | None, str]:
    """The other source on the base's scale, and how it got there or why it cannot."""
    link = SERIES[base.series].link if base.series in SERIES else None
    if len(months) < 3:
        if other.source == base.source and link is None:
            return other.values, "joined without an overlap to check it on"
        return None, "there is no overlap to check its base, scale and definition on"
    ours, theirs = base.values[months], other.values[months]
    if link == "trend":
        # Releases of the activity index differ by their scale and by the trend taken out.
        shared = base.values.index.intersection(other.values.index)
        columns = {"level": 1.0, "month": other.values.index.asi8, "value": other.values}
        design = pd.DataFrame(columns)
        fit = np.linalg.lstsq(design.loc[shared], base.values[shared])[0]
        linked = design @ fit
        if len(shared) < 24 or (linked - base.values).std() > 0.1 * base.values[shared].std():
            return None, "it is not the same index but for scale and trend"
        return linked + (ours - linked[months]).mean(), f"scaled by {fit[2]:.3f} and re-trended"
    gap = float((theirs - ours).abs().median() / ours.abs().median())
    if link == "ratio" and gap > 1e-3:
        ratio = ours / theirs
        if ratio.std() < _TOLERANCE * ratio.mean():
            return other.values * ratio.mean(), f"rebased by a factor of {ratio.mean():.4g}"
    elif gap <= _TOLERANCE:
        return other.values, f"which agrees within {gap:.1%} on the overlap"
    return None, f"it differs by {gap:.1%} on the overlap, so its scale or definition is another"
