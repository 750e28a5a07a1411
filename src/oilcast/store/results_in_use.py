"""Finding the results that another program holds open, which on Windows cannot be replaced."""

import time
from pathlib import Path

from oilcast.common import files, windows
from oilcast.common.errors import FileInUseError
from oilcast.store import layout

_RESULT_PATTERNS = (
    layout.REPORT,
    layout.WORKBOOK,
    layout.FORECASTS,
    layout.SCORES,
    layout.MANIFEST,
    f"{layout.TABLES}/*.csv",
    f"{layout.FIGURES}/*.pdf",
    f"{layout.LATEX}/*.tex",
)


def refuse_open_results(out: Path) -> None:
    """Raise FileInUseError, naming the files, if a run could not replace the results in `out`.

    Snakemake deletes a rule's outputs before it runs the rule, so it would delete some and then
    stop at the open one. A file that is open only for a moment does not count.
    """
    if not windows.IS_WINDOWS:
        return
    results = [path for pattern in _RESULT_PATTERNS for path in sorted(out.glob(pattern))]
    deadline = time.monotonic() + files.IN_USE_SECONDS
    while results := [path for path in results if windows.is_open_elsewhere(path)]:
        if time.monotonic() >= deadline:
            names = ", ".join(map(str, results))
            pronoun = "it" if len(results) == 1 else "them"
            raise FileInUseError(
                f"{names}: open in another program, such as Excel. Close {pronoun} and give the "
                "same command again; finished fits are kept"
            )
        time.sleep(files.IN_USE_POLL_SECONDS)
