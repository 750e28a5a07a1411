"""What a reader must know about the data behind a result, as facts that can be stored."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Caveats:
    """Every field is plain JSON, since a run stores them in forecasts.nc for the report."""

    overdue: dict[str, str]
    """The last month of each series that is later than its usual publication lag."""
    pseudo_real_time: dict[str, list[int]]
    """For each series cut from a later release: at how many vintages, and out of how many."""
    partly_real_time: list[str]
    """Series whose recent months are in real time, and older ones from a later release."""
    conversions: list[str]
    """A description of each change of unit or base."""
    vouched: list[str]
    """Series that the user exempted from validation."""
    proxies: dict[str, str]
    """What was used in place of each series that has a proxy. It may be the user's own text."""

    def pseudo_real_time_series(self) -> list[str]:
        """List the series in pseudo real time, with a count of vintages if only some were."""
        return [
            name if affected == total else f"{name} (at {affected} of {total} vintages)"
            for name, (affected, total) in self.pseudo_real_time.items()
        ]

    def sentences(self, *, spell_out: Callable[[str], str] = str) -> list[str]:
        """Return a sentence for each caveat. `spell_out` may put series' names into words."""
        overdue = [f"{name} (ends in {month})" for name, month in self.overdue.items()]
        listings = [
            ("Late, and so nowcast for longer than usual", overdue),
            ("Pseudo real time, cut from a later release", self.pseudo_real_time_series()),
            (
                "Real time in recent months, with older ones from a later release",
                self.partly_real_time,
            ),
            *(("Converted", [conversion]) for conversion in self.conversions),
            ("Vouched for, and so not checked", self.vouched),
        ]
        sentences = [
            f"{heading}: {spell_out(', '.join(items))}." for heading, items in listings if items
        ]
        for name, description in self.proxies.items():
            sentences.append(f"Proxy for {spell_out(name)}: {description}.")
        return sentences
