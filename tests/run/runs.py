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

from oilcast.run.credentials import credentials
from tests.commands import OILCAST, QUICK, oilcast

PLUGIN = Path(__file__).with_name("troublesome.py")
NO_EXPORTS = Path(__file__).with_name("no_exports")


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return found


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def refuses_strangers(place, folder):
    """Neither with no certificate nor with another run's, even one that trusts any scheduler."""
    with credentials(folder) as other:
        for certificate in (None, other):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            if certificate:
                context.load_cert_chain(certificate.cert, certificate.key)
            assert not is_greeted(place, context)
    with pytest.raises(OSError):
        Client(f"tcp://{place}", timeout=1)


def is_greeted(place, context):
    """Dask speaks first to a peer that it accepts."""
    with socket.create_connection(place.split(":"), timeout=30) as plain:
        try:
            with context.wrap_socket(plain) as connection:
                return bool(connection.recv(1))
        except (ssl.SSLError, ConnectionResetError):
            return False


class Run:
    def __init__(self, data, folder, *more):
        self.folder, self.out = folder, folder / "out"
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
            *more,
        ]
        self.options = {"cwd": folder, "env": os.environ | {"TEST_SIGNALS": str(folder)}}

    def __call__(self, **options):
        return oilcast(*self.arguments, **self.options, **options)

    def start(self):
        line = [*OILCAST, *map(str, self.arguments)]
        return psutil.Popen(
            line, stderr=subprocess.PIPE, text=True, start_new_session=True, **self.options
        )

    def holding_jobs(self):
        return {int(path.name.split("-")[2]) for path in self.folder.glob("worker-*")}

    @contextmanager
    def held(self):
        """The run, and the pid and SLURM job of the worker that is stuck in a fit until the end."""
        (self.folder / "hold").touch()
        process = self.start()
        try:
            wait_for(lambda: list(self.folder.glob("worker-*")) or process.poll() is not None)
            assert process.poll() is None, process.stderr.read()
            yield process, *map(int, next(self.folder.glob("worker-*")).name.split("-")[1:])
        finally:
            self.release()
            if process.poll() is None:
                process.kill()

    def release(self):
        (self.folder / "hold").unlink(missing_ok=True)

    def counts(self):
        return json.loads((self.out / "manifest.json").read_text())["fits"]

    def results(self):
        tables = {path.name: path.read_bytes() for path in self.out.glob("tables/*.csv")}
        return tables, xr.load_dataset(self.out / "forecasts.nc")["quantiles"].values.tobytes()
