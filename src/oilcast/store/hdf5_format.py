"""Having a NetCDF file written in the format of HDF5 1.10, for which netCDF has no option.

netCDF asks for the format of HDF5 1.8, which spends 3 kB on the index of each compressed variable.
That is a tenth of a fit's file. The later format needs no index for a variable in one chunk.
"""

import ctypes
import os
from functools import cache
from importlib import import_module
from pathlib import Path

# From HDF5's headers, where an identifier has had 64 bits since version 1.10.
_Identifier = ctypes.c_int64
_IN_ANY_FILE = _Identifier(0x1F)  # H5F_OBJ_ALL
_FILES = 1  # H5F_OBJ_FILE
_FORMAT_1_10 = 2  # H5F_LIBVER_V110

_MOST_OPEN_FILES = 256
_LONGEST_PATH = 4096  # bytes


@cache
def _hdf5_library() -> ctypes.CDLL | None:
    """The HDF5 library that netCDF4 has loaded, or None where it cannot be reached through it."""
    try:
        library = ctypes.PyDLL(import_module("netCDF4._netCDF4").__file__)
    except (OSError, ImportError):
        return None
    return library if hasattr(library, "H5Fset_libver_bounds") else None


def use_compact_format(path: Path) -> None:
    """Switch the file that netCDF4 has just created at `path` to the later format, if possible.

    If it is not, as on Windows, the file has the same contents and is only larger.
    """
    library = _hdf5_library()
    if library is None:
        return
    files = (_Identifier * _MOST_OPEN_FILES)()
    count = library.H5Fget_obj_ids(_IN_ANY_FILE, _FILES, ctypes.c_size_t(len(files)), files)
    name = ctypes.create_string_buffer(_LONGEST_PATH)
    for file in map(_Identifier, files[: max(count, 0)]):
        library.H5Fget_name(file, name, ctypes.c_size_t(len(name)))
        if name.value == os.fsencode(path):
            library.H5Fset_libver_bounds(file, _FORMAT_1_10, _FORMAT_1_10)
