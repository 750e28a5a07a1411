"""A table as people save it reads the same as a clean one, or is refused with the cause."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oilcast.common.errors import InputError
from oilcast.data.folder import DataFolder
from oilcast.data.read import cells, grids
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date, resolve_dates
from oilcast.data.read.layouts import read_file

MONTHS = [dt.date(2017 + m // 12, m % 12 + 1, 1) for m in range(4, 19)]
WTI, PRODUCTION = np.arange(15) * 1.25 + 40.5, np.arange(15) * 101.5 + 80_000
DATE_STYLES = [
    "{:%Y-%m}",
    "{:%YM%m}",
    "{:%Y:%m}",
    "{:%B %Y}",
    "{:%b-%y}",
    "{0.month}/1/{0.year}",
    "{:%d.%m.%Y}",
    "{:%d/%m/%Y}",
    "{:%Y%m}",
    "{:%Y-%m-%d} 00:00:00",
    "{0.year}M{0.month}",
]


def text(sep=",", date="{:%Y-%m}", number="{}".format, header=("month", "wti", "production")):
    rows = [
        [date.format(m), number(w), number(p)]
        for m, w, p in zip(MONTHS, WTI, PRODUCTION, strict=True)
    ]
    return "".join(sep.join(row) + "\n" for row in [header, *rows])


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


HEADER, *LINES = text().splitlines(keepends=True)
SERIALS = [(month - dt.date(1899, 12, 30)).days for month in MONTHS]
SAVED = {
    "bom": text().encode("utf-8-sig"),
    "utf16": text("\t").encode("utf-16"),
    "utf16 unmarked": text().encode("utf-16-le"),
    "cp1252": ("Prix du p\xe9trole\n" + text(";")).encode("cp1252"),
    "decimal comma": text(";", number=german),
    "quoted decimal comma": text(number=lambda v: f'"{german(v)}"'),
    "thousands": text(number='"{:,}"'.format),
    "narrow spaces": text(";", number=lambda v: german(v).replace(".", "\u202f")),
    "crlf": text().replace("\n", "\r\n"),
    "headers": text(header=(" Month", "WTI ", " Production")),
    "title and notes": f"WTI, monthly\n\n{HEADER}{LINES[0]},,\n"
    f"{''.join(LINES[1:])}\nSource: EIA, 2018\n",
    "newest first": HEADER + "".join(reversed(LINES)),
    "repeated row": text() + LINES[3],
    "index column": "".join(f"{i or ''},{line}" for i, line in enumerate([HEADER, *LINES])),
    "serials": HEADER
    + "".join(f"{s},{w},{p}\n" for s, w, p in zip(SERIALS, WTI, PRODUCTION, strict=True)),
    "xlsx": workbook(
        [["Oil"], [], ["month", "wti", "production"], *zip(MONTHS, WTI, PRODUCTION, strict=True)]
    ),
} | {style: text(date=style) for style in DATE_STYLES}


def read(tmp_path, content):
    (tmp_path / "monthly.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return DataFolder(tmp_path).newest_sources


@pytest.mark.parametrize("name", SAVED)
def test_reads_as_the_clean_table(tmp_path, name):
    sources, index = read(tmp_path, SAVED[name]), pd.period_range("2017-05", "2018-07", freq="M")
    pd.testing.assert_series_equal(sources["wti"].values, pd.Series(WTI, index))
    pd.testing.assert_series_equal(sources["production"].values, pd.Series(PRODUCTION, index))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            text() + "2017-06,99,80101.5\n",
            "line 17, column 'wti': 2017-06 appears twice, as 41.75 and 99",
        ),
        ("month;wti\n2018-01;1,234\n2018-02;1,250\n", "decimal mark or a thousands separator"),
        ("month;wti\n2018-01;60.5\n2018-02;61,5\n", "line 3, column 'wti': '61,5' is not a number"),
        ("month,wti\n2018-01,60,5\n", "line 2: more cells than the header"),
        ("date,wti\n1/2/2018,60\n3/4/2018,61\n", "the day or the month may come first"),
        (
            "date,wti\n13/2/2018,60\n14/2/2018,60\n2/15/2018,61\n",
            "line 4: day and month are in another order",
        ),
        (text().replace("2017-08", "2017-18"), "line 5: '2017-18' is not a month"),
        (text().replace("2018-07", "Juli 2018"), "line 16: 'Juli 2018' is not a month"),
        ("month,wti,wti\n2018-01,60,61\n", "appears twice, with different values"),
        ("month,wti\n2018-01,inf\n", "not a number"),
        ("date,wti\n2018-01-02,#DIV/0!\n2018-01-03,60\n", "'#DIV/0!' is not a number"),
        ("", "no header"),
        (SAVED["xlsx"][:900], "not a readable workbook"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=r"monthly\.csv") as error:
        read(tmp_path, content)
    assert cause in str(error.value)


@pytest.mark.slow
def test_limits(tmp_path):
    bomb, far = io.BytesIO(), openpyxl.Workbook()
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range(51):
            member.write(bytes(10_000_000))
    far.active["A1"] = far.active["NTP900000"] = 1
    far.save(saved := io.BytesIO())
    beyond = {
        "rows": "month,wti\n" + "1,1\n" * 1_000_001,
        "columns": "month" + ",wti" * 10_001,
        "unzipped": bomb.getvalue(),
        "cells": saved.getvalue(),
    }
    for what, content in beyond.items():
        with pytest.raises(InputError, match=rf"limit.*{what}|{what}.*limit"):
            read(tmp_path, content)
    with (tmp_path / "monthly.csv").open("wb") as file:
        file.truncate(grids.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes, over the limit"):
        DataFolder(tmp_path)


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
    st.sampled_from([1, 2, 4]),
)
def test_numbers_survive_any_locale(integers, marks, decimals):
    values = [integer / 10**decimals for integer in integers]
    written = [f"{v:,.{decimals}f}".translate(str.maketrans(",.", marks)) for v in values]
    assert list(cells.numbers(written, None, str)) == values


@given(st.dates(dt.date(1947, 1, 1), dt.date(2045, 1, 1)), st.sampled_from(DATE_STYLES))
def test_months_survive_any_style(first, style):
    months = [month.start_time.date() for month in pd.period_range(first, periods=3, freq="M")]
    assert resolve_dates([read_date(style.format(month)) for month in months], str) == months


@given(
    st.integers(0, 200),
    st.binary(max_size=12),
    st.sampled_from(["crlf", "decimal comma", "xlsx", "utf16"]),
)
def test_damage_gives_values_or_a_message_and_never_a_crash(tmp_path_factory, place, junk, name):
    content, found = (
        SAVED[name] if isinstance(SAVED[name], bytes) else SAVED[name].encode(),
        Contents(),
    )
    try:
        read_file(
            tmp_path_factory.getbasetemp() / "x.csv",
            found,
            content[:place] + junk + content[place:],
        )
    except InputError as error:
        assert "x.csv" in str(error)
    assert all(np.isfinite(source.values).all() for source in found.monthly)
