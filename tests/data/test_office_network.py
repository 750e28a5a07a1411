"""Fetching behind firewalls and proxies, and from addresses of the user's own."""

import _thread
import os
import time
from dataclasses import replace
from unittest.mock import patch

import pytest

from oilcast.common.errors import InputError, RunError
from oilcast.config.addresses import ADDRESS_NAMES
from oilcast.config.load import configured
from oilcast.data.remote import sources
from oilcast.data.remote.transfer import RetryPolicy
from tests.commands import call, succeeded
from tests.data import office
from tests.data.publishers import POLICY, serving

KEY = "s3cret-key"
PASSWORD = "s3cret-password"
HASTY = replace(POLICY, silence_seconds=0.25)


@pytest.fixture
def server():
    with serving() as server:
        yield server


def failure_of(server, folder, *only, **options):
    """Return the message of a fetch that must fail, having checked all it said for secrets."""
    progress = []
    with pytest.raises(RunError) as error:
        server.fetch(folder, *only, progress=progress.append, **options)
    assert progress[0].startswith("downloading") and "s3cret" not in f"{progress} {error.value}"
    return str(error.value)


def use_proxy(host):
    """`serving` restores the environment."""
    os.environ.update(HTTPS_PROXY=f"http://me:{PASSWORD}@{host}", no_proxy="", EIA_API_KEY=KEY)


@pytest.mark.parametrize(
    "handle",
    [
        office.stay_silent,
        office.trickle(b"HTTP/1.1 200 OK\r\nEndless: "),
        office.trickle(b"HTTP/1.1 200 OK\r\n\r\n"),
    ],
    ids=["silent", "trickling header", "trickling body"],
)
def test_dead_hosts_are_tried_twice_and_at_the_same_time(server, tmp_path, handle):
    os.environ["EIA_API_KEY"] = KEY
    arrivals = []

    def note_and_handle(handler):
        arrivals.append(handler.server)
        handle(handler)

    with office.every_host(note_and_handle) as (addresses, hosts):
        message = failure_of(server, tmp_path, addresses=addresses, policy=HASTY)
    assert [len(host.connections) for host in hosts] == [2] * 6
    assert set(arrivals[:7]) == set(hosts)  # Only the first had been given up by then.
    assert message.count("timed out") == 1 and str(tmp_path / "downloads") in message
    listed = [line.rpartition("/")[2] for line in message.splitlines() if line[:6] == "  http"]
    assert listed == [
        *("PET_PRI_SPT_S1_D.xls", "apr26_base.xlsx", "may26_base.xlsx", "jun26_base.xlsx"),
        *("chart-gallery.xlsx", "csv.php?tbl=T09.01", "MCRSTUS1m.xls", "MTTSTUS1m.xls"),
        *("fredgraph.csv?id=CPIAUCSL", "fredgraph.csv?id=IGREA", "commodity-markets"),
        "fredgraph.csv?id=INDPRO",
    ]


def test_by_default_those_three_waits_take_under_a_minute():
    policy = RetryPolicy()
    assert (1 + policy.stalled_tries) * policy.silence_seconds + policy.first_wait_seconds < 60


def test_a_dead_host_does_not_cost_the_files_of_another(server, tmp_path):
    with office.listening(office.stay_silent) as dead:
        addresses = {"CPIAUCSL.csv": f"http://{dead.host}/"}
        policy = replace(POLICY, silence_seconds=0.5, stalled_tries=1)
        lines = server.fetch(tmp_path, "CPIAUCSL.csv", addresses=addresses, policy=policy)
    assert lines[0] == "failed CPIAUCSL.csv" and "cpi.json, to 2026-05" in lines[1]


def test_ctrl_c_is_heard_while_a_host_is_silent(server, tmp_path):
    def interrupt(handler):
        _thread.interrupt_main()
        office.stay_silent(handler)

    with office.every_host(interrupt) as (addresses, _), pytest.raises(KeyboardInterrupt):
        started = time.monotonic()
        server.fetch(tmp_path, addresses=addresses, policy=RetryPolicy())
    assert time.monotonic() - started < 5


