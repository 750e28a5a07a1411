"""Where the Snakefile, its rules and the sample configs are: in the wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def project_file(name: str) -> Path:
    """Find a file by its path from the repository's root, such as `config/thesis.yaml`.

    An installed wheel keeps copies of such files in the package's folder `bundled`.
    """
    bundled = _PACKAGE / "bundled"
    if bundled.is_dir():
        return bundled / name
    repository_root = _PACKAGE.parents[1]  # The package is src/oilcast.
    return repository_root / name
