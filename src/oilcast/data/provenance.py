"""Which series behind a result were in true real time, in pseudo real time, or proxies."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from oilcast.common.months import Month, month_at
from oilcast.data.assemble import Assembly
from oilcast.data.catalogue import NEVER_PUBLISHED, publication_lag
from oilcast.data.caveats import Caveats
from oilcast.data.folder import DataFolder
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.series_releases import History, Timing

_ODDITIES = (NoteKind.NEGATIVE_PRICE, NoteKind.NEVER_PUBLISHED)
_GAPS_LISTED = 3  # More would not fit in a cell of the table.


class Provenance:
    """A tally of the published series that a result rests on, over the vintages that it used.

    Call `count` for each vintage, and then read the label, the caveats or the table.
    """

    def __init__(self, folder: DataFolder) -> None:
        self.folder = folder
        # For each series, the number of vintages at which it had each timing.
        self.timing: dict[str, Counter[Timing]] = defaultdict(Counter)
        # The last month of each series that was overdue at the last vintage counted.
        self.overdue: dict[str, Month] = {}

    def count(self, assembly: Assembly, used: Iterable[str]) -> None:
        """Tally the timing of the published series behind the series `used` from one vintage."""
        published: set[str] = set()
        for name in used:
            if name in assembly.vintage:
                published.update(assembly.origins(name))
        for name in published:
            self.timing[name][assembly.sources[name].timing] += 1
        self.overdue = {name: end for name, end in assembly.overdue.items() if name in published}

    def _counted_series(self) -> list[str]:
        """List the series that have been tallied, in the order of the catalogue."""
        return [name for name in self.folder.catalogue if name in self.timing]

    def _series_ever(self, timing: Timing) -> list[str]:
        """List the series that had this timing at one vintage or more."""
        return [name for name in self._counted_series() if self.timing[name][timing] > 0]

    @property
    def pseudo(self) -> list[str]:
        """The series that were in pseudo real time at one vintage or more."""
        return self._series_ever(Timing.PSEUDO_REAL_TIME)

    @property
    def proxies(self) -> dict[str, str]:
        """For each tallied series that is a proxy, what was measured in its place."""
        sources = self.folder.newest_sources
        return {name: sources[name].proxy for name in self._counted_series() if sources[name].proxy}

    @property
    def label(self) -> str:
        """The label of results: the weakest timing of any series, and whether any is a proxy."""
        if self.pseudo:
            timing = Timing.PSEUDO_REAL_TIME.value
        elif self._series_ever(Timing.PARTLY_REAL_TIME):
            timing = Timing.PARTLY_REAL_TIME.value
        else:
            timing = "real time"
        return f"{timing} with proxies" if self.proxies else timing

    def caveats(self) -> Caveats:
        """Return what a reader of the result must know about the tallied series."""
        return Caveats(
            overdue={name: str(month) for name, month in sorted(self.overdue.items())},
            pseudo_real_time={
                name: [self.timing[name][Timing.PSEUDO_REAL_TIME], self.timing[name].total()]
                for name in self.pseudo
            },
            partly_real_time=self._series_ever(Timing.PARTLY_REAL_TIME),
            conversions=list(self.folder.conversions),
            vouched=sorted(self.folder.vouched & self.timing.keys()),
            proxies=self.proxies,
        )

    def oddities(self) -> list[str]:
        """Return a sentence on each value that looks like a fault but is not, and its treatment."""
        return [
            f"{name}: {note.text}."
            for name in sorted(self.timing)
            for note in self._notes(name)
            if note.kind in _ODDITIES
        ]

    def _notes(self, name: str) -> list[Note]:
        """Return the notes on a series' newest source, led by one on any month never published."""
        source = self.folder.newest_sources[name]
        notes = list(source.notes)
        if name in NEVER_PUBLISHED:
            month = NEVER_PUBLISHED[name]
            if source.first_month < month < source.last_month and month not in source.values.index:
                text = (
                    f"{month} was never published: it is nowcast until the next month is out, "
                    "then interpolated"
                )
                notes.insert(0, Note(NoteKind.NEVER_PUBLISHED, text))
        return notes

    def table(self) -> pd.DataFrame:
        """Return a row for each tallied series: its source, span, unit, gaps, lag and timing."""
        return pd.DataFrame([self._table_row(name) for name in self._counted_series()])

    def _table_row(self, name: str) -> dict[str, object]:
        """Describe a series' newest source for `table`, with paths relative to the data folder."""
        source = self.folder.newest_sources[name]
        traits = self.folder.catalogue[name]
        folder_prefix = f"{self.folder.path}/"
        notes = "; ".join(note.text for note in self._notes(name))
        return {
            "series": name,
            "source": self._describe_source(name).replace(folder_prefix, ""),
            "first": str(source.first_month),
            "last": str(source.last_month),
            "unit": traits.unit,
            "gaps": _describe_gaps(History.from_source(source)),
            "lag": publication_lag(name, self.folder.last_month, traits) + source.delay,
            "timing": _describe_timing(self.timing[name]),
            "stand_in": source.proxy,
            "notes": notes.replace(folder_prefix, ""),
        }

    def _describe_source(self, name: str) -> str:
        """Say where a series' newest values come from, and where its vintages do."""
        parts = [self.folder.newest_sources[name].place]
        if name in self.folder.vintage_tables:
            parts.append(f"vintages from {self.folder.vintage_tables[name]}")
        steo_count = len(self.folder.series_releases[name].steo_releases)
        if steo_count:
            plural = "s" if steo_count > 1 else ""
            parts.append(f"vintages from {steo_count} STEO release{plural}")
        return "; ".join(parts)


def _describe_gaps(history: History) -> str:
    """List the first few months that a series lacks, and count the rest. Empty if it lacks none."""
    missing = history.start + np.flatnonzero(np.isnan(history.values))
    listed = ", ".join(str(month_at(ordinal)) for ordinal in missing[:_GAPS_LISTED])
    if len(missing) > _GAPS_LISTED:
        return f"{listed} and {len(missing) - _GAPS_LISTED} more"
    return listed


def _describe_timing(vintages_by_timing: Counter[Timing]) -> str:
    """Name a series' timing, or each of several with its number of vintages, commonest first."""
    counts = [(timing, count) for timing, count in vintages_by_timing.most_common() if count]
    if not counts:
        return "unusable"
    if len(counts) == 1:
        only_timing, _ = counts[0]
        return only_timing.value
    return ", ".join(f"{timing} ({count})" for timing, count in counts)
