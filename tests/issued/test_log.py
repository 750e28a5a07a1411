"""Saving forecasts, reading them back, and where the log lies."""

import datetime as dt
import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.headline.forecast import headline_forecast
from oilcast.issued.location import log_folder
from oilcast.issued.log import add_to_log, read_log
from oilcast.issued.saving import save_forecast, status_on
from tests.commands import call, succeeded
from tests.issued.entries import entry
from tests.synthetic import daily_prices, monthly_table, quick_config, write_folder

JANUARY = entry("2008-01-10", {"2008-01": 50})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_holds_the_forecast_its_benchmarks_and_its_inputs(market, tmp_path):
    config = quick_config(data=market, issued=tmp_path)
    archive = Archive.open(config)
    forecast = headline_forecast(archive, config, date=pd.Timestamp("2008-06-11"))
    forecast = replace(forecast, notes=['=1+"é"\n</script>', "caf\udce9.csv"])
    now = dt.datetime(2008, 6, 13, 9, tzinfo=dt.UTC)
    saved = save_forecast(forecast, archive, config, now=now)

    file = json.loads(saved.path.read_text(encoding="utf-8"))
    assert (file["format_version"], file["status"]) == (1, "issued")
    assert (file["as_of"], file["saved"]) == ("2008-06-11", "2008-06-13T09:00:00+00:00")
    last_price = daily_prices()["wti"].round(4)["2008-06-11"]
    start = {"series": "wti", "price": last_price, "day": "2008-06-11"}
    assert file["inputs"]["starting_price"] == start
    months = pd.DataFrame(file["months"])
    for name in ("point", "q05", "q16", "q50", "q84", "q95"):
        np.testing.assert_allclose(months[name], forecast.months[name], rtol=1e-9)
    parts = pd.DataFrame(file["parts"]).T
    np.testing.assert_allclose(parts.sum(axis=1), months["point"])
    without_signals = parts["last_price"] + parts["month_so_far"] + parts["inflation"]
    np.testing.assert_allclose(months["last_price"], without_signals)
    real_price_in_may = archive.vintage(forecast.vintage)["real_wti"][-1]
    np.testing.assert_allclose(months["no_change"] / months["expected_cpi"], real_price_in_may)
    assert read_log(tmp_path).forecasts[saved.path.name].inputs.notes == forecast.notes


@pytest.mark.parametrize(
    ("as_of", "day_was_chosen", "status"),
    [
        (20, True, "issued"),
        (19, True, "past_day"),
        (6, False, "issued"),
        (5, False, "past_day"),
        (21, True, "future_day"),
        (21, False, "future_day"),
    ],
)
def test_what_counts_as_issued(as_of, day_was_chosen, status):
    day = dt.date(2026, 6, as_of)
    assert status_on(dt.date(2026, 6, 20), as_of=day, day_was_chosen=day_was_chosen) == status


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_no_file_is_ever_replaced(tmp_path, monkeypatch, has_hard_links):
    def refuse(*_):
        raise OSError(errno.EPERM, "no hard links")

    if not has_hard_links:
        monkeypatch.setattr(os, "link", refuse)
    first = add_to_log(tmp_path, JANUARY)
    before = contents(tmp_path)
    saved_later = entry("2008-01-30", {"2008-01": 50}, as_of="2008-01-10", status="past_day")
    for same in (JANUARY, saved_later):
        assert add_to_log(tmp_path, same) == (first.path, "issued", False)
    assert contents(tmp_path) == before

    first.path.write_text("damaged")
    assert add_to_log(tmp_path, JANUARY).is_new and first.path.read_text() == "damaged"
    others = [entry("2008-01-10", {"2008-01": 51 + number % 2}) for number in range(8)]
    with ThreadPoolExecutor(8) as threads:
        results = list(threads.map(lambda other: add_to_log(tmp_path, other), others))
    assert len(contents(tmp_path)) == 2 + sum(saved.is_new for saved in results)
    assert len(contents(tmp_path)) == 4 or not has_hard_links
    assert len(read_log(tmp_path).forecasts) == 3


