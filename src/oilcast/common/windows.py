"""The calls to Windows that Python's standard library does not offer.

This module can be imported anywhere, but its functions work only where `IS_WINDOWS` is true.
"""

import ctypes
import sys
from ctypes import wintypes
from functools import cache
from pathlib import Path
from typing import Any

IS_WINDOWS = sys.platform == "win32"
LONGEST_PATH = 259  # characters: MAX_PATH, less its closing null

# From Windows' headers.
_DELETE = 0x10000
_OPEN_EXISTING = 3
_INVALID_HANDLE = wintypes.HANDLE(-1).value
_ERROR_SHARING_VIOLATION = 32
_OWNER_INFORMATION = 1
_DACL_INFORMATION = 4
_SDDL_REVISION = 1
_EXTENDED_LIMIT_INFORMATION = 9
_KILL_ON_JOB_CLOSE = 0x2000

_LARGEST_DESCRIPTOR_BYTES = 65_536


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, of which only the flags are set."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("other_limits", ctypes.c_int64 * 15),
    )


@cache
def _library(name: str) -> Any:
    return ctypes.WinDLL(name, use_last_error=True)  # type: ignore[attr-defined, unused-ignore]


def _last_error() -> Any:
    """The OSError for the last call that failed in this thread."""
    return ctypes.WinError(ctypes.get_last_error())  # type: ignore[attr-defined, unused-ignore]


def _check(succeeded: object) -> None:
    if not succeeded:
        raise _last_error()


def is_open_elsewhere(path: Path) -> bool:
    """Whether some program has the file open, which keeps it from being replaced or deleted."""
    kernel = _library("kernel32")
    kernel.CreateFileW.restype = wintypes.HANDLE
    shared_with_nobody = 0
    # This asks for the right to delete the file, and does not use it.
    handle = kernel.CreateFileW(
        str(path), _DELETE, shared_with_nobody, None, _OPEN_EXISTING, 0, None
    )
    if handle == _INVALID_HANDLE:
        return bool(_last_error().winerror == _ERROR_SHARING_VIOLATION)
    kernel.CloseHandle(wintypes.HANDLE(handle))
    return False


def read_permissions(path: Path) -> str:
    """Return a file's owner and access control list, in Security Descriptor Definition Language."""
    security = _library("advapi32")
    parts = _OWNER_INFORMATION | _DACL_INFORMATION
    descriptor = ctypes.create_string_buffer(_LARGEST_DESCRIPTOR_BYTES)
    needed_bytes = ctypes.byref(wintypes.DWORD())
    _check(security.GetFileSecurityW(str(path), parts, descriptor, len(descriptor), needed_bytes))
    text = wintypes.LPWSTR()
    to_text = security.ConvertSecurityDescriptorToStringSecurityDescriptorW
    _check(to_text(descriptor, _SDDL_REVISION, parts, ctypes.byref(text), None))
    try:
        return text.value or ""
    finally:
        _library("kernel32").LocalFree(text)


def write_permissions(path: Path, access_list: str) -> None:
    """Replace a file's access control list by one in the language of `read_permissions`."""
    security = _library("advapi32")
    descriptor = wintypes.LPVOID()
    from_text = security.ConvertStringSecurityDescriptorToSecurityDescriptorW
    _check(from_text(access_list, _SDDL_REVISION, ctypes.byref(descriptor), None))
    try:
        _check(security.SetFileSecurityW(str(path), _DACL_INFORMATION, descriptor))
    finally:
        _library("kernel32").LocalFree(descriptor)


@cache
def end_descendants_with_this_process() -> None:
    """Have Windows end every process that this one goes on to start, as soon as this one ends.

    They all join a job object. Its only handle stays open until this process ends, by any cause.
    """
    kernel = _library("kernel32")
    kernel.CreateJobObjectW.restype = wintypes.HANDLE
    kernel.GetCurrentProcess.restype = wintypes.HANDLE
    job = wintypes.HANDLE(kernel.CreateJobObjectW(None, None))
    _check(job.value)
    limits = _JobLimits(flags=_KILL_ON_JOB_CLOSE)
    _check(
        kernel.SetInformationJobObject(
            job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        )
    )
    _check(kernel.AssignProcessToJobObject(job, wintypes.HANDLE(kernel.GetCurrentProcess())))
