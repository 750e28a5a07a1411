"""When jobs are replaced, dismissed or given up on. tests/slurm has a real SLURM."""

import shlex

import numpy as np
import pytest

from oilcast.common.errors import RunError
from oilcast.config.cluster import Cluster
from oilcast.run import slurm
from oilcast.run.snakefile import slurm_resources
from oilcast.run.worker_jobs import SchedulerLoad, WorkerJobs


def load(*, unfinished, finished=0, is_busy=None):
    return SchedulerLoad(unfinished, finished, is_busy or {})


class Queue(dict):
    """A mock of SLURM's queue: its jobs by id, numbered from 1."""

    avoided = ()

    def submit(self, script, log_folder, *, excluded_nodes):
        self.avoided = set(excluded_nodes)
        self[str(len(self) + 1)] = slurm.Job("PENDING", "Resources", "", "")
        return str(len(self))

    def cancel(self, jobs):
        for job in jobs:
            self.put(job, "CANCELLED")

    def put(self, job, state, node="a", reason=""):
        self[job] = slurm.Job(state, reason, node, "")

    def alive(self):
        return [job for job in self if self[job].state in ("PENDING", "RUNNING")]


@pytest.fixture
def queue(monkeypatch):
    queue = Queue()
    monkeypatch.setattr(slurm, "list_own_jobs", queue.copy)
    monkeypatch.setattr(slurm, "submit", queue.submit)
    monkeypatch.setattr(slurm, "cancel", queue.cancel)
    return queue


@pytest.fixture
def jobs(queue, tmp_path):
    return WorkerJobs(Cluster(kind="slurm", workers=2), "tls://127.0.0.1:1", tmp_path)


def test_jobs_follow_the_load(jobs, queue):
    jobs.update(load(unfinished=9), now=0)
    assert queue.alive() == ["1", "2"]
    queue.put("1", "RUNNING")
    queue.put("2", "RUNNING")
    jobs.update(load(unfinished=9, is_busy={"1": True, "2": True}), now=10)
    jobs.update(load(unfinished=1, finished=8, is_busy={"1": True, "2": False}), now=100)
    assert queue.alive() == ["1"]
    jobs.update(
        load(unfinished=1, finished=8), now=200
    )  # SLURM has not yet noticed that the node is gone.
    assert queue.alive() == ["3"]


def test_a_broken_node_is_avoided_and_three_end_the_run(jobs, queue, tmp_path):
    (tmp_path / "worker-1.log").write_text("starting\nOSError: no route to host\nEnd worker\n")
    jobs.update(load(unfinished=9), now=0)
    for job in "12":
        queue.put(job, "FAILED", "a")
    jobs.update(load(unfinished=9), now=30)
    assert queue.alive() == ["3", "4"] and queue.avoided == {"a"}
    queue.put("3", "FAILED", "b")
    queue.put("4", "FAILED", "c")
    with pytest.raises(RunError, match=r"no worker connected; job 1 on a .* no route to host"):
        jobs.update(load(unfinished=9), now=60)


def test_a_fit_longer_than_the_wall_time_is_not_tried_for_ever(jobs, queue):
    with pytest.raises(RunError, match="walltime_minutes"):
        for now in range(9):
            jobs.update(load(unfinished=1), now=now)
            (job,) = queue.alive()
            jobs.update(load(unfinished=1, is_busy={job: True}), now=now)
            queue.put(job, "COMPLETED")
    assert len(queue) == 4


def test_a_job_that_can_never_start(jobs, queue):
    jobs.update(load(unfinished=1), now=0)
    queue.put("1", "PENDING", node="", reason="PartitionTimeLimit")
    with pytest.raises(RunError, match="PartitionTimeLimit"):
        jobs.update(load(unfinished=1), now=3)


def test_an_invalid_account_is_final_only_if_it_lasts(jobs, queue):
    jobs.update(load(unfinished=1), now=0)
    for now, reason in [(3, "InvalidAccount"), (70, "Priority"), (140, "InvalidAccount")]:
        queue.put("1", "PENDING", node="", reason=reason)
        jobs.update(load(unfinished=1), now=now)
    jobs.update(load(unfinished=1), now=250)
    with pytest.raises(RunError, match="InvalidAccount"):
        jobs.update(load(unfinished=1), now=330)


def test_a_long_run_asks_squeue_once_a_minute_but_at_once_when_a_worker_goes(
    jobs, queue, monkeypatch
):
    asked = []
    monkeypatch.setattr(slurm, "list_own_jobs", lambda: asked.append(now) or queue.copy())
    for now in range(0, 3600, 3):
        jobs.update(load(unfinished=1, is_busy={"1": True} if now else {}), now=now)
        queue.put("1", "RUNNING")
    assert set(np.diff([when for when in asked if when > 300])) == {60}
    queue.put("1", "NODE_FAIL")
    now = 3600
    jobs.update(load(unfinished=1), now=now)
    assert queue.alive() == ["2"]


def test_workers_in_a_hidden_partition_are_listed_and_cancelled(tmp_path, monkeypatch):
    submitted, cancelled = [], []

    def run_command(program, *options, stdin=""):
        if program == "sbatch":
            submitted.append(str(len(submitted) + 1))
            return submitted[-1]
        if program == "scancel":
            cancelled.extend(options)
        listed = submitted if "--all" in options else []
        return "".join(f"{job}|PENDING|Resources||/\n" for job in listed)

    monkeypatch.setattr(slurm, "_run_command", run_command)
    jobs = WorkerJobs(Cluster(kind="slurm", workers=2), "tls://127.0.0.1:1", tmp_path)
    for now in range(0, 30, 3):
        jobs.update(load(unfinished=9), now=now)
    jobs.cancel_all()
    assert submitted == cancelled == ["1", "2"]


def test_any_sbatch_option_reaches_both_kinds_of_job():
    options = ["--qos=low", "--constraint=avx2|avx512", "--mail-type=FAIL", "--exclusive"]
    settings = Cluster(kind="slurm", sbatch_options=options)
    script = slurm.worker_script(settings, "tls://127.0.0.1:1")
    directives = [
        shlex.split(line)[1] for line in script.splitlines() if line.startswith("#SBATCH")
    ]
    assert directives[-4:] == options
    assert slurm_resources(settings).items() >= {
        ("qos", "low"),
        ("constraint", "avx2|avx512"),
        ("slurm_extra", "--mail-type=FAIL --exclusive"),
    }
    with pytest.raises(ValueError, match="--NAME=VALUE"):
        Cluster(sbatch_options=["--qos=low\necho"])
