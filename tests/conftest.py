import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from oilcast.config.run import RealTime
from oilcast.data.assemble import assemble
from oilcast.data.folder import DataFolder
from tests import synthetic

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
SLOWEST = ("tests/run/", "tests/manual/", "tests/test_installed", "tests/data/", "tests/report/")


def pytest_collection_modifyitems(items):
    """Slow files first, so that no core is idle at the end."""
    items.sort(key=lambda item: not item.nodeid.startswith(SLOWEST))


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    return synthetic.write_folder(tmp_path_factory.mktemp("market"), daily=synthetic.daily_prices())


@pytest.fixture(scope="session")
def vintage(market):
    folder = DataFolder(market)
    return assemble(folder, folder.last_month, RealTime()).vintage


@pytest.fixture(scope="session")
def real_data():
    """Publishers' files and replication sets, which may not be redistributed."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data are not in ../shared/data")
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (
        program := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as playwright:
        # No name resolves, so the browser itself reaches nothing either.
        yield playwright.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
