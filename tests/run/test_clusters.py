"""The clusters that oilcast starts, and someone else's."""

import os
import shutil
import ssl
import subprocess

import pytest

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run import cluster, slurm
from tests.commands import succeeded
from tests.run.runs import Run, accepts_connection, assert_refuses_strangers


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
@pytest.mark.exhaustive
def test_an_existing_scheduler_over_tls(market, tmp_path, monkeypatch):
    cert = tmp_path / "cert.pem"
    key = tmp_path / "key.pem"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=oilcast"]
    subprocess.run([*request, "-keyout", key, "-out", cert], check=True, capture_output=True)
    tls = {"ca_file": str(cert), "cert": str(cert), "key": str(key)}
    monkeypatch.setenv("TEST_SIGNALS", str(tmp_path))
    with cluster.running_cluster(Cluster(tls=tls), cores=1, out=tmp_path) as connection:
        address = connection.address
        assert address.startswith("tls://127.0.0.1:") and connection.tls.key == key
        run = Run(
            market,
            tmp_path,
            "--set",
            f"cluster={ {'kind': 'existing', 'address': address, 'tls': tls} }",
        )
        succeeded(run())
        assert run.counts()["computed"] == 21
        with pytest.raises(InputError, match="cluster.address"):  # noqa: RUF043
            cluster.connect(Cluster(kind="existing", address=address))
        with cluster.connect(connection) as client:
            assert client.submit(abs, -1).result() == 1  # The run left it running.


@pytest.mark.slow
def test_a_local_cluster_is_closed_and_replaces_a_worker_that_gives_up(tmp_path):
    with (
        cluster.running_cluster(Cluster(), cores=1, out=tmp_path) as connection,
        cluster.connect(connection) as client,
    ):
        own = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        own.check_hostname = False
        own.load_verify_locations(connection.tls.ca_file)
        own.load_cert_chain(connection.tls.cert, connection.tls.key)
        (worker,) = client.scheduler_info()["workers"].items()
        for address in (connection.address, worker[0], worker[1]["nanny"]):
            assert accepts_connection(address.removeprefix("tls://"), own)
            assert_refuses_strangers(address.removeprefix("tls://"), tmp_path)
        (first,) = client.run(os.getpid).values()
        client.retire_workers(list(client.nthreads()), close_workers=True)
        assert client.submit(os.getpid, pure=False).result(timeout=120) != first
    assert not connection.tls.key.exists()


def test_slurm_jobs_ask_for_what_the_config_says():
    settings = Cluster(
        kind="slurm", account="energy", partition="short", memory_mb=900, walltime_minutes=90
    )
    script = slurm.worker_script(settings, "tls://127.0.0.1:1")
    for words in (
        "-A energy",
        "-p short",
        "--mem=900M",
        "-t 1:30:00",
        "--lifetime 4590s",
        "--dashboard-address 127.0.0.1:0",
    ):
        assert words in script
