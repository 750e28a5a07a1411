"""One fetch, against the publishers' layouts and failures."""

import datetime as dt
import time
from unittest.mock import patch

import pandas as pd
import pytest

from oilcast.common.errors import RunError
from oilcast.config.run import RealTime
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.data.remote.replies import KEY_VARIABLE
from oilcast.data.series_releases import Timing
from oilcast.plan.planner import make_plan
from tests.commands import call, succeeded
from tests.data import layouts
from tests.data.publishers import DAILY, reply, serving, truth
from tests.synthetic import write_folder

KEY, MAY = "s3cret-key", pd.Period("2026-05")
INDUSTRY = reply("INDPRO.csv", dt.date(2026, 6, 12), {})
CUT_OFF = {"headers": {"Content-Length": str(len(INDUSTRY))}, "body": INDUSTRY[:60]}
DOWN = {"status": 503}


@pytest.fixture
def server():
    with serving() as server:
        yield server


def saved(folder):
    return {path.name: path for path in folder.rglob("*") if path.is_file()}


def newest(path):
    return Archive(DataFolder(path), RealTime()).assemble_named(None)


def test_without_a_key_it_gives_the_next_vintage_whole(server, tmp_path):
    server.fetch(tmp_path)
    assembly = newest(tmp_path)
    vintage, production = assembly.vintage, assembly.sources["production"]
    assert vintage.month == MAY and not assembly.overdue and "production.json" not in server.asked
    assert vintage["wti"][-1] == pytest.approx(DAILY.loc["2026-05", "wti"].mean())
    assert (production.timing, production.end, len(vintage["production"])) == (
        Timing.REAL_TIME,
        (MAY - 4).ordinal,
        641,
    )
    # EIA's estimates are the nowcast, and never an outcome.
    assert vintage["production"][-2] == pytest.approx(1.02 * truth("production")[MAY - 1])
    assert assembly.folder.newest("production").end == (MAY - 3).ordinal
    # May's raw materials were fetched, but had not been published in May.
    assert vintage["raw_materials"][-1] == pytest.approx(truth("raw_materials")[MAY - 1])
    assert assembly.sources["rea"].timing == Timing.PSEUDO_REAL_TIME
    server.asked.clear()
    assert all(line.startswith("kept") for line in server.fetch(tmp_path))
    assert set(server.asked) <= {"spot_prices.xls", "crude_stocks.xls", "petroleum_stocks.xls"}


def test_a_key_reaches_no_file_or_message(server, tmp_path, monkeypatch):
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    said = server.fetch(tmp_path, "production.json")
    assert (
        list(
            DataFolder(tmp_path, vouch_for=["production"])
            .releases[MAY]
            .series["production"]
            .values[-6:]
        )
        == layouts.VALUES
    )
    assert KEY.encode() not in saved(tmp_path)["production.json"].read_bytes() and KEY not in str(
        said
    )


@pytest.mark.parametrize("fault", [DOWN, CUT_OFF, {"silent": True}])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    server.faults = [fault]
    server.fetch(tmp_path, "INDPRO.csv")
    assert saved(tmp_path)["INDPRO.csv"].read_bytes() == INDUSTRY and len(server.asked) == 2


