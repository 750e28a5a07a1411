"""Every file, sheet and column of a data folder is read as something, or reported."""

import datetime as dt
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import oilcast
from oilcast.data.account import inventory_of
from oilcast.data.read.inventory import Use
from tests.commands import call, succeeded
from tests.data import layouts
from tests.data.publishers import serving
from tests.synthetic import daily_prices, monthly_table, write_folder

GAS = {"gas": {"unit": "$/MMBtu", "lag": 0}}
LITTER = [
    *("desktop.ini", "Thumbs.db", ".DS_Store", "~$monthly.xlsx", "monthly.csv~", "monthly.bak"),
    *("__MACOSX/monthly.csv", "daily.csv:Zone.Identifier", "notes.docx", "notes.txt", "plot.R"),
]


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def opened(folder, **options):
    """The data, and the text of the warnings that opening them gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = oilcast.load_data(folder, **options)
    assert len(caught) <= 1
    return data, "".join(str(warning.message) for warning in caught)


def verdicts(data):
    return {(e.file.name, e.sheet, e.column): e.use for e in inventory_of(data)}


def litter_in(*folders):
    return {f"{folder}/{name}": "Ask about this later\n" for folder in folders for name in LITTER}


def test_litter_and_documents_leave_the_bundled_data_in_place(tmp_path):
    write(tmp_path, litter_in(".", "releases", "releases/2026-03"))
    data, warning = opened(tmp_path)
    assert data.uses_bundled_data and not warning
    pd.testing.assert_frame_equal(oilcast.outlook(data).months, oilcast.outlook().months)


@pytest.mark.slow
def test_nor_do_they_or_an_unrelated_table_change_a_fetched_folder(tmp_path):
    with serving() as server:
        server.outages = {"IGREA.csv": {"days_late": 45}}  # so that a second source is saved too
        server.fetch(tmp_path)
    clean, warning = opened(tmp_path)
    assert not warning
    write(tmp_path, litter_in(".", "releases/2026-05") | {"releases/2026-05/a.csv": "a,b\n1,2\n"})
    littered, warning = opened(tmp_path)
    assert littered.digest() == clean.digest() and littered.fetched == clean.fetched
    assert warning.count(".csv") == 1 and "releases/2026-05/a.csv" in warning

    write(tmp_path, {"curve.csv": "date,contract,price\n2026-06-05,CLZ26,90\n"})
    assert "set public_record=true" in opened(tmp_path)[1]


def test_the_whole_inventory_is_shown_and_the_unused_part_is_a_warning(tmp_path):
    months = [["month", "gas", "cov19", None, "brnet"], ["2020-01", 2.0, 0, 7, 60]]
    quarters = [["date", "rac"], *([f"2020Q{n}", 50 + n] for n in (1, 2, 3, 4))]
    files = {
        "mine.xlsx": layouts.book(Gas=months, Quarters=quarters, Staff=[["name"], ["A"]], Blank=[]),
        "old/gas.csv": "month,gas\n2020-01,2.5\n",
        "eia.xlsx": layouts.eia_workbook("RWTC", [[dt.date(2026, 5, 4), 99]]),
        "prices.dta": b"\x00\x01",
        "releases/late.csv": "month,wti\n2026-05,99\n",
        "lags.csv": "series,stand_in,checked\nrac,a guess,yes\n",
    }
    data, warning = opened(write(tmp_path, files), series=GAS, public_record=True)
    read, unused, not_needed = Use
    assert verdicts(data) == {
        ("eia.xlsx", "Data 1", "Sourcekey"): read,
        ("eia.xlsx", "Data 1", "RWTC"): read,
        ("eia.xlsx", "Contents", ""): not_needed,
        ("lags.csv", "", "series"): read,
        ("lags.csv", "", "stand_in"): read,
        ("lags.csv", "", "checked"): unused,
        ("mine.xlsx", "Gas", "month"): read,
        ("mine.xlsx", "Gas", "gas"): read,
        ("mine.xlsx", "Gas", "cov19"): unused,
        ("mine.xlsx", "Gas", "column 4"): unused,
        ("mine.xlsx", "Gas", "brnet"): unused,
        ("mine.xlsx", "Quarters", "date"): read,
        ("mine.xlsx", "Quarters", "rac"): unused,
        ("mine.xlsx", "Staff", ""): unused,
        ("mine.xlsx", "Staff", "name"): unused,
        ("mine.xlsx", "Blank", ""): not_needed,
        ("gas.csv", "", "month"): read,
        ("gas.csv", "", "gas"): unused,
        ("prices.dta", "", ""): unused,
        ("late.csv", "", ""): unused,
    }
    assert "mine.xlsx, sheet 'Gas', columns 'cov19', 'column 4', 'brnet'" in warning

    options = ["--data", tmp_path, "--set", "public_record=true", "--set", f"series={GAS}"]
    shown = succeeded(call("data", "check", *options, "--vintages", "2026-04")).stdout
    shown = " ".join(shown.split())
    assert "sheet 'Gas', 'gas': read as gas, monthly" in shown and "Did you mean" in shown
    assert "'gas': not used: gas is taken from mine.xlsx" in shown and "are quarterly" in shown
    assert succeeded(call("forecast", *options)).stderr == f"Warning: {warning}\n"


def test_a_table_called_monthly_without_a_series_is_an_error_or_else_a_warning(tmp_path):
    write(tmp_path, {"monthly.csv": "month,gas,cov19\n2020-01,2.1,0\n2020-02,1.9,1\n"})
    with pytest.raises(oilcast.InputError, match="Column 'gas': not a known series"):
        oilcast.load_data(tmp_path)
    data, warning = opened(tmp_path, public_record=True)
    assert "monthly.csv" in warning and not data.main.contents.quote_tables


def test_a_sheet_that_a_user_added_to_a_steo_workbook_is_read(tmp_path):
    steo = layouts.steo_workbook("May 2026", [2026], wtipuus=[70] * 12)
    workbook = openpyxl.load_workbook(io.BytesIO(steo))
    mine = workbook.create_sheet("Mine")
    mine.append(["month", "gas"])
    mine.append(["2026-01", 3.5])
    workbook.save(tmp_path / "steo.xlsx")
    data, _ = opened(tmp_path, series=GAS)
    assert list(data.newest("gas").values) == [3.5] and len(data.steo_releases) == 1


def test_weekly_values_are_averaged_over_whole_months(tmp_path):
    fridays = pd.date_range("2025-01-17", "2025-04-18", freq="W-FRI", name="date")
    pd.Series(np.arange(1.0, 15), fridays, name="gas").to_csv(tmp_path / "gas.csv")
    data, warning = opened(tmp_path, series=GAS)
    means = data.newest("gas").to_series().rename(str).to_dict()
    assert means == {"2025-02": (4 + 5 + 6 + 7) / 4, "2025-03": (8 + 9 + 10 + 11) / 4}
    assert not warning


def test_a_few_months_of_daily_prices_add_to_the_bundled_history(tmp_path):
    days = pd.bdate_range("2026-05-01", "2026-06-09", name="date")
    pd.Series(100.0, days, name="wti").to_csv(tmp_path / "daily.csv")
    data, _ = opened(tmp_path, public_record=True)
    bundled = oilcast.load_data().newest("wti").values
    assert list(data.newest("wti").values) == [*bundled, 100]
    np.testing.assert_allclose(oilcast.outlook(data).parts["last_price"], 100)


def test_every_real_file_is_accounted_for_and_none_is_a_cause_to_warn(real_data, tmp_path):
    for name in ("dallasfed/igrea.xlsx", "steo/steo_mar_26.xlsx", "eia/MER_T09_01.csv"):
        (tmp_path / name.split("/")[1]).symlink_to(real_data / "publishers" / name)
    data, warning = opened(tmp_path)
    assert {e.file.name for e in inventory_of(data) if e.series} == {
        path.name for path in tmp_path.iterdir()
    }
    assert verdicts(data)["steo_mar_26.xlsx", "1tab", ""] is Use.NOT_NEEDED and not warning


MONTHLY = monthly_table("2002-01").filter(regex=r"^(?!.*(month_end|futures_([3-9]|\d\d)))")
MONTHLY = MONTHLY.drop(columns=["wti", "brent"]).reset_index().astype({"month": str})
DAILY = daily_prices("2002-01").round(3).reset_index().astype({"date": str})
_names = st.sampled_from(
    ["rigs", "cov19", "Price", "CL", "id", "notes", "last update", "Q1", "x y"]
)
_KINDS = {
    "dummy": lambda rng, n: rng.integers(0, 2, n),
    "count": lambda rng, n: rng.integers(30_000, 46_000, n),  # They look like Excel's days.
    "price": lambda rng, n: rng.uniform(20, 90, n).round(2),
    "text": lambda rng, n: rng.choice(["ok", "check, please", "wti", ""], n),
    "stamp": lambda _, n: ["2009-02-03"] * n,
}
_columns = st.dictionaries(_names, st.sampled_from(list(_KINDS)), min_size=1, max_size=3)


def with_columns(table, columns, rng):
    return table.assign(**{name: _KINDS[kind](rng, len(table)) for name, kind in columns.items()})


def shuffled(table, rng):
    return table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]


def rows_of(table):
    return [list(table), *table.astype(object).to_numpy().tolist()]


@pytest.fixture(scope="module")
def clean_forecast(tmp_path_factory):
    files = {"monthly.csv": MONTHLY.to_csv(index=False), "daily.csv": DAILY.to_csv(index=False)}
    data, warning = opened(write(tmp_path_factory.mktemp("clean"), files))
    assert not warning
    return oilcast.outlook(data, as_of="2008-12-12").months


@pytest.mark.slow
@settings(max_examples=15, phases=[Phase.generate])  # Shrinking would take minutes.
@given(_columns, _columns, _columns, _columns, st.integers(0, 999))
def test_unrelated_additions_and_any_order_change_no_forecast_and_are_reported(
    clean_forecast, tmp_path_factory, in_monthly, in_daily, in_sheet, in_file, seed
):
    rng = np.random.default_rng(seed)
    dates = MONTHLY[["month"]] if seed % 2 else MONTHLY[[]]
    monthly = shuffled(with_columns(MONTHLY, in_monthly, rng), rng)
    sheets = {"Data": monthly, "Extra": with_columns(dates, in_sheet, rng)}
    files = {
        "book.xlsx": layouts.book(**{s: rows_of(sheets[s]) for s in rng.permutation(list(sheets))}),
        "daily.csv": shuffled(with_columns(DAILY, in_daily, rng), rng).to_csv(index=False),
        "more/other.csv": with_columns(dates, in_file, rng).to_csv(index=False),
        str(rng.choice(LITTER)): "month,wti\n2008-12,1\n" if seed % 3 else "",
    }
    files.pop("notes.txt", None)  # With those rows it would be data.
    data, warning = opened(write(tmp_path_factory.mktemp("added"), files))
    pd.testing.assert_frame_equal(oilcast.outlook(data, as_of="2008-12-12").months, clean_forecast)

    unused = {key for key, use in verdicts(data).items() if use is Use.UNUSED}
    assert {("book.xlsx", "Extra", ""), ("other.csv", "", "")} <= unused
    assert {key[2] for key in unused if key[1] == "Data"} == set(in_monthly)
    assert {key[2] for key in unused if key[0] == "daily.csv"} == set(in_daily)
    assert all(place in warning for place in ("'Extra'", "more/other.csv", "'Data'", "daily.csv"))


@pytest.mark.slow
def test_a_removed_column_was_either_unused_or_is_named_by_the_series_now_missing(tmp_path):
    monthly = monthly_table("2007-01").iloc[:, 4:17].assign(rigs=800, gas=3.0, co2=1)
    daily = daily_prices("2007-01").assign(dubai=50.0)
    folder = write_folder(tmp_path, monthly, daily)
    whole, _ = opened(folder, series=GAS)
    entries = {entry.column: entry for entry in inventory_of(whole)}
    for column in [*monthly, *daily]:
        write_folder(folder, *(t.drop(columns=column, errors="ignore") for t in (monthly, daily)))
        missing = (
            whole.series_releases.keys() - opened(folder, series=GAS)[0].series_releases.keys()
        )
        entry = entries[column]
        assert (entry.series in missing) if entry.use is Use.READ else not missing, column
