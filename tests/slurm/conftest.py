"""A real SLURM, which `make test-slurm` gives a network of its own."""

import socket
import tempfile
from pathlib import Path

import pytest

from tests.run.runs import wait_for
from tests.slurm.nodes import Slurm


@pytest.fixture(scope="session")
def _started():
    assert socket.gethostname() == "login", "use make test-slurm"
    assert not [name for _, name in socket.if_nameindex() if name.startswith(("eth", "en", "wl"))]
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        slurm = Slurm(Path(folder))
        for name, value in slurm.environment.items():
            patch.setenv(name, value)
        try:
            slurm.start()
            yield slurm
        finally:
            slurm.stop()


@pytest.fixture
def slurm(_started):
    wait_for(_started.is_idle, 120)
    return _started
