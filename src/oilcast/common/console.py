"""Printing to a console, pipe or file whose encoding lacks some letters."""

import codecs
import io
import sys


def escape_unprintable_letters() -> None:
    """Have a letter that the output's encoding lacks printed as an escape, and not raise an error.

    Windows gives redirected output a code page such as cp1252, and a path may hold any letter.
    Standard error already behaves so.
    """
    output = sys.stdout
    if isinstance(output, io.TextIOWrapper) and codecs.lookup(output.encoding).name != "utf-8":
        output.reconfigure(errors="backslashreplace")
