import pytest
import yaml

from oilcast.run.locations import project_file
from tests.commands import succeeded
from tests.run.runs import Run, wait_for

pytestmark = pytest.mark.slurm


@pytest.fixture(scope="module")
def local(market, tmp_path_factory):
    run = Run(market, tmp_path_factory.mktemp("local"))
    succeeded(run())
    return run.results()


def finishes_despite_a_cancelled_job(run, slurm):
    with run.held() as (process, _, job):
        assert job > 0
        slurm("scancel", str(job))
        wait_for(lambda: not slurm("squeue", "-h", "-j", str(job), "-t", "running,completing"), 60)
        run.release()
        assert process.wait(400) == 0, process.stderr.read()
    wait_for(lambda: not slurm("squeue", "-h"), 60)
    return run.results()


def test_workers_as_slurm_jobs(slurm, market, tmp_path, local):
    run = Run(market, tmp_path, "--set", "cluster={kind: slurm, workers: 1, partition: main}")
    assert finishes_despite_a_cancelled_job(run, slurm) == local


def test_snakemakes_executor(slurm, market, tmp_path, local):
    profile = yaml.safe_load(project_file("workflow/profiles/slurm/config.yaml").read_text())
    # This SLURM has no accounting database, and need not be spared frequent questions.
    profile |= {
        "slurm-status-command": "squeue",
        "slurm-init-seconds-before-status-checks": 2,
        "seconds-between-status-checks": 2,
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(profile))
    run = Run(market, tmp_path, "--profile", tmp_path, "--set", "block_months=100")
    assert finishes_despite_a_cancelled_job(run, slurm) == local


def test_a_refused_job_is_one_message(slurm, market, tmp_path):
    done = Run(market, tmp_path, "--set", "cluster={kind: slurm, partition: nowhere}")()
    assert done.returncode == 2 and "partition" in done.stderr and "Traceback" not in done.stderr