def test_a_proxy_with_its_own_certificate_works_once_that_is_named(server, tmp_path):
    handle, certificate = office.inspect_traffic(tmp_path, publisher_port=server.server_port)
    with (
        office.listening(handle) as proxy,
        office.every_host(office.stay_silent, scheme="https") as (addresses, hosts),
    ):
        use_proxy(proxy.host)
        message = failure_of(server, tmp_path / "data", addresses=addresses)
        assert message.count("REQUESTS_CA_BUNDLE") == message.count("HTTPS_PROXY") == 1
        assert len(proxy.connections) == len(hosts)

        os.environ["REQUESTS_CA_BUNDLE"] = str(certificate)
        addresses = {"INDPRO.csv": f"https://{hosts[0].host}/INDPRO.csv"}
        (line,) = server.fetch(tmp_path / "data", "INDPRO.csv", addresses=addresses)
    assert line.startswith("saved") and not hosts[0].connections


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("password", "wants a name and password"),
        ("gone", "the proxy cannot be reached"),
        ("malformed", "the proxy's is not valid"),
        ("no bundle", "missing or holds no certificate"),
        ("bad bundle", "missing or holds no certificate"),
    ],
)
def test_a_fault_of_the_setup_gets_one_message(server, tmp_path, fault, words):
    with office.listening(office.stay_silent) as gone:
        pass
    handle = office.demand_a_password
    if fault == "bad bundle":
        handle, _ = office.inspect_traffic(tmp_path, publisher_port=server.server_port)
        (tmp_path / "root.cer").write_bytes(b"\x30\x82 not PEM")
    if fault.endswith("bundle"):
        os.environ["REQUESTS_CA_BUNDLE"] = str(tmp_path / "root.cer")
    names = ("production.json", "INDPRO.csv")
    with office.listening(handle) as proxy:
        use_proxy({"gone": gone.host, "malformed": "127.0.0.1:port"}.get(fault, proxy.host))
        addresses = {name: f"https://{gone.host}/{name}" for name in names}
        message = failure_of(server, tmp_path, *names, addresses=addresses)
    assert message.count(words) == 1 and len(proxy.connections) <= 1


def test_a_past_steo_that_is_not_found_is_a_failure(server, tmp_path):
    server.outages = {"apr26": {"status": 404}}
    message = failure_of(server, tmp_path, "outlook.xlsx")
    assert "apr26: HTTP 404" in message and "`addresses`" in message


def test_every_download_can_be_given_an_address():
    assert tuple(item.name for item in sources.DOWNLOADS) == ADDRESS_NAMES


@pytest.mark.parametrize(
    ("name", "url", "words"),
    [
        ("INDPRO", "http://127.0.0.1/", "Did you mean 'INDPRO.csv'"),
        ("INDPRO.csv", "127.0.0.1/INDPRO.csv", "whole address"),
        ("INDPRO.csv", f"http://me:{PASSWORD}@127.0.0.1/", "no password or key"),
        ("production.json", f"http://127.0.0.1/?api_key={KEY}", "no password or key"),
        ("outlook.xlsx", "http://127.0.0.1/jun26", "write {tag}"),
    ],
)
def test_an_unusable_address_is_refused(name, url, words):
    with pytest.raises(InputError) as error:
        configured({"addresses": {name: url}})
    assert words in str(error.value) and "s3cret" not in str(error.value)


def test_fetch_takes_its_folder_and_addresses_from_the_config(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    root = f"http://127.0.0.1:{server.server_port}"
    workbook = "2026-06/CMO-Historical-Data-Monthly.xlsx"  # in place of the page that links to it
    (tmp_path / "c.yaml").write_text("data: mine\n")
    command = ["fetch", "--only", "commodities.xlsx"]
    command += ["--set", f"addresses.commodities.xlsx={root}/{workbook}"]
    for folder, flags in [("data", []), ("mine", ["--config", "c.yaml"])]:
        done = succeeded(call(*command, *flags))
        assert done.stdout.startswith(f"saved {folder}") and done.stdout.count("\n") == 1
        assert done.stderr.startswith("downloading commodities.xlsx from 127.0.0.1")
    assert server.asked == [workbook] * 2


def test_update_prints_a_forecast_before_it_fits_though_nothing_came(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    server.faults = [{"status": 403}] * 99
    with patch("oilcast.cli.workflow._run_and_report", side_effect=RunError("stopped")):
        done = call("update", "--set", "targets=[wti]", "--set", "sampler.draws=16")
    assert done.stdout.startswith("outlook for wti as of") and "in a browser" in done.stderr
