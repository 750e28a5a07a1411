"""Which series behind a result were true real time, pseudo real time or stand-ins."""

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

_UNPUBLISHED = "was never published: it is nowcast until the next month is out, then interpolated"


class Provenance:
    def __init__(self, folder: DataFolder) -> None:
        self.folder = folder
        self.timing: dict[str, Counter[Timing]] = defaultdict(Counter)
        self.overdue: dict[str, Month] = {}  # at the last vintage counted

    def count(self, assembly: Assembly, used: Iterable[str]) -> None:
        origins = {
            part for name in used if name in assembly.vintage for part in assembly.origins(name)
        }
        for name in origins:
            self.timing[name][assembly.sources[name].timing] += 1
        self.overdue = {name: end for name, end in assembly.overdue.items() if name in origins}

    def _ever(self, timing: Timing) -> list[str]:
        return [
            name
            for name in self.folder.catalogue
            if name in self.timing and self.timing[name][timing]
        ]

    @property
    def pseudo(self) -> list[str]:
        return self._ever(Timing.PSEUDO_REAL_TIME)

    @property
    def proxies(self) -> dict[str, str]:
        readings = self.folder.newest_sources
        return {
            n: readings[n].proxy
            for n in self.folder.catalogue
            if n in self.timing and readings[n].proxy
        }

    @property
    def label(self) -> str:
        timing = next(
            (
                kind.value
                for kind in (Timing.PSEUDO_REAL_TIME, Timing.PARTLY_REAL_TIME)
                if self._ever(kind)
            ),
            "real time",
        )
        return f"{timing} with proxies" if self.proxies else timing

    def caveats(self) -> Caveats:
        return Caveats(
            overdue={name: str(month) for name, month in sorted(self.overdue.items())},
            pseudo_real_time={
                name: [self.timing[name][Timing.PSEUDO_REAL_TIME], self.timing[name].total()]
                for name in self.pseudo
            },
            partly_real_time=self._ever(Timing.PARTLY_REAL_TIME),
            conversions=list(self.folder.conversions),
            vouched=sorted(self.folder.vouched & self.timing.keys()),
            proxies=self.proxies,
        )

    def oddities(self) -> list[str]:
        """Values that look like faults and are not, and what was done with them."""
        return [
            f"{name}: {note.text}."
            for name in sorted(self.timing)
            for note in self._notes(name)
            if note.kind in (NoteKind.NEGATIVE_PRICE, NoteKind.NEVER_PUBLISHED)
        ]

    def _notes(self, name: str) -> list[Note]:
        reading, month = self.folder.newest_sources[name], NEVER_PUBLISHED.get(name)
        months = reading.values.index
        if month is not None and months[0] < month < months[-1] and month not in months:
            return [Note(NoteKind.NEVER_PUBLISHED, f"{month} {_UNPUBLISHED}"), *reading.notes]
        return list(reading.notes)

    def table(self) -> pd.DataFrame:
        """A row for each series counted."""
        return pd.DataFrame(
            [self._row(name) for name in self.folder.catalogue if name in self.timing]
        )

    def _row(self, name: str) -> dict[str, object]:
        reading = self.folder.newest_sources[name]
        history = History.of(reading)
        holes = [month_at(history.start + int(i)) for i in np.flatnonzero(np.isnan(history.values))]
        notes = [note.text for note in self._notes(name)]
        source, series_releases = reading.place, self.folder.series_releases[name]
        if name in self.folder.vintage_tables:
            source += f"; vintages from {self.folder.vintage_tables[name]}"
        if series_releases.steo_releases:
            source += f"; vintages from {len(series_releases.steo_releases)} STEO releases"
        counts = [(kind, n) for kind, n in self.timing[name].most_common() if n]
        prefix = f"{self.folder.path}/"
        return {
            "series": name,
            "source": source.replace(prefix, ""),
            "first": str(month_at(history.start)),
            "last": str(month_at(history.end)),
            "unit": series_releases.traits.unit,
            "gaps": ", ".join(map(str, holes[:3]))
            + (f" and {len(holes) - 3} more" if holes[3:] else ""),
            "lag": publication_lag(name, self.folder.last_month, series_releases.traits)
            + reading.delay,
            "timing": ", ".join(f"{kind} ({n})" if counts[1:] else kind for kind, n in counts)
            or "unusable",
            "stand_in": reading.proxy,
            "notes": "; ".join(notes).replace(prefix, ""),
        }
