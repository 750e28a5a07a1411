"""Someone else's scheduler, with TLS."""

import os
import shutil
import subprocess

import pytest

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run import cluster
from tests.commands import succeeded
from tests.run.runs import Run


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_an_existing_scheduler_over_tls(market, tmp_path, monkeypatch):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=oilcast"]
    subprocess.run([*request, "-keyout", key, "-out", cert], check=True, capture_output=True)
    tls = {"ca_file": str(cert), "cert": str(cert), "key": str(key)}
    monkeypatch.setenv("TEST_SIGNALS", str(tmp_path))
    with cluster.started(Cluster(tls=tls), 1, tmp_path) as address:
        assert address.startswith("tls://127.0.0.1:")
        run = Run(
            market,
            tmp_path,
            "--set",
            f"cluster={ {'kind': 'existing', 'address': address, 'tls': tls} }",
        )
        succeeded(run())
        assert run.counts()["computed"] == 21
        with pytest.raises(InputError, match="cluster.address"):  # noqa: RUF043
            cluster.connect(Cluster(), address)
        with cluster.connect(Cluster(tls=tls), address) as client:
            assert client.submit(abs, -1).result() == 1  # The run left it running.


def test_a_local_worker_that_gives_up_is_replaced(tmp_path):
    with (
        cluster.started(Cluster(), 1, tmp_path) as address,
        cluster.connect(Cluster(), address) as client,
    ):
        (first,) = client.run(os.getpid).values()
        client.retire_workers(list(client.nthreads()), close_workers=True)
        assert client.submit(os.getpid, pure=False).result(timeout=120) != first


def test_slurm_jobs_ask_for_what_the_config_says(tmp_path):
    from dask_jobqueue.slurm import SLURMJob

    settings = Cluster(
        kind="slurm", account="energy", partition="short", memory_mb=900, walltime_minutes=90
    )
    options = cluster.slurm_options(settings, tmp_path)
    job = {
        k: v
        for k, v in options.items()
        if k not in ("scheduler_options", "silence_logs", "shared_temp_directory")
    }
    script = SLURMJob("tcp://127.0.0.1:1", name="one", **job).job_script()
    for words in (
        "-A energy",
        "-p short",
        "--mem=900M",
        "-t 1:30:00",
        "--lifetime 4590s",
        "--host 127.0.0.1",
    ):
        assert words in script
