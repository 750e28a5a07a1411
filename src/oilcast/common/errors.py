"""The errors that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in data, config or arguments. The message names the file, place and cause.

    >>> try:
    ...     oilcast.outlook(target="brnet")
    ... except oilcast.InputError as error:
    ...     print(error)
    no target 'brnet'. Did you mean 'brent'?
    """


class RunError(RuntimeError):
    """A fit, stage or download failed. The message names it."""


class FileInUseError(RunError, PermissionError):
    """Windows will not replace or delete a file that a program has open. The message names it."""


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    """The known word that this one may be a misspelling of."""
    matches = get_close_matches(word, sorted(known), n=1)
    return matches[0] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known word, or all of them if none is near."""
    choices = sorted(known)
    if nearest := nearest_word(word, choices):
        return f"Did you mean {nearest!r}?"
    return f"Known: {', '.join(choices)}."
