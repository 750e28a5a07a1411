"""Where the Snakefile, its rules and the sample configs are: in the wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def project_file(name: str) -> Path:
    bundled = _PACKAGE / "bundled"
    return (bundled if bundled.is_dir() else _PACKAGE.parents[1]) / name
