import shutil

import pytest

# No reader knows the STEO's chart gallery, and these daily prices outrun the other series.
NOT_BUNDLED = ("chart-gallery_*.xlsx", "spot_daily_to_*.csv")


@pytest.fixture(scope="session")
def real_downloads(real_data, tmp_path_factory):
    """The publishers' files that the bundled data were built from, in publishers/ and recent/."""
    root = tmp_path_factory.mktemp("downloads")
    for name in ("publishers", "recent"):
        shutil.copytree(real_data / name, root / name, ignore=shutil.ignore_patterns(*NOT_BUNDLED))
    return root
