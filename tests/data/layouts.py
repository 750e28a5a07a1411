"""Small files in the publishers' layouts, with invented values."""

import datetime as dt
import io
import json

import openpyxl
import pandas as pd

MONTHS = pd.period_range("2019-01", "2019-06", freq="M")
VALUES = [50.5, 51.5, 52.5, 53.5, 54.5, 55.5]
ROWS = list(zip(MONTHS, VALUES, strict=True))


def book(**sheets):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    workbook.save(saved)
    return saved.getvalue()


def day(month, number=1):
    return dt.date(month.year, month.month, number)


def eia_workbook(key, rows):
    head = [["Back to Contents", "Data 1"], ["Sourcekey", key], ["Date", "A title"]]
    return book(Contents=[["Workbook Contents"]], **{"Data 1": head + list(rows)})


def review_csv(key="RAIMUUS"):
    lines = ["MSN,YYYYMM,Value,Column_Order,Description,Unit", f"{key},201812,Not Available,5,a,b"]
    lines += [f'{key},{m.strftime("%Y%m")},{v},"5","Cost, Imported","Dollars"' for m, v in ROWS]
    return "\n".join([*lines, f"{key},201913,99,5,a,b", "CODPUUS,201901,7,1,a,b\n"]).encode()


def fred_csv(key, header="observation_date"):
    return (
        f"{header},{key}\n2018-12-01,.\n".encode()
        + "".join(f"{day(m)},{v}\n" for m, v in ROWS).encode()
    )


def api_rows():
    facets = {"productId": "57", "activityId": "1", "countryRegionId": "WORL", "unit": "TBPD"}
    return [{"period": str(m), "value": str(v)} | facets for m, v in ROWS]


def api_reply(rows, total, key="none"):
    response = {"total": str(total), "frequency": "monthly", "data": rows}
    return json.dumps({"response": response, "request": {"params": {"api_key": key}}}).encode()


def steo_workbook(month, years, closed=None, **rows):
    head = [
        ["Table of Contents", "Table 2"],
        ["", f"U.S. Energy Information Administration | Short-Term Energy Outlook  - {month}"],
        ["", ""] + [year if m == 1 else None for year in years for m in range(1, 13)],
        ["", ""] + [dt.date(2000, m, 1).strftime("%b") for _ in years for m in range(1, 13)],
    ]
    if closed:
        head[2][0], head[3][0] = "Forecast date:", closed
    return book(**{"2tab": head + [[code, "title", *values] for code, values in rows.items()]})


def chart_workbook(month, last_day, curve, header=("Settle", "Price"), sheet="1"):
    """The STEO's chart workbook: gas first, to be passed over, then WTI's `curve` by contract."""

    def chart(title, prices):
        months = pd.period_range(month - 3, max(prices), freq="M")
        return [
            [],
            [f"Short-Term Energy Outlook, {month.strftime('%B %Y')}"],
            [None, None, None, None, None, title],
            [None, None, "Historical", "STEO", header[0], "NYMEX futures price"],
            [None, "Month", "Price", "Forecast", header[1], "lower confidence bound"],
            *([None, day(m), 50, 60, prices.get(m), 20] for m in months),
            [],
            [None, f"Note: the mean of five trading days ending {last_day:%B %d, %Y}."],
        ]

    gas = chart("Henry Hub price", dict.fromkeys(curve, 3.5))
    return book(Contents=[["Contents"]], **{"0": gas, sheet: chart("WTI spot price", curve)})


def _joined(head, pattern):
    return (head + "".join(pattern.format(m=m, v=v) for m, v in ROWS)).encode()


_BANK = [
    ["World Bank Commodity Price Data (The Pink Sheet)"],
    ["monthly"],
    ["nominal"],
    ["Updated"],
]
# Each holds VALUES for MONTHS, once in the series' own unit.
FILES = {
    "eia workbook": (
        "us_crude_stocks",
        eia_workbook("MCRSTUS1", ([day(m, 15), 1000 * v] for m, v in ROWS)),
    ),
    "review csv": ("rac", review_csv()),
    "review workbook": (
        "us_petroleum_stocks",
        book(
            Monthly=[
                ["EIA"],
                *[[]] * 9,
                ["Month", "Propane Stocks", "Total Petroleum Stocks"],
                ["", "(Million Barrels)"],
                *([day(m), "Not Available", v] for m, v in ROWS),
            ]
        ),
    ),
    "international": (
        "production",
        (
            'Report generated on: 06-07-2026\n"API",""'
            + "".join(f',"{m.strftime("%b %Y")}"' for m in MONTHS)
            + '\n"","crude oil"\n"INTL.57-1-WORL-TBPD.M"," World"'
            + "".join(f',"{v}"' for v in VALUES)
        ).encode("utf-8-sig"),
    ),
    "bulk": (
        "rac",
        json.dumps(
            {
                "series_id": "PET.R1300____3.M",
                "data": [[m.strftime("%Y%m"), v] for m, v in ROWS[::-1]],
            }
        ).encode(),
    ),
    "api": ("production", api_reply(api_rows(), 6)),
    "fred": ("cpi", fred_csv("CPIAUCSL")),
    "fred, older": ("us_ip", fred_csv("INDPRO", "DATE")),
    "dallas": ("rea", book(**{"Kilian Index": [["Date"], *([day(m), v] for m, v in ROWS)]})),
    "world bank prices": (
        "wti",
        book(
            Prices=[
                *_BANK,
                ["", "Crude oil, WTI"],
                ["", "($/bbl)"],
                *([m.strftime("%YM%m"), v] for m, v in ROWS),
            ]
        ),
    ),
    "world bank indices": (
        "raw_materials",
        book(
            Indices=[
                *_BANK,
                ["", "Raw Materials"],
                ["", "", "Base Metals (ex. iron ore)"],
                *([m.strftime("%YM%m"), 2 * v, v / 2] for m, v in ROWS),
            ]
        ),
    ),
    "ellwanger-snudden": (
        "wti_month_end",
        _joined("Date,month,cpi_us,wti_lastday\n", "{m.year}M{m.month},{m.month},.,{v}\n"),
    ),
    "garratt-vahey-zhang": (
        "production",
        book(
            Variables=[
                ["Date", "World oil prod"],
                *([day(m), v] for m, v in ROWS),
                *([day(MONTHS[-1] + k), 99] for k in (1, 2, 3)),
            ]
        ),
    ),
    "their futures": (
        "wti_futures_2",
        book(
            Ark1=[
                ["Date\\Maturity", "CL2"],
                *([day(m), v] for m, v in ROWS),
                [day(MONTHS[-1] + 1), 99],
            ]
        ),
    ),
    "steo": ("rac", steo_workbook("October 2019", [2019], RAIMUUS=VALUES + [99] * 6)),
}
