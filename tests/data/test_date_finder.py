"""Dates are found wherever they stand and however they are written, or the table is refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oilcast.common.errors import InputError
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import read_grids
from oilcast.data.read.layouts import read_file
from oilcast.data.read.table import Spacing, Table, date_column
from oilcast.data.read.user_table import read_user_table

MONTHS = pd.period_range("1998-11", periods=30, freq="M")
QUARTERS = pd.period_range("1998Q3", periods=30, freq="Q")
OIL = np.arange(30) * 1.25 + 20.5
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
EXCEL_EPOCH = pd.Timestamp("1899-12-30")

# Each style is a header, and the cells that it gives a period.
MONTHLY_STYLES = [
    ("Datum", lambda m: m.strftime("01.%m.%Y")),
    ("when", lambda m: m.strftime("%b %Y")),
    ("fecha", lambda m: m.strftime("%d/%m/%Y")),
    ("sasdate", lambda m: f"{m.month}/1/{m.year}"),
    ("yyyymm", lambda m: m.strftime("%Y%m")),
    ("key", lambda m: m.strftime("%Y%m")),
    ("serial", lambda m: (m.start_time - EXCEL_EPOCH).days),
    ("Monat", lambda m: f"{GERMAN.split()[m.month - 1]} {m.year}"),
    ("date", lambda m: float(m.strftime("%Y.%m"))),
    ("t", lambda m: f"{m.year + (m.month - 1) / 12:.3f}"),
    ("time", lambda m: f"{m.year + (m.month - 0.5) / 12:.2f}"),
    ("year,month", lambda m: f"{m.year},{m.month}"),
    ("Jahr,Monat", lambda m: f"{m.year},{GERMAN.split()[m.month - 1]}"),
    ("Year,Period,Label", lambda m: m.strftime("%Y,M%m,%Y %b")),
    ("day,month,year", lambda m: m.strftime("%d,%m,%Y")),
    ("year,quarter,month", lambda m: f"{m.year},{m.quarter},{m.month}"),
    ("year,month,date", lambda m: m.strftime("%Y,%m,%Y-%m-%d")),
    ("vuosi,kuukausi", lambda m: f"{m.year},{m.month}"),
]
QUARTERLY_STYLES = [
    *(
        ("date", lambda q, style=style: q.strftime(style))
        for style in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:Q%q", "%Yq%q", "%qQ%y", "%Y:%q", "%Y:0%q")
    ),
    ("obs", lambda q: q.strftime("%Y.%q")),
    ("yyyyq", lambda q: q.strftime("%Y%q")),
    ("observation_date", lambda q: q.start_time.date()),
    ("quarter", lambda q: q.end_time.date()),
    ("time", lambda q: q.year + (q.quarter - 1) / 4),
    ("year,quarter", lambda q: f"{q.year},{q.quarter}"),
    ("year,period", lambda q: f"{q.year},Q0{q.quarter}"),
]
STYLES = [(MONTHS, *style) for style in MONTHLY_STYLES]
STYLES += [(QUARTERS, *style) for style in QUARTERLY_STYLES]


def table_of(text):
    (grid,) = read_grids(Path("t.csv"), text.encode())
    return Table(grid, 0, date_column(grid, 0))


def read(tmp_path, lines, columns=("oil",)):
    (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_user_table(tmp_path / "t.csv", list(columns))


@pytest.mark.parametrize(("periods", "header", "write"), STYLES, ids=[s[1] for s in STYLES])
def test_neither_order_nor_unrelated_columns_change_the_result(tmp_path, periods, header, write):
    rng = np.random.default_rng(7)
    rows = [f"{header},oil,id,stocks,last_updated,release date,checked,dummy,size".split(",")]
    for n, period in enumerate(periods):
        release = (period.end_time + pd.Timedelta(days=40)).date()
        unrelated = [36001 + n, rng.integers(20_000, 60_000), "2024-03-05", release, "2024-03-06"]
        numbers = [n % 2, rng.integers(1, 13)]
        rows.append([*str(write(period)).split(","), OIL[n], *unrelated, *numbers])
    cells = np.array(rows, dtype=str)
    for _ in range(3):
        found = read(tmp_path, map(",".join, cells))
        pd.testing.assert_series_equal(found.frame["oil"], pd.Series(OIL, periods, name="oil"))
        assert not found.remarks
        cells = cells[[0, *1 + rng.permutation(30)]][:, rng.permutation(cells.shape[1])]


def test_a_year_on_its_first_row_only_and_annual_averages(tmp_path):
    lines = ["year,period,oil"]
    for n, month in enumerate(MONTHS):
        lines.append(
            f"{month.year if n == 0 or month.month == 1 else ''},M{month.month:02},{OIL[n]}"
        )
        lines += [",M13,99"] * (month.month == 12)
    assert read(tmp_path, lines).frame["oil"].equals(pd.Series(OIL, MONTHS))


@pytest.mark.parametrize("rows", [["Transform:,5"], ["factors,1", "transform,5"], [",1982=100"]])
def test_rows_that_describe_the_columns_are_passed_over(tmp_path, rows):
    data = [f"{month.month}/1/{month.year},{oil}" for month, oil in zip(MONTHS, OIL, strict=True)]
    assert read(tmp_path, ["sasdate,oil", *rows, *data]).frame["oil"].equals(pd.Series(OIL, MONTHS))


@pytest.mark.parametrize(
    ("dates", "spacing"),
    [
        ("2020-01-06 2020-01-07 2020-01-08", Spacing.DAILY),
        ("2020-01-06 2020-01-13 2020-01-20", Spacing.WEEKLY),
        ("2020-01 2020-04 2020-07 2020-08", Spacing.MONTHLY),
        ("2020-01 2020-02 2020-03 2020-04", Spacing.MONTHLY),
        ("2020-01-09 2020-04-17 2020-07-22", Spacing.MONTHLY),
        ("2020-03-31 2020-06-30 2020-12-31", Spacing.QUARTERLY),
        ("2020Q1", Spacing.QUARTERLY),
        ("2020-01-01 2021-01-01 2022-01-01", Spacing.ANNUAL),
        ("2020 2021", Spacing.ANNUAL),
    ],
)
def test_spacing(dates, spacing):
    assert table_of("date,oil\n" + ",1\n".join(dates.split()) + ",1").spacing is spacing


def test_futures_quotes_at_quarter_ends_are_not_quarterly():
    table = table_of("date,wti_futures_3\n2020-03-31,1\n2020-06-30,2\n2020-09-30,3")
    assert table.spacing is Spacing.MONTHLY


@pytest.mark.parametrize(
    "text",
    [
        "date,wti,,date,brent\n2020-01,1,,2020-02,5\n2020-02,2,,2020-03,6\n,,,2020-04,7",
        "date,wti,Date,brent\n2020-01,1,2020-02,5\n2020-02,2,2020-03,6\n,,2020-04,7",
        ",wti,,brent\n2020-01,1,2020-02,5\n2020-02,2,2020-03,6\n,,2020-04,7",
        "wti,wti_date,brent,brent_date\n1,2020-01,5,2020-02\n2,2020-02,6,2020-03\n,,7,2020-04",
        "year,month,wti,,year,month,brent\n2020,1,1,,2020,2,5\n2020,2,2,,2020,3,6\n,,,,2020,4,7",
    ],
)
def test_tables_side_by_side_keep_their_own_dates(text):
    table = table_of(text)
    wti, brent = (table.column(table.names.index(name)) for name in ("wti", "brent"))
    assert wti.rename(str).to_dict() == {"2020-01": 1, "2020-02": 2}
    assert brent.rename(str).to_dict() == {"2020-02": 5, "2020-03": 6, "2020-04": 7}
    others = [name for n, name in enumerate(table.names) if name and n not in table.date_columns]
    assert others == ["wti", "brent"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,oil|2020-01,1|2020-02,2||date,gas|2020-03,3", "line 5: a second table starts"),
        ("date,oil|2020-01,1|2020-02,2|date,oil,gas|2020-03,3,4", "line 4: a second table"),
        ("year,week,oil|2020,1,1.5|2020,2,2.5|2020,3,3.5", "the rows are annual"),
        ("date,datum,oil|2020-01,2021-05,1|2020-02,2021-06,2", "may be dated by"),
        ("date,oil|2020-01,1|2020-02,2|2020-04,3", "2020-03 is missing"),
        ("date,oil|2020Q1,1|2020Q2,2|2020Q4,3", "2020Q3 is missing or incomplete"),
        ("year,month,oil|2020,11,1|2020,12,2|2020,14,3", "line 4: '2020 14' is not a month"),
        ("date,oil|2020 November,1|2020 December,2|January,3", "line 4: 'January' is not"),
        ("year,oil|2020,1|2021,2|2022,3", "the rows are annual"),
        ("date,oil|2020-01-06,1|2020-01-13,2", "the rows are weekly"),
        ("half,oil|2020H1,1|2020H2,2", "line 2, column 'half': '2020H1' looks like a date"),
        ("month,oil|11,1|12,2|1,3", "looks like a date or part of one"),
        ("released,oil|2020-02-11,1|2020-03-12,2", "call the column `date` if they are"),
        ("oil,gas|1,2|NA,NA|3,4", "1900-02 is missing"),
    ],
)
def test_what_would_be_a_guess_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=r"t\.csv") as error:
        read(tmp_path, text.split("|"))
    assert cause in str(error.value)


def test_a_repeated_header_hides_no_rows_and_a_total_adds_none(tmp_path):
    lines = ["year,month,oil", "2020,1,1", "year,month,oil", "2020,2,2", "Total,3,3"]
    assert list(read(tmp_path, lines).frame["oil"]) == [1, 2]


def test_a_second_table_below_is_refused_in_a_data_folder():
    with pytest.raises(InputError, match="line 4: a second table"):
        read_file(Path("t.csv"), Contents(), b"date,wti\n2020-01,1\n\ndate,brent\n2020-02,2\n")


def test_ids_and_counters_are_not_dates(tmp_path):
    found = read(tmp_path, ["id,period,oil", *(f"{40001 + n},{n},{OIL[n]}" for n in range(30))])
    assert list(found.frame["oil"]) == list(OIL) and "in the order given" in found.remarks[0]


@pytest.mark.parametrize(
    "layout",
    ["{},CLZ26,CLF27\n{},70,69\n", "{0},contract,settle\n{1},CLZ26,70\n{1},CLF27,69\n"],
)
def test_a_futures_table_may_split_its_days(layout):
    plain, split = Contents(), Contents()
    read_file(Path("c.csv"), plain, layout.format("date", "2026-04-09").encode())
    read_file(Path("c.csv"), split, layout.format("year,month,day", "2026,4,9").encode())
    pd.testing.assert_frame_equal(split.quote_tables[0].prices, plain.quote_tables[0].prices)
