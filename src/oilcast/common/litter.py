"""Files and folders that operating systems and editors leave behind."""

_NAMES = {
    *("desktop.ini", "thumbs.db", "ehthumbs.db", "$recycle.bin", "system volume information"),
    *("icon\r", "__macosx", "@eadir", "__pycache__", "lost+found"),
}
_PREFIXES = (".", "~$")  # hidden files, and Office's lock files
_SUFFIXES = ("~", ".bak", ".tmp", ".swp", ".xlk", ".wbk", ".lnk", "zone.identifier")


def is_litter(name: str) -> bool:
    """Say whether a file or folder of this name can be passed over without a word."""
    name = name.lower()
    is_autosave = name.startswith("#") and name.endswith("#")
    return name in _NAMES or name.startswith(_PREFIXES) or name.endswith(_SUFFIXES) or is_autosave
