"""The bundled data."""

import datetime as dt
import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from oilcast.common.errors import InputError
from oilcast.common.locations import project_file
from oilcast.config.run import Config, RealTime
from oilcast.data.age import age_warning
from oilcast.data.archive import Archive
from oilcast.data.ex_post import outcomes
from oilcast.data.folder import DataFolder
from oilcast.data.public import bundled
from oilcast.data.public.build import build
from oilcast.data.series_releases import Timing
from oilcast.plan.planner import make_plan
from tests.commands import call, oilcast, succeeded
from tests.run.runs import NO_EXPORTS
from tests.synthetic import monthly_table, write_folder


@pytest.fixture(scope="module")
def archive():
    return Archive(DataFolder(None), RealTime())


def test_they_are_small_credited_and_have_no_futures(archive):
    sources = pd.read_csv(bundled.FOLDER / "sources.csv", index_col=0)
    assert sum(file.stat().st_size for file in bundled.FILES) < 4e6
    assert sources[["source", "terms", "last", "built"]].notna().all(axis=None)
    assert set(archive.folder.series_releases) < set(sources.index)
    assert not any("futures" in name for name in sources.index)
    assert len(archive.folder.steo_releases) == 152


def test_well_known_figures(archive):
    monthly = {name: archive.folder.newest(name).to_series() for name in ("wti", "rac", "cpi")}
    assert monthly["wti"]["2008-06"] == pytest.approx(133.88, abs=0.005)
    assert monthly["rac"]["1974-01":"1974-12"].mean() == pytest.approx(12.52, abs=0.1)
    assert monthly["cpi"]["1982-01":"1984-12"].mean() == pytest.approx(100, abs=0.3)
    assert archive.folder.daily("wti")["2020-04-20"] == -36.98


def test_a_steo_release_is_a_vintage_and_its_estimates_are_only_nowcasts(archive):
    month = pd.Period("2020-05")
    rows = pd.read_csv(bundled.FOLDER / "steo.csv", index_col=["release", "code"])
    printed = rows.loc["2020-05", "raimuus"].iloc[2:54].to_numpy(float)  # 2016-01 to 2020-04
    assembly = archive.assemble(month)
    vintage = assembly.vintage
    np.testing.assert_array_equal(vintage["rac"][-53:-1], printed)
    assert vintage["rac"][-1] == pytest.approx(
        printed[-1] * vintage["wti"][-1] / vintage["wti"][-2]
    )
    assert vintage.nowcast_months["rac"] == 4
    outcome = (
        outcomes(archive.folder)["rac"]["2020-04"]
        * archive.folder.newest("cpi").to_series()["2020-04"]
    )
    assert (printed[-1], round(outcome, 2)) == (12.9, 16.74)
    timing = {name: assembly.sources[name].timing for name in ("cpi", "rac", "rea")}
    assert timing == {
        "cpi": Timing.REAL_TIME,
        "rac": Timing.PARTLY_REAL_TIME,
        "rea": Timing.PSEUDO_REAL_TIME,
    }
    assert (
        archive.assemble(pd.Period("2022-08")).sources["rac"].timing == Timing.PSEUDO_REAL_TIME
    )  # no STEO release
    assert vintage.nowcast_months["rea"] == vintage.nowcast_months["raw_materials"] == 1


def test_they_give_a_complete_vintage_and_name_their_oddities(tmp_path):
    done = succeeded(call("data", "show", "--data", tmp_path, "--vintage", "2025-11"))
    shown = pd.read_csv(io.StringIO(done.stdout), index_col="month")
    assert (shown.index[0], shown.index[-1]) == ("1973-01", "2025-11")
    needed = ["rac", "wti", "cpi", "production", "rea", "oecd_petroleum_stocks"]
    assert shown[needed].notna().all(axis=None)
    assert shown.loc["2020-04", "wti"] == pytest.approx(16.55, abs=0.005)
    assert "2020-04-20" in done.stderr and "2025-10 was never published" in done.stderr
    assert "backcast" not in done.stderr