def test_retry_after_is_honoured(server, tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", (waits := []).append)
    server.faults = [{"status": 429, "headers": {"Retry-After": "7"}}]
    server.fetch(tmp_path, "INDPRO.csv")
    assert waits == [7]


@pytest.mark.parametrize(
    ("name", "fault", "tries", "cause"),
    [
        ("INDPRO.csv", {"status": 500}, 3, "HTTP 500, on the last of 3"),
        ("INDPRO.csv", CUT_OFF, 3, "cut off"),
        ("INDPRO.csv", {"body": INDUSTRY[:-3]}, 1, "middle of a line"),
        ("INDPRO.csv", {"body": b"<html>Down for maintenance</html>\n"}, 1, "a web page came"),
        ("INDPRO.csv", {"body": b"a,b\n1,2\n"}, 1, "does not hold us_ip"),
        (
            "INDPRO.csv",
            {"status": 429, "headers": {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}},
            1,
            "asks to wait",
        ),
        (
            "crude_stocks.xls",
            {"body": layouts.eia_workbook("MCRSTUS1", [])[:999]},
            1,
            "not sound data",
        ),
        ("commodities.xlsx", {"body": b"<html></html>"}, 1, "no link to CMO"),
        ("production.json", {"status": 403, "body": KEY.encode()}, 1, "HTTP 403"),
        ("production.json", {"body": layouts.api_reply([], 6, KEY)}, 1, "gave 0 of 6 rows"),
    ],
)
def test_a_lasting_fault_is_named_and_saves_nothing(
    server, tmp_path, monkeypatch, name, fault, tries, cause
):
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    server.faults = [fault] * 9
    with pytest.raises(RunError, match=cause) as error:
        server.fetch(tmp_path, name)
    assert KEY not in str(error.value) and not saved(tmp_path) and len(server.asked) == tries


@pytest.mark.slow
@pytest.mark.parametrize("fault", [DOWN, {"days_late": 45}])
def test_second_sources_give_the_same_vintage(server, tmp_path, fault):
    server.fetch(tmp_path / "usual")
    server.outages = dict.fromkeys(["spot_prices.xls", "CPIAUCSL.csv", "IGREA.csv"], fault)
    server.fetch(tmp_path / "other")
    assert {"DCOILBRENTEU.csv", "cpi.json", "activity.xlsx"} < set(saved(tmp_path / "other"))
    usual, other = (newest(tmp_path / name) for name in ("usual", "other"))
    pd.testing.assert_frame_equal(usual.vintage.to_frame(), other.vintage.to_frame())
    assert other.folder.newest("cpi").values[-1] == pytest.approx(truth("cpi")[MAY])


@pytest.mark.slow
def test_a_source_that_stays_down_costs_its_series_and_the_forecast_says_so(server, tmp_path):
    server.today = dt.date(2026, 12, 23)
    server.outages = dict.fromkeys(["commodities.xlsx", "IGREA.csv", "activity.xlsx"], DOWN)
    with pytest.raises(RunError, match=r"commodities\.xlsx"):
        server.fetch(tmp_path)
    said = succeeded(call("forecast", "--data", tmp_path, "--vintage", "2026-11")).stdout
    assert "raw materials, the oil market VAR" in said
    said = succeeded(
        call("status", "--data", tmp_path, "--out", tmp_path / ".out", "--set", "recent_vintages=1")
    ).stdout
    assert "to 2026-11" in said and "Skipped var: at 3 of 8 vintages" in said


def test_the_files_that_the_first_release_fetched_no_longer_spoil_a_month(server, tmp_path):
    """It saved next month's STEO, and prices that stopped short of the month's end."""
    (early := tmp_path / "early/releases/2026-05").mkdir(parents=True)
    (early / "spot_prices.xls").write_bytes(reply("spot_prices.xls", dt.date(2026, 6, 1), {}))
    (early / "outlook.xlsx").write_bytes(reply("jun26", dt.date(2026, 6, 30), {}))
    server.today = dt.date(2026, 7, 12)
    for name in ("early", "late"):
        server.fetch(tmp_path / name)
    early, late = (
        Archive(DataFolder(tmp_path / n), RealTime()).vintage(MAY) for n in ("early", "late")
    )
    assert early.digest() == late.digest()


def test_downloads_top_up_a_users_own_files_without_the_bundled_data(server, tmp_path):
    table = pd.DataFrame({name: truth(name)[:"2026-04"] for name in ("wti", "rac", "cpi")})
    write_folder(tmp_path, table.rename_axis("month"))
    before = newest(tmp_path).vintage
    server.fetch(tmp_path)
    after = newest(tmp_path)
    assert (after.vintage.month, len(after.vintage["rac"])) == (MAY, 53)
    again = Archive(after.folder, RealTime()).vintage(MAY - 1)
    assert again.select(before.series).digest() == before.digest()


def test_update_goes_on_after_a_failed_download(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    server.outages = {"INDPRO.csv": {"status": 403}}
    # The tutorial's test follows an update through its run.
    with (
        patch("oilcast.cli.workflow.dt") as clock,
        patch("oilcast.cli.workflow._run_and_report") as run,
    ):
        clock.date.today.return_value = server.today
        done = succeeded(call("update", "--models", "outlook", "--set", "recent_vintages=1"))
    assert (
        "INDPRO.csv" in done.stderr
        and "Vintage 2026-05 of the bundled data with data" in done.stderr
    )
    assert str(make_plan(run.call_args.args[0]).months[-1]) == "2026-05"
