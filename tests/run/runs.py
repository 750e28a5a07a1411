"""Small runs that a test can interrupt at a known point."""

import json
import os
import socket
import ssl
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr
from distributed import Client

from oilcast.run.credentials import temporary_credentials
from tests.commands import OILCAST, QUICK, oilcast

PLUGIN = Path(__file__).with_name("troublesome.py")
NO_EXPORTS = Path(__file__).with_name("no_exports")


def wait_for(condition, seconds=300):
    """Poll `condition` until it returns something true, and return that. Fail after `seconds`."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return found


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_refuses_strangers(address, folder):
    """Check that the Dask server at HOST:PORT accepts no client that lacks its run's key.

    The clients have no certificate, another run's (made under `folder`), or no TLS at all.
    """
    with temporary_credentials(folder) as other:
        for certificate in (None, other):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            if certificate:
                context.load_cert_chain(certificate.cert, certificate.key)
            assert not accepts_connection(address, context)
    with pytest.raises(OSError):
        Client(f"tcp://{address}", timeout=1)


def accepts_connection(address, context):
    """Whether the Dask server at HOST:PORT accepts this TLS client: if so, it speaks first."""
    with socket.create_connection(address.split(":"), timeout=30) as plain:
        try:
            with context.wrap_socket(plain) as connection:
                return bool(connection.recv(1))
        except (ssl.SSLError, ConnectionResetError):
            return False


class Run:
    """A small `oilcast run` with the model of troublesome.py. Calling it runs it to the end.

    Files created in `folder` make that model hang or fail. The results go to `folder`/out.
    """

    def __init__(self, data, folder, *more_arguments):
        self.data = data
        self.folder = folder
        self.out = folder / "out"
        self.arguments = [
            "run",
            "--data",
            data,
            "--out",
            self.out,
            "--vintages",
            "2007-11:2008-03",
            "--cores",
            2,
        ]
        self.arguments += [
            "--models",
            "var-1,troublesome",
            "--set",
            f"plugins=['{PLUGIN}']",
            *QUICK,
            *("--profile", NO_EXPORTS),  # A later --profile takes its place.
            *more_arguments,
        ]
        self.options = {"cwd": folder, "env": os.environ | {"TEST_SIGNALS": str(folder)}}

    def __call__(self, **options):
        return oilcast(*self.arguments, **self.options, **options)

    def start(self):
        """Start the run in a process group of its own, and return its process without waiting."""
        command = [*OILCAST, *map(str, self.arguments)]
        return psutil.Popen(
            command, stderr=subprocess.PIPE, text=True, start_new_session=True, **self.options
        )

    def holding_jobs(self):
        """Return the ids of all the SLURM jobs whose worker has been stuck in the held fit."""
        return {int(path.name.split("-")[2]) for path in self.folder.glob("worker-*")}

    @contextmanager
    def held(self):
        """Start the run, and keep one of its fits hanging until `release` or the block's end.

        Yields the run's process, and the process id and SLURM job id of the worker that hangs.
        """
        (self.folder / "hold").touch()
        process = self.start()
        try:
            wait_for(lambda: list(self.folder.glob("worker-*")) or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            _, worker_pid, job_id = next(self.folder.glob("worker-*")).name.split("-")
            yield process, int(worker_pid), int(job_id)
        finally:
            self.release()
            if process.poll() is None:
                process.kill()

    def release(self):
        (self.folder / "hold").unlink(missing_ok=True)

    def counts(self):
        """Return the manifest's numbers of computed, reused and failed fits."""
        return json.loads((self.out / "manifest.json").read_text())["fits"]

    def results(self):
        """Return the bytes of the tables and forecast quantiles, to compare with another run's."""
        tables = {path.name: path.read_bytes() for path in self.out.glob("tables/*.csv")}
        return tables, xr.load_dataset(self.out / "forecasts.nc")["quantiles"].values.tobytes()
