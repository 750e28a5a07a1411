"""Whatever stops a run, the same command finishes it, with the same results."""

import os
import resource
import shutil
import signal

import netCDF4
import psutil
import pytest

from tests.commands import fit_files, succeeded
from tests.run.runs import NO_EXPORTS, Run, is_alive, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def undisturbed(market, tmp_path_factory):
    run = Run(market, tmp_path_factory.mktemp("undisturbed"))
    succeeded(run())
    return run


@pytest.fixture
def run(market, tmp_path):
    return Run(market, tmp_path)


def test_a_killed_worker_is_replaced_and_a_second_run_is_refused(run, undisturbed):
    with run.held() as (process, worker, _):
        second = run()
        assert second.returncode == 2 and "another run is using this folder" in second.stderr
        family = [process, *process.children(recursive=True)]
        sockets = [
            c for member in family if is_alive(member) for c in member.net_connections("inet")
        ]
        assert sockets and {c.laddr.ip for c in sockets} == {"127.0.0.1"}
        assert psutil.Process(worker) in family
        os.kill(worker, signal.SIGKILL)
        run.release()
        assert process.wait(300) == 0, process.stderr.read()
    assert run.results() == undisturbed.results()


@pytest.mark.exhaustive
def test_sigkill_sigterm_and_ctrl_c_leave_no_process_and_no_lock(run, undisturbed):
    for stop in (
        lambda pid: os.kill(pid, signal.SIGKILL),
        lambda pid: os.kill(pid, signal.SIGTERM),
        lambda pid: os.killpg(pid, signal.SIGINT),
    ):
        with run.held() as (process, _, _):
            family = process.children(recursive=True)
            stop(process.pid)
            assert process.wait(60) != 0
            wait_for(lambda family=family: not any(map(is_alive, family)), 20)
        for path in run.folder.glob("worker-*"):
            path.unlink()
        stderr = process.stderr.read()
        assert ("interrupted" in stderr or process.returncode == -9) and "Traceback" not in stderr
    succeeded(run())
    assert run.results() == undisturbed.results() and run.counts()["reused"] > 0


def test_a_full_disk_then_a_fit_that_raises(run, undisturbed, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))

    # Writes past the limit fail as on a full disk; only these fits are that large.
    full = Run(run.data, tmp_path, "--set", "sampler.draws=9000")(preexec_fn=small_files)
    assert full.returncode == 1 and "File too large" in full.stderr
    assert {path.parent.name for path in fit_files(run.out)} == {"paths_var-1"}
    assert "disk" not in full.stderr.replace(str(tmp_path), "")
    (tmp_path / "raise").touch()
    failed = run()
    assert (
        failed.returncode == 1
        and "troublesome at vintage 2008-02, seed 1: ZeroDivisionError" in failed.stderr
    )
    assert run.counts() == {"computed": 19, "reused": 0, "failed": 2}
    (tmp_path / "raise").unlink()
    succeeded(run())
    assert run.results() == undisturbed.results() and run.counts()["computed"] == 2
    assert not list(run.out.rglob("*.partial"))


@pytest.mark.exhaustive
def test_a_fit_that_fails_once_is_retried(market, tmp_path, undisturbed):
    (tmp_path / "config.yaml").write_text((NO_EXPORTS / "config.yaml").read_text() + "retries: 1")
    run = Run(market, tmp_path, "--profile", tmp_path)
    (tmp_path / "raise_once").touch()
    succeeded(run())
    assert not (tmp_path / "raise_once").exists() and not list(run.out.glob("work/failures/*"))
    assert run.results() == undisturbed.results()


@pytest.mark.exhaustive
def test_a_truncated_fit_is_redone_and_a_newer_one_refused(run, undisturbed):
    shutil.copytree(undisturbed.out, run.out)
    damaged, newer = sorted(run.out.glob("fits/var-1/*.nc"))[:2]
    os.truncate(damaged, damaged.stat().st_size // 2)
    succeeded(run())
    assert run.results() == undisturbed.results() and run.counts()["computed"] == 1
    os.truncate(run.out / "forecasts.nc", 1000)
    (run.out / "tables/point.csv").unlink()
    succeeded(run())
    assert run.results() == undisturbed.results() and run.counts()["computed"] == 0
    for path in (newer, run.out / "forecasts.nc"):
        with netCDF4.Dataset(path, "a") as file:
            file.format_version = 2
        content, refused = path.read_bytes(), run()
        assert refused.returncode == 2 and f"{path}: format version 2 is newer" in refused.stderr
        assert path.read_bytes() == content
