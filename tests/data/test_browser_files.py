"""Files saved from a browser into downloads/ count as a fetch would."""

import datetime as dt

import pytest

from oilcast.common.errors import RunError
from oilcast.data.account import unused_warning
from oilcast.data.folder import DataFolder
from tests.data import layouts
from tests.data.publishers import reply, serving

# What a browser calls each file, and what the local server does.
NAMES = {
    "PET_PRI_SPT_S1_D.xls": "spot_prices.xls",
    "apr26_base.xlsx": "apr26",
    "may26_base.xlsx": "may26",
    "jun26_base.xlsx": "jun26",
    "chart-gallery.xlsx": "chart-gallery.xlsx",
    "MER_T09_01.csv": "prices.csv",
    "MCRSTUS1m.xls": "crude_stocks.xls",
    "MTTSTUS1m.xls": "petroleum_stocks.xls",
    "CPIAUCSL (1).csv": "CPIAUCSL.csv",
    "fredgraph.csv": "IGREA.csv",
    "CMO-Historical-Data-Monthly.xlsx": "2026-06/CMO-Historical-Data-Monthly.xlsx",
    "INDPRO.csv": "INDPRO.csv",
}


@pytest.fixture
def server():
    with serving() as server:
        yield server


def drop(data, files, *, folder="downloads"):
    (data / folder).mkdir(parents=True, exist_ok=True)
    for name, body in files.items():
        (data / folder / name).write_bytes(body)


def released(data):
    return {path.relative_to(data): path.read_bytes() for path in data.glob("releases/*/*")}


def test_they_give_the_files_of_a_fetch_with_no_network(server, tmp_path):
    server.fetch(tmp_path / "fetched")
    # A workbook holds the second in which it was made, so the very same bytes are used.
    bodies = {path.name: body for path, body in released(tmp_path / "fetched").items()}
    files = {
        name: bodies.get(served) or reply(served, server.today, {})
        for name, served in NAMES.items()
    }
    data = tmp_path / "by hand"
    drop(data, files)
    server.asked.clear()
    lines = server.fetch(data)
    assert not server.asked and all(line.startswith("saved") for line in lines)
    assert released(data) == released(tmp_path / "fetched")
    assert all((data / "downloads" / name).read_bytes() == body for name, body in files.items())

    folder = DataFolder(data)
    assert folder.uses_bundled_data and folder.fetched == set(folder.releases)
    assert not folder.main.series and not unused_warning(folder)
    assert str(folder.last_month) == "2026-05"


def test_other_files_are_reported_and_never_read_as_data(server, tmp_path):
    files = {
        "monthly.csv": b"month,wti\n2026-01,60\n2026-02,61\n",
        "page.xls": b"<!DOCTYPE html><title>Sign in</title>",
        "cut.csv": reply("INDPRO.csv", server.today, {})[:-3],
        "api.json": layouts.api_reply(layouts.api_rows(), 6, "s3cret-key"),
    }
    drop(tmp_path, files, folder="Downloads")
    lines = server.fetch(tmp_path, "futures.xls")[1:]
    assert len(lines) == 4 and all(line.startswith("skipped") for line in lines)
    folder = DataFolder(tmp_path)
    assert folder.uses_bundled_data and not released(tmp_path)
    assert all(name in unused_warning(folder) for name in files)


def test_a_file_left_behind_or_an_older_one_is_no_new_release(server, tmp_path):
    drop(tmp_path, {"INDPRO.csv": reply("INDPRO.csv", dt.date(2026, 7, 20), {})})
    server.today = dt.date(2026, 7, 20)
    server.fetch(tmp_path, "INDPRO.csv")
    before = released(tmp_path)

    drop(tmp_path, {"INDPRO (1).csv": reply("INDPRO.csv", dt.date(2026, 6, 20), {})})
    server.today = dt.date(2026, 8, 20)
    server.outages = {"INDPRO.csv": {"status": 403}}
    with pytest.raises(RunError, match="in a browser"):
        server.fetch(tmp_path, "INDPRO.csv")
    assert len(before) == 1 and released(tmp_path) == before

    next(tmp_path.glob("releases/*/INDPRO.csv")).unlink()
    server.fetch(tmp_path, "INDPRO.csv")
    assert list(released(tmp_path).values()) == list(before.values())
