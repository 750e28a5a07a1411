"""What a user stored with a release opens whole today."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr

import oilcast
from tests.commands import call, fit_files, succeeded
from tests.commands import oilcast as command
from tests.release.freeze import contents


def as_the_release_read_it(project, part):
    return json.loads((project / "read.json").read_text())[part]


@pytest.mark.parametrize("working_files", ["kept", "deleted"])
def test_every_array_and_table_opens(project, working_files):
    if working_files == "deleted":
        shutil.rmtree(project / "results/work")
    found = contents(oilcast.open_results())
    for name, summary in as_the_release_read_it(project, "contents").items():
        assert found[name] == pytest.approx(summary, rel=1e-6), name


@pytest.mark.slow
def test_every_figure_is_drawn(project):
    results = oilcast.open_results()
    for name in as_the_release_read_it(project, "figures"):
        assert any(axes.has_data() for axes in oilcast.plot(results, name).axes), name


def test_a_stored_fit_gives_the_stored_forecast(project, release):
    stored = oilcast.open_results().forecasts["point"].sel(target="wti", vintage="2006-12-01")
    for model in release.models:
        (path,) = project.glob(f"results/fits/{model}/2006-12*")
        table = oilcast.forecast(xr.load_datatree(path)).query("target == 'wti'")
        np.testing.assert_allclose(table["point"], stored.sel(model=model), rtol=1e-6)


def test_status_knows_the_fits_and_clean_keeps_them(project, release):
    before = fit_files(project / "results")
    newest_studies = ["--set", "studies_every=1"]  # as both releases fitted them
    counts = succeeded(call("status", *release.options, *newest_studies)).stdout.splitlines()[2]
    assert "new" not in counts and "damaged" not in counts
    other_vintage = [*release.options, "--set", "vintages=2008-12"]
    assert "0 unused fits" in succeeded(call("clean", "--yes", *other_vintage)).stdout
    assert len(before) == release.fit_count and fit_files(project / "results") == before


@pytest.mark.slow
def test_a_new_run_on_top_loses_nothing(project, release):
    out = project / "results"
    fits, earlier = fit_files(out), oilcast.open_results()
    columns = {name: set(table) for name, table in earlier.tables.items()}
    succeeded(command("run", *release.options))
    now = oilcast.open_results()
    assert fits.items() <= fit_files(out).items()
    assert all(names <= set(now.tables[table]) for table, names in columns.items())
    for name, values in earlier.forecasts.data_vars.items():
        assert now.forecasts[name].count() >= values.count(), name
    # A sampler's draws differ between processors; these forecasts are closed forms.
    exact = {"model": ["no_change", "month_end", "var-2", "outlook"]}
    xr.testing.assert_allclose(
        now.forecasts["point"].sel(exact), earlier.forecasts["point"].sel(exact), rtol=1e-9
    )
