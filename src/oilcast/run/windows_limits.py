"""The output folders that a run cannot use on Windows, which are refused before it starts."""

from collections.abc import Iterable
from pathlib import PurePath

from oilcast.common import windows
from oilcast.common.errors import InputError

# No path below the output folder is longer, other than a fit's. The longest are Snakemake's
# records, which are named by the path of a rule's output in base 64.
LONGEST_WORKING_PATH = 100


def refuse_unusable_folder(out: PurePath, fit_paths: Iterable[str]) -> None:
    """On Windows, raise InputError if the absolute path `out` is too long, or has no drive letter.

    `fit_paths` are relative to `out`. The limit on length is kept even where Windows has been set
    to allow long paths, since each program that opens the files would have to allow them too.
    """
    if not windows.IS_WINDOWS:
        return
    if out.drive.startswith("\\\\"):  # cmd.exe, which starts the jobs, cannot work there.
        raise InputError(
            f"{out}: on Windows the output folder's path must start with a drive letter. Map "
            f"{out.drive} to one, or give a folder on this computer, such as --out C:\\oilcast"
        )
    longest_below = max([LONGEST_WORKING_PATH, *map(len, fit_paths)])
    allowed = windows.LONGEST_PATH - len("\\") - longest_below
    if len(str(out)) > allowed:
        raise InputError(
            f"{out}: this path has {len(str(out))} characters, and Windows' limit on paths leaves "
            f"{allowed} for the output folder. Move the project, or give a shorter path, such as "
            "--out C:\\oilcast"
        )
