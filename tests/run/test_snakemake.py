"""The workflow as a Snakemake user drives it."""

import json
import re
import sys

import pytest

from oilcast.common.locations import project_file
from oilcast.run.lock import lock
from tests.commands import oilcast, succeeded

pytestmark = pytest.mark.slow

CONFIG = {"models": ["no_change"], "studies": [], "vintages": "2007-12:2008-01", "seeds": [1]}
# The one lint that docs/architecture.md gives a reason to ignore.
IGNORED = "Specify a conda environment or container for each rule."


def snakemake(project, *options):
    line = ["--snakefile", project_file("Snakefile"), "--cores", 1, *options]
    return oilcast(*line, command=[sys.executable, "-m", "snakemake"], cwd=project)


def state(folder):
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def project(market, tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    (project / "config").mkdir()
    (project / "config/config.yaml").write_text(json.dumps(CONFIG | {"data": str(market)}))
    assert "fit_block" in succeeded(snakemake(project, "-n")).stdout
    assert not (project / "results").exists()
    succeeded(snakemake(project))
    return project


def test_reading_it_changes_nothing_and_works_while_a_run_holds_the_folder(project):
    out = project / "results"
    more = ["--config", "seeds=[1,2]"]
    (out / "work/failures").mkdir()
    (out / "work/failures/earlier.json").write_text("{}")
    with lock(out):
        before = state(out)
        assert "Nothing to be done" in succeeded(snakemake(project, "-n")).stdout
        assert "write_report" in succeeded(snakemake(project, "-n", *more)).stdout
        assert succeeded(snakemake(project, "--dag", *more)).stdout.count("fit_block") == 1
        submitted = snakemake(project, "--dag", "--jobs", 9, *more)  # as a profile for SLURM does
        assert succeeded(submitted).stdout.count("fit_block") == 2
        assert set(re.findall(r"(?m)^ +\* (.*):$", snakemake(project, "--lint").stderr)) == {
            IGNORED
        }
        refused = snakemake(project, *more)
        assert refused.returncode == 2 and "another run is using this folder" in refused.stderr
        assert state(out) == before


@pytest.mark.exhaustive
def test_snakemakes_own_report_holds_the_page(project):
    succeeded(snakemake(project, "--report", "workflow.html"))
    assert "results/report.html" in (project / "workflow.html").read_text()
