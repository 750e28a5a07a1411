"""Folders that no other user can read: by their mode, or on Windows by their access list."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from oilcast.common import windows

_GROUP_AND_OTHERS = stat.S_IRWXG | stat.S_IRWXO
# The system and the administrators can read anything, as root can. "OW" stands for the owner.
_TRUSTED_ON_WINDOWS = {"SY", "BA", "OW"}
# Permissions read "O:ownerD:flags(entry)(entry)", and an entry reads "type;flags;rights;;;trustee".
_PERMISSIONS = re.compile(r"O:(?P<owner>.+?)D:[A-Z]*(?P<entries>(?:\([^()]*\))+)")
_OWNER = re.compile(r"O:(.+?)(?:D:|$)")
_DENIAL = "D"


def make_private(folder: Path) -> bool:
    """Close a new temporary folder to other users, and return whether the file system obeyed.

    `tempfile` has already done so, except on Windows before Python 3.11.10 and 3.12.4.
    """
    if not windows.IS_WINDOWS:
        return not folder.stat().st_mode & _GROUP_AND_OTHERS
    with suppress(OSError):  # A file system without permissions may refuse these calls.
        if owner := _OWNER.match(windows.read_permissions(folder)):
            # Inherit nothing (P), and allow (A) all (FA) on the folder and its contents (OICI).
            windows.write_permissions(folder, f"D:P(A;OICI;FA;;;{owner[1]})(A;OICI;FA;;;SY)")
        return _admits_only_its_owner(windows.read_permissions(folder))
    return False


def is_own_private_folder(folder: Path) -> bool:
    """Whether this is a real folder, not a link, that this user and no other can enter."""
    status = folder.lstat()
    if not windows.IS_WINDOWS:
        return status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | stat.S_IRWXU
    # This user could not read the permissions of a folder that admits only some other owner.
    with suppress(OSError):
        is_folder = stat.S_ISDIR(status.st_mode)
        return is_folder and _admits_only_its_owner(windows.read_permissions(folder))
    return False


def _admits_only_its_owner(permissions: str) -> bool:
    """Judge what `windows.read_permissions` gives. A folder without an access list admits all."""
    parts = _PERMISSIONS.fullmatch(permissions)
    if parts is None:
        return False
    entries = [entry.split(";") for entry in parts["entries"].strip("()").split(")(")]
    admitted = {fields[-1] for fields in entries if fields[0] != _DENIAL}
    return admitted <= {parts["owner"], *_TRUSTED_ON_WINDOWS}
