"""oilcast from a wheel, on Windows' own Python under Wine. `make test-windows` runs these."""

import json
import os
import re
import signal
import time
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest

from oilcast.run.windows_limits import LONGEST_WORKING_PATH
from oilcast.store import netcdf
from tests.commands import fit_files, oilcast, succeeded
from tests.manual.tutorial import PAGE
from tests.run.runs import NO_EXPORTS
from tests.windows.wine import WindowsReader, Wine, family, windows_path

pytestmark = pytest.mark.wine

AWKWARD_NAME = "oil & gas %TEMP% é油"  # The last letter is in no Western code page.
CONFIG = {
    "models": ["no_change", "sv-1"],
    "studies": [],
    "vintages": "2019-11:2019-12",
    "seeds": [1],
}
FIT_COUNT = 5  # two of each model, and the VAR's parameter paths
RUN = ("-m", "oilcast", "run", "--cores", 1, "--profile", windows_path(NO_EXPORTS))
PERCENTILES = (16, 50, 84)
BATCHES = 20
# Of some 300 ratios, each about Student's t with 38 degrees of freedom, one exceeds this by chance
# less than once in 200 times.
MOST_STANDARD_ERRORS = 5


@pytest.fixture(scope="module")
def wine():
    with Wine(os.environ["OILCAST_WINE_DIR"]).running() as wine:
        yield wine


def new_project(folder):
    (folder / "config").mkdir(parents=True)
    (folder / "config/config.yaml").write_text(json.dumps(CONFIG))
    return folder


def wait_until(condition, *, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def started_run(wine, project, *, until):
    """Yield a run once `until()` holds, and afterwards check that none of its processes is left."""
    with wine.start(*RUN, cwd=project) as run:
        try:
            wait_until(lambda: until() or run.poll() is not None, seconds=900)
            assert run.poll() is None, run.stderr.read()
            assert len(family(run)) >= 3  # the run, a worker and a job
            yield run
            wait_until(lambda: not family(run), seconds=30)
        finally:
            for process in family(run):
                with suppress(psutil.Error):
                    process.kill()


@pytest.fixture(scope="module")
def resumed(wine, tmp_path_factory):
    """A project whose run was killed after its first fit and run again, and the earlier fits."""
    project = new_project(tmp_path_factory.mktemp("windows") / AWKWARD_NAME)
    out = project / "results"
    with started_run(wine, project, until=lambda: any(out.glob("fits/*/*.nc"))) as run:
        run.kill()
    before = fit_files(out)
    done = succeeded(wine.run(*RUN, cwd=project))
    return project, before, done


def test_a_killed_run_leaves_no_process_and_resumes(resumed):
    project, before, done = resumed
    after = fit_files(project / "results")
    assert 0 < len(before) < len(after) == FIT_COUNT
    assert before.items() <= after.items()
    assert f"{FIT_COUNT - len(before)} fits to do, {len(before)} reused".encode() in done.stderr
    assert (project / "results/report.html").exists()


def percentiles_and_variances(fit_file):
    """Percentiles of the log price by target and horizon, and their Monte Carlo variances.

    The variances come from batches of consecutive draws, which allows for autocorrelation.
    """
    draws = netcdf.load(fit_file)["forecast/log_price"].to_numpy()[0].astype(float)
    by_batch = [np.percentile(part, PERCENTILES, axis=0) for part in np.array_split(draws, BATCHES)]
    return np.percentile(draws, PERCENTILES, axis=0), np.var(by_batch, axis=0, ddof=1) / BATCHES


def test_a_bayesian_var_gives_the_forecasts_of_linux(resumed, tmp_path):
    project, _, _ = resumed
    succeeded(oilcast("run", "--cores", 1, "--profile", NO_EXPORTS, cwd=new_project(tmp_path)))
    on_windows = sorted(project.glob("results/fits/sv-1/*.nc"))
    on_linux = sorted(tmp_path.glob("results/fits/sv-1/*.nc"))
    assert len(on_windows) == 2
    for windows_fit, linux_fit in zip(on_windows, on_linux, strict=True):
        ours, our_variance = percentiles_and_variances(windows_fit)
        theirs, their_variance = percentiles_and_variances(linux_fit)
        errors = np.abs(ours - theirs) / np.sqrt(our_variance + their_variance)
        print(f"\nThe largest of {errors.size} differences is {errors.max():.2f} standard errors.")
        assert errors.max() < MOST_STANDARD_ERRORS


def test_the_allowance_for_working_paths_suffices(resumed):
    out = resumed[0] / "results"
    lengths = [len(str(path.relative_to(out))) for path in out.rglob("*")]
    assert max(lengths) + len("incomplete") - len("metadata") <= LONGEST_WORKING_PATH


def test_an_open_table_is_named_and_nothing_is_lost(wine, resumed):
    project, _, _ = resumed

    def results():
        return {path: path.read_bytes() for path in project.glob("results/tables/*.csv")}

    before = results()
    hold_open = "file = open('results/tables/point.csv'); print('open'); input()"
    with wine.start("-c", hold_open, cwd=project) as spreadsheet:
        assert spreadsheet.stdout.readline() == b"open\r\n"
        refused = wine.run(*RUN, "--set", "seeds=[1,2]", cwd=project)
    assert refused.returncode == 1 and b"fits to do" not in refused.stderr
    assert b"\\tables\\point.csv: open in another program" in refused.stderr.splitlines()[-1]
    assert results() == before


def test_ctrl_c_stops_a_run(wine, tmp_path):
    project = new_project(tmp_path)
    with started_run(wine, project, until=lambda: any(project.glob("*/fits/*/*.nc"))) as run:
        for process in family(run):  # as a console does
            process.send_signal(signal.SIGINT)
        _, errors = run.communicate(timeout=60)
    assert run.returncode == 1 and b"the run was interrupted" in errors, errors
    assert b"Traceback" not in errors


def test_redirected_csv_has_plain_line_endings_and_can_be_fitted(wine, tmp_path):
    table = succeeded(wine.run("-m", "oilcast", "data", "show", cwd=tmp_path)).stdout
    assert table.count(b"\r") == table.count(b"\r\n") == table.count(b"\n") > 100
    (tmp_path / "油.csv").write_bytes(table)
    fit = ("fit", "var-1", "油.csv", "--columns", "real_wti", "--out", AWKWARD_NAME)
    succeeded(wine.run("-m", "oilcast", *fit, cwd=tmp_path))
    assert any((tmp_path / AWKWARD_NAME).rglob("*.csv"))


def test_the_tutorial(wine, tmp_path):
    folder = tmp_path / "José's R&D"
    folder.mkdir()
    reader = WindowsReader(folder, wine)
    assert reader.follow(PAGE.read_text()) == re.findall(r"(?m)^\$ (.*)", PAGE.read_text())
    assert "The forecast as of 2026-06-09" in (reader.folder / "results/report.html").read_text()
    assert len(list(reader.folder.glob("issued/2026-06-09_*"))) == 3
    assert any(reader.folder.glob("results/figures/*.pdf"))
    assert (reader.folder / "results/tables.xlsx").exists()