@pytest.mark.slow
def test_the_default_run_skips_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = make_plan(Config(studies=["structural", "seasonal", "switching", "breaks"]))
    assert not plan.skipped and str(plan.months[-1]) == "2026-04"
    said = "".join(succeeded(call(*line.split())).stdout for line in ("status", "data check"))
    assert not re.search(r"study_|structural_|oilcast/|\.cache", said)


def test_own_files_are_mixed_with_them_only_on_request(tmp_path, archive):
    table = monthly_table()
    write_folder(tmp_path / "own", table[["wti", "rac"]])
    assert set(DataFolder(tmp_path / "own").series_releases) == {"wti", "rac"}
    mixed = DataFolder(tmp_path / "own", public_record=True)
    month = pd.Period("2008-01")
    assert mixed.published("rac", month).values[-1] == table["rac"][month - 2]
    assert (
        mixed.published("cpi", month).values[-1]
        == archive.folder.published("cpi", month).values[-1]
    )
    write_folder(tmp_path / "curve", table[["wti_futures_1"]])
    with pytest.raises(InputError, match="public_record=true"):
        _ = DataFolder(tmp_path / "curve").last_month


@pytest.mark.parametrize(("today", "is_old"), [("06-01", False), ("06-14", False), ("06-15", True)])
def test_data_are_old_once_another_month_can_be_fetched(today, is_old):
    said = age_warning(pd.Period("2026-04"), dt.date.fromisoformat(f"2026-{today}"))
    assert ("2 months ago. For newer ones, run `oilcast update`" in "".join(said)) == is_old


@pytest.mark.slow
def test_the_builder_makes_these_very_files(real_downloads, tmp_path):
    built = pd.read_csv(bundled.FOLDER / "sources.csv")["built"][0]
    build([real_downloads / "publishers", real_downloads / "recent"], tmp_path, built)
    for file in bundled.FILES:
        assert (tmp_path / file.name).read_bytes() == file.read_bytes(), file.name


def test_the_builder_names_what_it_lacks(market, tmp_path):
    with pytest.raises(InputError, match="need canada_ip"):
        build([market], tmp_path, dt.date(2026, 1, 1))
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.exhaustive
def test_the_published_figures_are_what_their_command_gives(tmp_path):
    readme, page = (project_file(name).read_text() for name in ("README.md", "docs/results.md"))
    words = shlex.split(re.search(r"oilcast (run --config config/accuracy.yaml)", page)[1])
    done = succeeded(
        oilcast(*words, "--out", tmp_path, "--profile", NO_EXPORTS, cwd=project_file("."))
    )
    assert done.stdout.startswith("Old data: they end in 2026-04")
    tables = {
        name: pd.read_csv(tmp_path / f"tables/{name}.csv").query(
            "model == 'outlook' and horizon in (1, 3, 6, 12, 18, 24)"
        )
        for name in ("point_periods", "eia")
    }
    periods, eia = tables["point_periods"].set_index("period"), tables["eia"].set_index("target")
    early, late = (periods.loc[span].set_index("target") for span in periods.index.unique())
    crudes = ("rac", "wti", "brent")
    expected = [late.loc[t, c] for c in ("mspe_ratio", "mspe_ratio_month_end") for t in crudes]
    expected += [early.loc["rac", "mspe_ratio"]]
    expected += [eia.loc["wti", "mspe_ratio"], eia.loc["wti", "mspe_ratio_monthly"]]
    expected += [eia.loc["brent", "mspe_ratio"], eia.loc["rac", "mspe_ratio"]]

    def shown(text):
        rows = re.findall(r"(?m)^\|([^|]+)((?:\| \d?\.\d\d )+)\|$", text)
        own = [row for label, row in rows if "curve" not in label and "alone" not in label]
        return [[float(cell) for cell in row.split("|")[1:]] for row in own]

    assert shown(page.split("## The 2018 set")[0]) == [list(v.round(2)) for v in expected]
    headlines = late.loc["wti", "mspe_ratio"], eia.loc["wti", "mspe_ratio"]
    assert shown(readme) == [list(values.round(2))[:5] for values in headlines]
