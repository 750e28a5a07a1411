import shutil

import pytest

NOT_BUNDLED = ("spot_daily_to_*.csv",)  # These daily prices outrun the other series.


@pytest.fixture(scope="session")
def real_downloads(real_data, tmp_path_factory):
    """The publishers' files that the bundled data were built from, in publishers/ and recent/."""
    root = tmp_path_factory.mktemp("downloads")
    for name in ("publishers", "recent"):
        shutil.copytree(real_data / name, root / name, ignore=shutil.ignore_patterns(*NOT_BUNDLED))
    return root
