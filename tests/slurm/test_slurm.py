"""Runs on a real SLURM of three nodes, in both of the ways that oilcast can use one."""

import signal

import psutil
import pytest
import yaml

from oilcast.common.locations import project_file
from tests.commands import succeeded
from tests.run.runs import Run, assert_refuses_strangers, wait_for
from tests.slurm.nodes import LOGIN, output

pytestmark = pytest.mark.slurm
ONE_SEED = "--set", "seeds=[1]"


@pytest.fixture(scope="module")
def local(market, tmp_path_factory):
    run = Run(market, tmp_path_factory.mktemp("local"), *ONE_SEED)
    succeeded(run())
    return run.results()


def assert_survives_each_mishap(run, process, job, slurm):
    """Kill a node, cut one off, and let a job time out. The run must still succeed.

    Each mishap strikes the job that is in the middle of a fit, and another job must take it over.
    """
    struck = set()

    def successor(job):
        """Wait for another job to take over the fit that this one held, and return its id."""
        struck.add(job)
        wait_for(lambda: run.holding_jobs() - struck or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        return min(run.holding_jobs() - struck)

    node = slurm.node_of(job)
    slurm.kill(node)
    job = successor(job)
    slurm.boot(node)
    node = slurm.node_of(job)
    slurm.cut_off(node)
    job = successor(job)
    slurm.reconnect(node)
    output("scontrol", "update", f"JobId={job}", "EndTime=now+2")
    successor(job)
    assert output("squeue", "-h", "-t", "all", "-j", str(job), "-o", "%T") == "TIMEOUT"
    run.release()
    assert process.wait(600) == 0, process.stderr.read()
    wait_for(lambda: not output("squeue", "-h"), 60)


def test_workers_as_slurm_jobs(slurm, market, tmp_path, local):
    folder = tmp_path / "50% of $HOME's"
    folder.mkdir()
    run = Run(market, folder, *ONE_SEED, "--set", "cluster={kind: slurm, workers: 2}")
    with run.held() as (process, _, job):
        listening = {c.laddr for c in process.net_connections() if c.status == "LISTEN"}
        (scheduler,) = [address for address in listening if address.ip != "127.0.0.1"]
        assert scheduler.ip == LOGIN
        assert_refuses_strangers(f"{LOGIN}:{scheduler.port}", tmp_path)
        (key,) = run.out.rglob("key.pem")
        assert (key.stat().st_mode & 0o777, key.parent.stat().st_mode & 0o777) == (0o600, 0o700)
        secret = key.read_text().split("\n")[1]
        script = tmp_path / "script"
        output("scontrol", "write", "batch_script", str(job), script)
        lines = [p.info["cmdline"] for p in psutil.process_iter(["cmdline"])]
        assert "--tls-key" in script.read_text() and secret not in script.read_text() + str(lines)
        assert_survives_each_mishap(run, process, job, slurm)
    assert run.results() == local and not key.exists()
    assert not [log for log in run.out.glob("logs/*") if secret in log.read_text()]


def test_snakemakes_executor(slurm, market, tmp_path, local):
    profile = yaml.safe_load(project_file("workflow/profiles/slurm/config.yaml").read_text())
    # This SLURM has no accounting database, and need not be spared frequent questions.
    profile |= {
        "slurm-status-command": "squeue",
        "slurm-init-seconds-before-status-checks": 2,
        "seconds-between-status-checks": 2,
        "set-threads": dict.fromkeys(profile["set-threads"], 1),
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(profile))
    # A config that is meant for the other way must not make these jobs submit jobs.
    options = "--profile", tmp_path, "--set", "cluster.kind=slurm"
    run = Run(market, tmp_path, *ONE_SEED, *options)
    with run.held() as (process, _, job):
        assert_survives_each_mishap(run, process, job, slurm)
    assert run.results() == local and not list(run.out.glob("logs/worker-*"))
    assert len(list(run.out.glob("work/receipts/*/*.json"))) == 2  # a job for each year


def test_workers_that_cannot_connect_end_the_run_with_the_reason(slurm, market, tmp_path):
    done = Run(market, tmp_path, "--set", "cluster={kind: slurm, interface: campus}")()
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "no worker connected" in done.stderr and "never reached tls://10.66.0.1" in done.stderr
    assert "Timed out" in done.stderr


def test_a_wait_in_the_queue_is_explained_and_sigterm_leaves_no_job(slurm, market, tmp_path):
    process = Run(market, tmp_path, "--set", "cluster={kind: slurm, partition: closed}").start()
    try:
        said = ""
        while "Waiting" not in said and (line := process.stderr.readline()):
            said += line
        assert "Waiting" in said and "PartitionDown" in said.splitlines()[-1], said
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 1 and not output("squeue", "-h")
    finally:
        if process.poll() is None:
            process.kill()


@pytest.mark.parametrize(
    ("setting", "words"), [("partition: nowhere", "partition"), ("interface: ib9", "fabric")]
)
def test_a_refused_setting_is_one_message(slurm, market, tmp_path, setting, words):
    done = Run(market, tmp_path, "--set", f"cluster={{kind: slurm, {setting}}}")()
    assert done.returncode == 2 and words in done.stderr and "Traceback" not in done.stderr
