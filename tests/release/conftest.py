import tarfile

import pytest

from tests.release.freeze import RELEASES


@pytest.fixture(params=RELEASES)
def release(request):
    """Each frozen release in turn. A module that is about one release overrides this."""
    return RELEASES[request.param]


@pytest.fixture
def project(release, tmp_path, monkeypatch):
    """The current folder: config, data and results, as that release left them."""
    with tarfile.open(release.path) as packed:
        packed.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return tmp_path
