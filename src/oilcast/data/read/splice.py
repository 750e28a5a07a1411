"""One history from several sources. Every join and every refusal leaves a note."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Indices, Mask, Vector
from oilcast.data.catalogue import SERIES
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.notes import Note, NoteKind, describe_span, month_span

_COMPARED_MONTHS = 12  # Sources are compared over the shared year that is nearest the join.
_MIN_OVERLAP = 3  # Fewer shared months show nothing about base or scale.
_TOLERANCE = 0.02  # for the relative difference of two sources, and for the variation of a ratio
_SAME_BASE_DIFFERENCE = 1e-3  # Indices that differ by less than this differ only by rounding.
_MIN_TREND_OVERLAP = 24  # months needed to estimate both a scale and a trend
_MAX_TREND_RESIDUAL = 0.1  # the standard deviation of that fit's residuals over the series' own


class _Link(NamedTuple):
    """The outcome of putting one source on the scale of another."""

    values: pd.Series | None  # None if it cannot be done
    explanation: str  # how it was done, or why it cannot be


def splice(sources: list[SourceSeries]) -> SourceSeries:
    """Join the sources of one series: start from the best, and lengthen it by those that fit.

    The best has the first rank, and within a rank runs latest. A user's monthly table is never
    lengthened by a source of another rank.
    """
    waiting = sorted(sources, key=_precedence)
    joined = waiting.pop(0)
    while waiting:
        other = waiting.pop(_next_to_join(joined, waiting))
        if joined.source == Source.USER_TABLE and other.source != Source.USER_TABLE:
            text = f"{other.place} is not used: your own table decides"
            joined = with_notes(joined, Note(NoteKind.NOT_USED, text))
        else:
            joined = lengthen(joined, other)
    return joined


def _precedence(found: SourceSeries) -> tuple[Source, int, str]:
    """Sort key for sources: by rank, then the latest last month first, then by place."""
    return found.source, -found.last_month.ordinal, found.place


def _next_to_join(joined: SourceSeries, waiting: list[SourceSeries]) -> int:
    """Return the position of the first waiting source that overlaps `joined`, or 0 if none does.

    A source without an overlap is put off, because another may yet close the distance to it.
    """
    for position, other in enumerate(waiting):
        shared_months = other.values.index.isin(joined.values.index).sum()
        if shared_months >= _MIN_OVERLAP:
            return position
    return 0


def with_notes(series: SourceSeries, *notes: Note) -> SourceSeries:
    """Return the series with these notes appended, less any that it already has."""
    return replace(series, notes=tuple(dict.fromkeys(series.notes + notes)))


def lengthen(
    base: SourceSeries, other: SourceSeries, *, backward_only: bool = False
) -> SourceSeries:
    """Add to `base` the months that `other` has before it and (unless `backward_only`) after it.

    Each end is joined only if the two agree near it, and gets a note either way. The values that
    `base` already has never change.
    """
    # Every release is lengthened whenever a folder is opened, so months are compared as ordinals.
    base_months = base.values.index.asi8
    other_months = other.values.index.asi8
    earlier = other_months < base_months[0]
    later = other_months > base_months[-1]
    if not (earlier.any() or later.any() or backward_only):
        text = f"{other.place} is not used: it adds no months"
        return with_notes(base, Note(NoteKind.NOT_USED, text))
    shared = np.intersect1d(base_months, other_months)
    if earlier.any():
        base = _join_months(base, other, new=earlier, compared=shared[:_COMPARED_MONTHS])
    if later.any() and not backward_only:
        base = _join_months(base, other, new=later, compared=shared[-_COMPARED_MONTHS:])
    return base


def _join_months(
    base: SourceSeries, other: SourceSeries, *, new: Mask, compared: Indices
) -> SourceSeries:
    """Add the months `new` of `other` to `base`, if the two can be linked on the months `compared`.

    The latter are ordinals. The result has a note that says how they were joined, or why not.
    """
    link = _link(base, other, compared=compared)
    if link.values is None:
        refused = other.values[new]
        text = f"{other.place} is not used for {describe_span(refused)}: {link.explanation}"
        return with_notes(base, Note(NoteKind.NOT_USED, text, month_span(refused)))
    added = link.values[new]
    values = pd.concat([base.values, added]).sort_index()
    joined = replace(base, values=values, proxy=base.proxy or other.proxy)
    text = f"{describe_span(added)} from {other.place}, {link.explanation}"
    note = Note(NoteKind.JOINED, text, month_span(added), source=other.place)
    return with_notes(joined, note, *other.notes)


def _link(base: SourceSeries, other: SourceSeries, *, compared: Indices) -> _Link:
    """Put `other` on the scale of `base`, judging by the shared months `compared`.

    An index on another base is rescaled if the ratio is steady, and the activity index is matched
    in scale and trend. Any other series must already agree. With too few months to compare, only
    sources of one rank are linked, and only if the series is not an index.
    """
    method = SERIES[base.series].link if base.series in SERIES else None
    if len(compared) < _MIN_OVERLAP:
        if other.source == base.source and method is None:
            return _Link(other.values, "joined without an overlap to check it on")
        return _Link(None, "there is no overlap to check its base, scale and definition on")
    if method == "trend":
        return _link_by_trend(base.values, other.values, compared=compared)

    base_values = _values_in(base.values, compared)
    other_values = _values_in(other.values, compared)
    difference = float(
        np.median(np.abs(other_values - base_values)) / np.median(np.abs(base_values))
    )
    if method == "ratio" and difference > _SAME_BASE_DIFFERENCE:
        ratios = base_values / other_values
        factor = ratios.mean()
        if ratios.std(ddof=1) < _TOLERANCE * factor:
            return _Link(other.values * factor, f"rebased by a factor of {factor:.4g}")
    elif difference <= _TOLERANCE:
        return _Link(other.values, f"which agrees within {difference:.1%} on the overlap")
    return _Link(
        None,
        f"it differs by {difference:.1%} on the overlap, so its scale or definition is another",
    )


def _values_in(series: pd.Series, months: Indices) -> Vector:
    """Return a series' values in the months with these ordinals, all of which it has."""
    return np.asarray(series.to_numpy()[np.searchsorted(series.index.asi8, months)])


def _link_by_trend(base: pd.Series, other: pd.Series, *, compared: Indices) -> _Link:
    """Match two releases of the activity index, which differ in scale and in the trend taken out.

    `base` is regressed on a constant, time and `other` over all shared months. If the fit is close,
    the fitted values are returned, shifted to have the mean of `base` over the months `compared`.
    """
    shared = base.index.intersection(other.index)
    regressors = pd.DataFrame({"constant": 1.0, "month": other.index.asi8, "value": other})
    coefficients = np.linalg.lstsq(regressors.loc[shared], base[shared])[0]
    fitted = regressors @ coefficients
    fits_badly = (fitted - base).std() > _MAX_TREND_RESIDUAL * base[shared].std()
    if len(shared) < _MIN_TREND_OVERLAP or fits_badly:
        return _Link(None, "it is not the same index but for scale and trend")
    shift = (_values_in(base, compared) - _values_in(fitted, compared)).mean()
    _, _, scale = coefficients
    return _Link(fitted + shift, f"scaled by {scale:.3f} and re-trended")
