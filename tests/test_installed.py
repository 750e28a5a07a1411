"""The package as users install it: outside the checkout, and not writable."""

import os
import shutil
import subprocess
import sys

import pytest

from oilcast.common.locations import project_file
from tests.commands import QUICK, oilcast, succeeded

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def installed(source, folder):
    """A copy of the project, installed from a wheel or through git, and then removed."""
    copy, site = folder / "copy", folder / "site packages"
    for name in ("src", "workflow", "config"):
        shutil.copytree(project_file(name), copy / name, ignore=shutil.ignore_patterns("*.pyc"))
    for name in ("pyproject.toml", "Snakefile", "README.md", "LICENSE"):
        shutil.copy(project_file(name), copy)
    if source == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, copy], check=True)
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "all"],
        ):
            subprocess.run(["git", *step], cwd=copy, check=True, capture_output=True)
    origin = next(folder.glob("*.whl")) if source == "wheel" else f"git+{copy.as_uri()}"
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--no-compile", "--target", site, origin], check=True
    )
    shutil.rmtree(copy)
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return installed("wheel", tmp_path_factory.mktemp("wheel"))


def test_git_installs_the_same_files_as_a_wheel(site, tmp_path):
    ours, theirs = (
        {p.relative_to(root): p.read_bytes() for p in root.glob("oilcast/**/*") if p.is_file()}
        for root in (site, installed("git", tmp_path))
    )
    assert len(ours) > 200 and ours == theirs and (tmp_path / "site packages/bin/oilcast").exists()


def test_the_study_is_found_by_name(site, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    line = ["status", "--config", "study", "--models", "no_change", "--vintages", "2026-04"]
    done = oilcast(*line, command=[site / "bin/oilcast"], cwd=tmp_path, env=environment)
    assert "2026-04 of the bundled data" in succeeded(done).stdout


def test_it_runs_in_an_empty_folder(market, site, tmp_path):
    (empty := tmp_path / "an empty folder").mkdir()
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    before = sorted(site.rglob("*"))  # Permissions do not bind root, so look for writes too.
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    options = ["--data", market, "--vintages", "2008-01", "--models", "robust_var-1", *QUICK]
    done = succeeded(
        oilcast("run", *options, command=[site / "bin/oilcast"], cwd=empty, env=environment)
    )
    assert str(empty / "results/report.html") in done.stdout and sorted(site.rglob("*")) == before
    assert str(site / "oilcast/bundled") in (empty / "results/logs/snakemake.log").read_text()
    subprocess.run(["chmod", "-R", "u+w", site], check=True)