def test_a_failed_write_leaves_nothing(tmp_path):
    with patch("os.fsync", side_effect=OSError(errno.ENOSPC, "full")), pytest.raises(OSError):
        add_to_log(tmp_path, JANUARY)
    assert contents(tmp_path) == {}


def test_a_copy_for_a_past_day_does_not_keep_a_forecast_from_being_issued(tmp_path):
    add_to_log(tmp_path, entry("2008-01-10", {"2008-01": 50}, status="past_day"))
    assert add_to_log(tmp_path, JANUARY)[1:] == ("issued", True)


def test_bad_files_are_named_and_litter_is_not(tmp_path):
    path = add_to_log(tmp_path, JANUARY).path
    text = path.read_text()
    path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    bad = {
        "cut.json": text[:500],
        "empty.json": "",
        "list.json": "[1]",
        "nan.json": text.replace('"point": 50.0', '"point": NaN'),
        "newer.json": text.replace('"format_version": 1', '"format_version": 2'),
        "year.json": text.replace('"saved": "2008', '"saved": "0008'),
    }
    for name, content in (bad | {"desktop.ini": "x", ".DS_Store": "x", "z copy": text}).items():
        (tmp_path / name).write_text(content)
    (tmp_path / "zfolder").mkdir()
    log = read_log(tmp_path)
    assert log.forecasts == {path.name: JANUARY}
    for name, warning in zip([*bad, "zfolder"], log.warnings, strict=True):
        assert name in warning
    assert len(read_log(path).warnings) == 1  # a file in the folder's place


def test_where_the_log_lies(tmp_path, monkeypatch):
    def place(**settings):
        return log_folder(Config(**settings)).absolute().relative_to(tmp_path).as_posix()

    (tmp_path / "oil/data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "oil/data")
    assert place(data=".") == "oil/issued"
    monkeypatch.chdir(tmp_path / "oil")
    assert place() == place(data=False) == place(data="data") == place(data=".") == "oil/issued"
    assert (place(data="a/b"), place(data="a/b", issued="mine")) == ("oil/a/issued", "oil/mine")
    add_to_log(Path("issued"), JANUARY)
    assert DataFolder(Path()).uses_bundled_data  # The log is no file of the user's own.
    monkeypatch.chdir(tmp_path)
    assert place(data="oil") == "oil/issued"


def test_forecast_save_reports_on_stderr_alone(market, tmp_path):
    command = ["forecast", "--data", market, "--csv", "--set", f"issued={tmp_path}"]
    command += ["--as-of", "2008-06-11", "--price", "30"]
    printed = succeeded(call(*command)).stdout
    assert contents(tmp_path) == {}
    first = succeeded(call(*command, "--save"))
    again = succeeded(call(*command, "--save"))
    ((name, forecast),) = read_log(tmp_path).forecasts.items()
    assert first.stdout == again.stdout == printed
    assert name in first.stderr and "past day" in first.stderr and "Nothing added" in again.stderr
    assert (forecast.status, forecast.inputs.quoted_price) == ("past_day", 30)


def test_update_saves_what_it_can_before_it_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(tmp_path / "data", monthly_table()[["wti", "wti_month_end", "rac", "cpi"]])
    with (
        patch("oilcast.data.remote.fetch.fetch_release", return_value=[]),
        patch("oilcast.cli.workflow.dt") as clock,
        patch("oilcast.cli.workflow._run_and_report", side_effect=OSError("the run failed")),
    ):
        clock.date.today.return_value = dt.date(2009, 1, 5)
        done = call("update", "--set", "targets=[rac,brent,wti]")
    assert done.returncode == 1 and "no forecast of brent was saved" in done.stderr
    saved = read_log(tmp_path / "issued").forecasts.values()
    assert {(one.target, one.status) for one in saved} == {("rac", "issued"), ("wti", "issued")}
