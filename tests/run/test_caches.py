"""A cache that cannot be written, or is damaged, costs time only."""

import os

import pandas as pd
import pytest

from tests.commands import oilcast, succeeded

pytestmark = pytest.mark.slow


@pytest.mark.exhaustive
def test_with_no_home_to_write_to_and_then_with_a_damaged_cache(market, tmp_path):
    home = tmp_path / "home"
    home.touch()  # Permissions do not bind root, but a file is no folder.
    temporary = tmp_path / "tmp"
    temporary.mkdir()
    unset = ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "MPLCONFIGDIR")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    options = {"env": environment | {"HOME": str(home), "TMPDIR": str(temporary)}, "cwd": tmp_path}
    options["env"]["SNAKEMAKE_PROFILE"] = "of another workflow"  # which a plain run must ignore
    arguments = "--data", market, "--vintages", "2008-12", "--models", "outlook,var-1", "--cores", 1
    ran = succeeded(oilcast("run", *arguments, **options))
    kept = list(temporary.rglob("*.nb?"))
    assert kept and "disk" not in ran.stderr
    for path in kept:
        os.truncate(path, path.stat().st_size // 2)
    succeeded(oilcast("fit", "var-1", market / "monthly.csv", "--columns", "wti,rac", **options))
    again = succeeded(oilcast("forecast", "--data", market, **options))
    first = pd.read_csv(tmp_path / "results/tables/outlook.csv").query("target == 'wti'").iloc[0]
    assert f"{first['q50']:.2f}" in again.stdout
