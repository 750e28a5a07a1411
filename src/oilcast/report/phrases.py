"""Small pieces of the report's sentences."""

from collections.abc import Sequence

from oilcast.common.months import Month


def month_name(month: Month) -> str:
    return str(month.strftime("%B %Y"))


def join_with_and(items: Sequence[str]) -> str:
    """Join one or more items as a sentence does: "a", "a and b", or "a, b and c"."""
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"
