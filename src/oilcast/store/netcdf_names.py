"""Opening a NetCDF file on Windows when its path has letters outside ASCII.

netCDF4 hands the path to its C library as UTF-8, and the library reads it in Windows' own code
page. So it finds nothing under a folder such as C:/Users/José.
"""

from contextlib import chdir
from pathlib import Path
from typing import Literal

import netCDF4

from oilcast.common import windows


def is_misread(path: Path) -> bool:
    """Whether netCDF's C library would fail to find a file by this path."""
    return windows.IS_WINDOWS and not str(path.absolute()).isascii()


def open_dataset(path: Path, mode: Literal["r", "w"] = "r") -> netCDF4.Dataset:
    """Open a file with netCDF4, from inside its folder if the library would misread the path.

    The names that oilcast gives to the files themselves are in ASCII.
    """
    if not is_misread(path):
        return netCDF4.Dataset(path, mode)
    with chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)
