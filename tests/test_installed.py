"""The package as users install it: outside the checkout, and not writable."""

import os
import shutil
import subprocess
import sys

import pytest

from oilcast.run.locations import project_file
from tests.commands import QUICK, oilcast, succeeded

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


# Each installation compiles anew, so only one of them takes a sampler.
@pytest.mark.parametrize(("source", "model"), [("wheel", "robust_var-1"), ("git", "var-1")])
def test_it_runs_in_an_empty_folder(market, tmp_path, source, model):
    copy, site, empty = tmp_path / "copy", tmp_path / "site packages", tmp_path / "an empty folder"
    for name in ("src", "workflow", "config"):
        shutil.copytree(project_file(name), copy / name)
    for name in ("pyproject.toml", "Snakefile", "README.md", "LICENSE"):
        shutil.copy(project_file(name), copy)
    if source == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, copy], check=True)
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "all"],
        ):
            subprocess.run(["git", *step], cwd=copy, check=True, capture_output=True)
    origin = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{copy.as_uri()}"
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--no-compile", "--target", site, origin], check=True
    )
    shutil.rmtree(copy)
    empty.mkdir()
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    before = sorted(site.rglob("*"))  # Permissions do not bind root, so look for writes too.
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    options = ["--data", market, "--vintages", "2008-01", "--models", model, *QUICK]
    done = succeeded(
        oilcast("run", *options, command=[site / "bin/oilcast"], cwd=empty, env=environment)
    )
    assert str(empty / "results/report.html") in done.stdout and sorted(site.rglob("*")) == before
    assert str(site / "oilcast/bundled") in (empty / "results/logs/snakemake.log").read_text()
    subprocess.run(["chmod", "-R", "u+w", site], check=True)
