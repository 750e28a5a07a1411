"""Futures curves are read as people get them. All prices here are invented."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oilcast.common.errors import InputError
from oilcast.data.calendars import expiry
from oilcast.data.read.contents import Contents
from oilcast.data.read.inventory import Use
from oilcast.data.read.layouts import read_file
from tests.data.layouts import book

DAY = dt.date(2026, 3, 9)  # April's WTI and May's Brent are the nearest contracts.
WTI = {("wti", "2026-03-09", "2026-04"): 90.5, ("wti", "2026-03-09", "2026-12"): 70.5}
BRENT = {("brent", "2026-03-09", "2026-05"): 94.5, ("brent", "2026-03-09", "2026-12"): 74.5}
PLAIN_MONTHS = "contract,price\nApr 2026,90.5\nDec 2026,70.5\n"


def unused(found):
    return [entry.column for entry in found.inventory.entries if entry.use is Use.UNUSED]


def read(name, content, **settings):
    found = Contents(**settings)
    assert read_file(Path(name), found, content if isinstance(content, bytes) else content.encode())
    return found


def quotes(found):
    return {
        (table.market, f"{row.day:%Y-%m-%d}", str(row.contract)): row.price
        for table in found.quote_tables
        for row in table.prices.itertuples()
    }


def series(sources):
    return {s.series: {str(when)[:10]: v for when, v in s.values.items()} for s in sources}


WTI_FILES = {
    "long.csv": "date,contract,settle\n2026-03-09,CLJ26,90.5\n2026-03-09,CLZ26,70.5\n",
    "wide.csv": "Date,CLH6,CLJ6,CLZ2026\n2026-03-09,66,90.5,70.5\n",
    "months.csv": "date;market;contract;price\n"
    "09.03.2026;WTI;Apr 2026;90,5\n09.03.2026;WTI;Dec-26;70,5\n",
    "wti curve.csv": "date,Apr 2026,Dec 2026\n2026-03-09,90.5,70.5\n",
    "no hint.csv": "date,Apr-26,Dec-26\n2026-03-09,90.5,70.5\n",
    "futures.xlsx": book(
        Sheet=[["date", dt.date(2026, 4, 1), dt.date(2026, 12, 1)], [DAY, 90.5, 70.5]]
    ),
    "symbols.csv": "Datum,Symbol,Last ($/bbl)\n2026-03-09,CLJ6,90.5\n2026-03-09,CLZ6,70.5\n",
    "expiry first.csv": "Last Trade Date,First Notice,ticker,As of,Last,Settle\n"
    "2026-03-20,2026-03-24,CLJ26,2026-03-09,91,90.5\n"
    "2026-11-20,2026-11-24,CLZ26,2026-03-09,71,70.5\n",
    "odd header for expiry 2026-03-09.csv": "contract,until,price\n"
    "CLJ26,2026-03-20,90.5\nCLZ26,2026-11-20,70.5\n",
    "only expiries.csv": "date,expiry,price\n"
    "2026-03-09,2026-03-20,90.5\n2026-03-09,2026-11-20,70.5\n",
    "root and month.csv": "date,symbol,month,close\n"
    "2026-03-09,CL,2026-04,90.5\n2026-03-09,CL,2026-12,70.5\n",
    "a column a day.csv": "contract,2026-03-06,2026-03-09\nCLJ26,,90.5\nCLZ26,,70.5\n",
    "one row 20260309.csv": "CLJ26,CLZ26\n90.5,70.5\n",
    "cme settlements.txt": "Crude Oil Futures - Settlements\n"
    "Last Updated 10 Mar 2026 01:10:00 AM CT\nTrade Date: Monday, 09 Mar 2026\n"
    "MONTH\tOPEN\tHIGH\tLOW\tLAST\tCHANGE\tSETTLE\tEST. VOLUME\tPRIOR DAY OI\n"
    "APR 26\t89.00\t92.00B\t88.00A\t90.90\t+.40\t90.50\t410,200\t210,300\n"
    "JLY 26\t-\t-\t-\t-\t-\t-\t0\t0\nDEC 26\t-\t-\t-\t70.1A\tUNCH\t70.50B\t0\t1,200\n"
    "Total\t\t\t\t\t\t\t410,200\t211,500\n",
    "cme spaces 03-09-2026.txt": "Month Open High Low Last Change Settle Est. Volume Prior Day OI\n"
    "APR 26 89.00 92.00B 88.00A 90.90 +.40 90.50 410,200 210,300\n"
    "DEC 26 - - - - UNCH 70.50 0 1,200\nTotal 410,200 211,500\n",
    "cme quotes.tsv": "Month\tOptions\tChart\tLast\tChange\tPrior Settle\tVolume\tUpdated\n"
    "APR 2026 CLJ6\t\t\t90.50\t+0.40 (+0.44%)\t90.10\t1,500\t13:05:10 CT 09 Mar 2026\n"
    "DEC 2026CLZ6\t70.50\t+0.10 (+0.14%)\t70.40\t20\t13:04:00 CT 09 Mar 2026\n",
    "cme file.csv": "PRODUCT SYMBOL,CONTRACT MONTH,CONTRACT YEAR,CONTRACT,SETTLE,PT CHG,TRADEDATE\n"
    "CL,04,2026,CLJ26,90.5,.4,03/09/2026\nCL,12,2026,CLZ26,70.5,.1,03/09/2026\n",
    "barchart.csv": 'Contract,Latest,Change,Previous,Volume,"Open Int",Time\n'
    '"CLY00 (Cash)",91.2,1,90.2,N/A,N/A,2026-03-06\n'
    '"CLJ26 (Apr \'26)",90.50s,0.4,90.1,10,20,"14:29 CT"\n'
    '"CLZ26 (Dec \'26)",70.5,0.1,70.4,10,20,03/09/26\n'
    '"Downloaded from Barchart.com as of 03-09-2026 03:00pm CDT"\n',
    "crude-oil-wti-prices-intraday-03-09-2026.csv": 'Contract,Last,Previous,"Open Int",Time\n'
    'CLJ26,90.5,90.1,20,"14:29 CT"\nCLZ26,70.5,70.4,20,"14:20 CT"\n',
    "generics.csv": "Date,CL1 Comdty,CL9 COMB Comdty,CL30 Comdty\n2026-03-09,90.5,70.5,#N/A N/A\n",
    "builder.xlsx": book(
        Sheet=[
            ["Start Date", dt.date(2026, 3, 1)],
            ["", "CLJ6 Comdty", "", "CLZ6 Comdty"],
            ["", "Last Price", "Settlement Price", "Last Price", "Settlement Price"],
            ["Dates", "PX_LAST", "PX_SETTLE", "PX_LAST", "PX_SETTLE"],
            [DAY, 91, 90.5, 71, 70.5],
        ]
    ),
    "bdh.xlsx": book(
        Sheet=[
            ["CL1 Comdty", "", "", "CL9 Comdty", "", "", "SPX Index"],
            ["Date", "PX_LAST", "", "Date", "PX_LAST", "", "Date", "PX_LAST"],
            [DAY, 90.5, "", dt.date(2026, 3, 6), "#N/A N/A", "", DAY, 6000],
            ["", "", "", DAY, 70.5],
        ]
    ),
    "bdh bare.csv": "CL1 Comdty,,CL9 Comdty\n2026-03-09,90.5,2026-03-09,70.5\n",
    "bdp 9 March 2026.csv": ",PX_LAST,LAST_TRADEABLE_DT\n"
    "CLJ6 Comdty,90.5,3/20/2026\nCLZ6 Comdty,70.5,11/20/2026\n",
    "lseg long.csv": "Instrument,Date,TRDPRC_1,SETTLE\n"
    "CLc1,2026-03-09T00:00:00Z,91,90.5\nCLZ26^2,2026-03-09T00:00:00Z,71,70.5\n",
    "lseg wide.csv": "Timestamp,CLc1 (TRDPRC_1),CLc1 (SETTLE),CLc9 (SETTLE)\n"
    "09-Mar-2026,91,90.5,70.5\n",
    "yfinance.csv": "Price,Close,Close,High,High,Volume,Volume\n"
    "Ticker,CL=F,CLZ26.NYM,CL=F,CLZ26.NYM,CL=F,CLZ26.NYM\nDate,,,,,,\n"
    "2026-03-09,90.5,70.5,92,72,1000,100\n",
    "yfinance by ticker.csv": "Ticker,CLJ26.NYM,CLJ26.NYM,CLZ26.NYM,CLZ26.NYM\n"
    "Price,Open,Close,Open,Close\nDate,,,,\n2026-03-09 00:00:00-04:00,89,90.5,69,70.5\n",
    "yfinance flat.csv": "Date,Close_CL=F,Close_CLZ26.NYM,Volume_CL=F\n2026-03-09,90.5,70.5,9\n",
    "quandl.csv": "Date,CME/CLJ2026 - Last,CME/CLJ2026 - Settle,CME/CLZ2026 - Settle\n"
    "2026-03-09,91,90.5,70.5\n",
}
BRENT_FILES = {
    "by column.csv": "date,product,contract,settle\n"
    "2026-03-09,Brent,May26,94.5\n2026-03-09,ICE Brent Crude,Dec26,74.5\n",
    "wti by title.csv": "Brent Crude Futures, 9 March 2026\ncontract,price\nMay26,94.5\nDec26,74.5",
    "Brent_2026_03_09.csv": "month,price\n2026-05,94.5\n2026-12,74.5\n",
    "wti by sheet.xlsx": book(
        Brent=[["date", "delivery", "close"], [DAY, "May26", 94.5], [DAY, "Dec26", 74.5]]
    ),
    "wti by code.csv": "date,market,contract,price\n"
    "2026-03-09,WTI,CBK26,94.5\n2026-03-09,WTI,QAZ26,74.5\n",
    "ice brent.tsv": "Contract\tLast\tTime(GMT)\t% Change\tVolume\n"
    "May26\t94.500\t3/9/2026 7:29 PM\t1.2\t300\nDec26\t74.500\t3/9/2026 7:20 PM\t0.4\t30\n"
    "Q3 26\t80.0\t3/9/2026 7:20 PM\t0.4\t30\nCal 27\t70.0\t3/9/2026 7:20 PM\t0.4\t30\n"
    "May26/Jun26\t-0.2\t3/9/2026 7:20 PM\t0.4\t30\n",
    "ice report.txt": "Futures Daily Market Report for ICE Brent Futures\n09-Mar-2026\n\n"
    "B-Brent Crude Future\n\n B May26 93.10 95.00 92.80 94.70 94.50 1.10 400,100 280,000 -1,100\n"
    " B Dec26 74.50 -0.20 3,200 28,000 160\n",
    "ice rows.csv": "Trade Date,Commodity,Contract Month,Settle Price\n"
    "2026-03-09,B,May26,94.5\n2026-03-09,B,Dec26,74.5\n",
    "generics.csv": "date,CO1,CO8\n2026-03-09,94.5,74.5\n",
    "rics.csv": "date,LCOc1,LCOZ6\n2026-03-09,94.5,74.5\n",
}


@pytest.mark.parametrize("name", WTI_FILES)
def test_each_layout_gives_the_same_curve_of_wti(name):
    found = read(name, WTI_FILES[name])
    assert quotes(found) == WTI
    assert found.unused_curves == found.daily == found.monthly == []
    assert unused(found) == (["Date", "PX_LAST"] if name == "bdh.xlsx" else [])  # a share index
    types = found.quote_tables[0].prices.dtypes.astype(str).to_dict()
    assert types == {"day": "datetime64[ns]", "contract": "period[M]", "price": "float64"}


@pytest.mark.parametrize("name", BRENT_FILES)
def test_brent_is_named_by_code_column_title_or_name(name):
    found = read(name, BRENT_FILES[name])
    assert quotes(found) == BRENT
    assert found.quote_tables[0].market_is_named


@pytest.mark.parametrize(
    ("code", "market", "contract"),
    [
        ("NYMEX:CLZ2026", "wti", "2026-12"),
        ("/CLZ26", "wti", "2026-12"),
        ("CL Z6", "wti", "2026-12"),
        ("CL DEC 26", "wti", "2026-12"),
        ("Crude Oil WTI (Dec '26)", "wti", "2026-12"),
        ("DEC 2035 CLZ5", "wti", "2035-12"),
        ("CLZ33", "wti", "2033-12"),
        ("JLY 27", "wti", "2027-07"),
        ("JUN27", "wti", "2027-06"),
        ("27-Dec", "wti", "2027-12"),
        ("01/12/2027", "wti", "2027-12"),
        ("Z27", "wti", "2027-12"),
        ("202712", "wti", "2027-12"),
        ("CL2!", "wti", "2026-05"),
        ("ICEEUR:BRN1!", "brent", "2026-05"),
        ("BZ=F", "brent", "2026-05"),
        ("BZZ26.NYM", "brent", "2026-12"),
        ("ICE/BZ2026", "brent", "2026-12"),
        ("COV6 Comdty", "brent", "2026-10"),
        ("CO12 Comdty", "brent", "2027-04"),
        ("LCOc12", "brent", "2027-04"),
    ],
)
def test_codes(code, market, contract):
    found = read("a.csv", f"date,contract,price\n2026-03-09,{code},70\n")
    assert quotes(found) == {(market, "2026-03-09", contract): 70}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("NYMEX_DL_CLZ2026, 1D_a1b2c.csv", "time,open,close\n1773007200,69,70.5\n"),  # Sunday night
        ("NYMEX_DL_CL9!, 1D.csv", "time,open,close\n2026-03-08T18:00:00-04:00,69,70.5\n"),
        ("NYMEX_CLZ2026, 60.csv", "time,close\n2026-03-09T20:00:00Z,70.5\n2026-03-08T23:00Z,69\n"),
        ("CLZ26.NYM.csv", "Date,Open,Close,Adj Close\n2026-03-09 00:00:00+00:00,69,70.5,70\n"),
        ("a.csv", "CLc9,TRDPRC_1,SETTLE\nDate,,\n2026-03-09,71,70.5\n"),
        ("CME-CLZ2026.csv", "Date,Last,Settle\n2026-03-09,71,70.5\n"),
        ("CLZ26.csv", "Date,Time,Close\n2026-03-09,14:00,70.5\n2026-03-09,09:00,69\n"),
        (
            "clz26_price-history-03-10-2026.csv",
            'Time,Open,Latest,%Chg\n03/09/2026,69,70.5,+1%\n"Downloaded from Barchart.com"\n',
        ),
        ("a.csv", "Crude Oil | CLc9 | History\n\nExchange Date,Close,Net\n09-Mar-2026,70.5,1\n"),
        ("a.csv", "Security,CLZ6 Comdty\nPeriod,D\n\nDate,PX_LAST\n2026-03-09,70.5\n"),
    ],
)
def test_one_contract_a_file(name, content):
    assert quotes(read(name, content)) == {("wti", "2026-03-09", "2026-12"): 70.5}


def test_weekly_bars_are_not_taken_for_the_days_on_which_they_start():
    found = read("NYMEX_DL_CLZ2026, 1W.csv", "time,close\n2026-03-09,70.5\n")
    assert not found.quote_tables
    assert "weeks or months" in found.unused_curves[0]


def test_generic_tickers_roll_after_the_expiry():
    found = read("a.csv", "date,CL1\n2026-03-20,90\n2026-03-23,88\n")
    assert quotes(found) == {
        ("wti", "2026-03-20", "2026-04"): 90,
        ("wti", "2026-03-23", "2026-05"): 88,
    }


def test_every_day_and_maturity_is_kept_but_no_expired_or_missing_price():
    found = read(
        "a.csv",
        "date,contract,price\n2026-03-31,CLJ26,99\n2026-03-31,CLK26,0\n2026-03-31,CLM26,N/A\n"
        "2026-03-30,CLZ31,60\n2026-03-31,CLZ26,70\n2026-03-31,CLZ26,70\n",
    )
    assert quotes(found) == {
        ("wti", "2026-03-30", "2031-12"): 60,
        ("wti", "2026-03-31", "2026-12"): 70,
    }


def test_the_one_negative_price_is_kept():
    found = read("a.csv", "date,CLK20\n2020-04-20,-37.63\n")
    assert quotes(found) == {("wti", "2020-04-20", "2020-05"): -37.63}


def test_a_contract_that_has_not_traded_takes_the_previous_days_settlement():
    found = read("cl 2026-03-09.csv", "Month,Last,Prior Settle\nAPR 26,90.5,90\nDEC 26,-,70\n")
    assert quotes(found) == {
        ("wti", "2026-03-09", "2026-04"): 90.5,
        ("wti", "2026-03-06", "2026-12"): 70,
    }


def test_months_that_a_spreadsheet_turned_into_days():
    rows = [["Month", "Settle"], [dt.date(2026, 6, 26), 80], [dt.date(2026, 12, 27), 70]]
    assert quotes(read("a.xlsx", book(Sheet=rows), curve_date=DAY)) == {
        ("wti", "2026-03-09", "2026-06"): 80,
        ("wti", "2026-03-09", "2027-12"): 70,
    }


@pytest.mark.parametrize(
    "content",
    [
        "symbol,last\nCLJ26,90.5\nBZK26,94.5\nCLZ26,70.5\nBZZ26,74.5\nCLJ26-CLK26,-1\n",
        "contract,WTI,Brent\nApr26,90.5,\nMay26,,94.5\nDec26,70.5,74.5\n",
        "WTI\ncontract,price\nApr26,90.5\nDec26,70.5\n\nBrent\ncontract,price\nMay26,94.5\nDec26,74.5",
    ],
)
def test_both_crudes_in_one_table(content):
    assert quotes(read("a.csv", content, curve_date=DAY)) == WTI | BRENT


def test_plain_months_with_no_market_are_wtis_only_by_default():
    (table,) = read("curve.csv", PLAIN_MONTHS, curve_date=DAY).quote_tables
    assert (table.market, table.market_is_named) == ("wti", False)


@pytest.mark.parametrize(
    ("name", "content", "market"),
    [
        ("henry_hub.csv", PLAIN_MONTHS, "henry hub"),
        ("ttf-curve.csv", PLAIN_MONTHS, "ttf"),
        ("brent.csv", "Low Sulphur Gasoil Futures\n" + PLAIN_MONTHS, "gasoil"),
        ("a.csv", "product,contract,price\nMaya,Dec26,60\n", "Maya"),
        ("a.csv", "date,contract,price\n2026-03-09,NGZ26,3\n", "NG"),
        ("a.csv", "date,GC1 Comdty\n2026-03-09,3000\n", "GC"),
        ("RBZ26.NYM.csv", "Date,Close\n2026-03-09,2\n", "RB"),
    ],
)
def test_other_markets_are_reported_and_not_read(name, content, market):
    found = read(name, content)
    assert not found.quote_tables
    assert found.unused_curves == [f"{name}: the prices of {market} are not those of WTI or Brent"]


def test_other_markets_rows_are_left_out_and_reported_once():
    found = read("a.csv", WTI_FILES["long.csv"] + "2026-03-09,NGZ26,3\n2026-03-09,ZCZ26,450-2\n")
    assert quotes(found) == WTI
    assert found.unused_curves == ["a.csv: the prices of NG, ZC are not those of WTI or Brent"]


@pytest.mark.parametrize(
    ("name", "content", "day"),
    [
        ("2026-03-03.csv", "As of 2026-03-04\ndate,contract,price\n2026-03-05,CLZ26,70", "05"),
        ("2026-03-03.csv", "As of 2026-03-04\ncontract,price\nCLZ26,70", "04"),
        ("2026-03-03.csv", "contract,price\nCLZ26,70\nSource: a broker, Mar 4, 2026", "04"),
        ("cl_3Mar26.csv", "contract,expiry,price\nCLZ26,2026-11-20,70", "03"),
        ("cl.csv", "contract,price\nCLZ26,70", "09"),
        ("cl 09-03-2026.csv", "contract,price\nCLZ26,70", "09"),
    ],
)
def test_the_day_comes_from_a_column_a_title_the_name_or_the_setting(name, content, day):
    assert quotes(read(name, content, curve_date=DAY)) == {("wti", f"2026-03-{day}", "2026-12"): 70}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("contract,price\nCLZ26,70\n", "need a column `date`"),
        ("contract,price\nDec 2026,70\n", "need a column `date`"),
        ("Month,Settle,Prior Day OI\nDEC 26,70,100\n", "need a column `date`.*`curve_date`"),
        ("contract,expiry,price\nCLZ26,2026-11-20,70\n", "need a column `date`"),
        ("date,contract,price\n2026-03,CLZ26,70\n", "line 2.*need a column `date`"),
        ("As of 03/09/2026\ncontract,price\nCLZ26,70\n", "may be 2026-03-09 or 2026-09-03"),
        ("date,CLZ26\n03/05/2026,70\n03/06/2026,71\n", "line 2.*day or the month may come first"),
        ("date,CLZ26\n2026-03-09,70\n2026-03-39,71\n", "line 3.*not a date"),
        ("date,contract,price\n2026-03-09,CLZ26,70\n,CLZ27,69\n", "line 3.*not a date"),
        ("date,contract,price\n2026-03-09,soon,3\n", "line 2.*not a contract of wti or brent"),
        ("date,contract,price\n2026-03-09,CLZ26,70\n2026-03-09,Dec 2026,71\n", "line 3.*twice"),
        ("date,contract,price\n2026-03-09,CLZ26,-70\n", "line 2.*must be positive"),
        ("date,contract,price\n2026-03-09,CLZ26,7o\n", "line 2.*not a number"),
        ("date,contract,price\n2026-03-09,CLZ26,70,5\n", "line 2.*more cells"),
        (
            'date,contract,price\n2026-03-09,"DEC 2026\nCLZ6",70\n2026-03-09,CLZ7,6',
            "line 2.*next line",
        ),
        ("contract,price,contract,price\nCLZ26,70,BZZ26,74\n", "side by side"),
    ],
)
def test_refusals(content, words):
    with pytest.raises(InputError, match=words):
        read("curve.csv", content)


@pytest.mark.parametrize(
    "content",
    [
        "date,wti,CLJ26,CLZ26\n2026-03-06,88,,\n2026-03-09,89,90.5,70.5\n",
        "date,contract,price,wti\n2026-03-06,CLJ26,,88\n"
        "2026-03-09,CLJ26,90.5,89\n2026-03-09,CLZ26,70.5,89\n",
    ],
)
def test_a_spot_price_beside_the_contracts_is_read_too(content):
    found = read("curve.csv", content)
    assert quotes(found) == WTI
    assert series(found.daily) == {"wti": {"2026-03-06": 88, "2026-03-09": 89}}
    assert unused(found) == []


def test_nearest_contracts_beyond_the_catalogue_become_quotes():
    found = read("a.csv", "date,wti_futures_1,wti_futures_33\n2026-03-09,90.5,65\n")
    assert series(found.daily) == {"wti_futures_1": {"2026-03-09": 90.5}}
    assert quotes(found) == {("wti", "2026-03-09", "2028-12"): 65}
    assert unused(found) == []


@pytest.mark.parametrize("day", ["", "-01"])
def test_generic_tickers_by_month_are_monthly_means(day):
    found = read("a.csv", f"date,CL3 Comdty\n2018-04{day},61\n2018-05{day},62\n")
    assert series(found.monthly) == {"wti_futures_3": {"2018-04": 61, "2018-05": 62}}
    assert not found.quote_tables


@pytest.mark.parametrize("dates", [("2019-02", "2020-03"), ("2020-03-09", "2020-03-10")])
def test_ordinary_columns_that_look_like_codes(dates):
    found = read("a.csv", "date,wti,cov19,co2\n{},50,0,410\n{},51,1,411\n".format(*dates))
    assert found.quote_tables == found.unused_curves == []
    assert {source.series for source in found.monthly + found.daily} == {"wti"}
    assert unused(found) == ["cov19", "co2"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("wti futures.csv", "month,close\n2018-04,61\n2018-05,62\n"),
        ("brent 2026-03-09.csv", "month,price\n2025-12,61\n2026-01,62\n2026-02,63\n"),
        ("a.csv", "date,month,price\n2018-04-02,2018-04,61\n2018-05-02,2018-05,62\n"),
        ("a.csv", "date,symbol,close\n2026-03-09,XOM,120\n"),
        ("co2.csv", "date,value\n2026-03-09,420\n"),
        ("wti.csv", "date,2018-05,2018-06\n2018-03-01,60,60\n2018-04-01,61,61\n"),
        ("a.csv", "market,contract,last_trading_day\nwti,CLZ26,2026-11-20\n"),
    ],
)
def test_other_tables_are_not_curves(name, content):
    found = Contents(curve_date=DAY)
    read_file(Path(name), found, content.encode())
    assert found.quote_tables == found.unused_curves == []


@pytest.mark.parametrize(
    ("name", "content", "dates"),
    [
        ("a.csv", "date,wti_futures_1\n2026-03-09,90\n", ["2026-03-09"]),
        ("a.csv", "date,wti\n2026-03-09,90\n", ["2026-03-09"]),
        ("a.csv", "date,wti\n2026-03,90\n", ["2026-03"]),
        ("a.csv", "month,wti\n2026-03-01,90\n", ["2026-03"]),
        ("monthly.csv", "date,wti\n2026-03-31,90\n", ["2026-03"]),
        ("a.csv", "date,cpi\n2026-03-09,320\n", ["2026-03"]),
        ("a.csv", "observation_date,MCOILWTICO\n2026-03-01,90\n", ["2026-03"]),
        ("daily.csv", "date,wti\n2026-01-09,80\n2026-03-09,90\n", ["2026-01-09", "2026-03-09"]),
        ("a.csv", "date,wti_futures_2\n2026-03-02,8\n2026-03-09,9\n", ["2026-03-02", "2026-03-09"]),
        ("a.csv", "date,wti_futures_2\n2026-01-20,8\n2026-03-09,9\n", ["2026-01-20", "2026-03-09"]),
        ("a.csv", "date,wti_futures_2\n2026-01-31,8\n2026-02-28,9\n", ["2026-01", "2026-02"]),
    ],
)
def test_whether_few_rows_are_days_or_months(name, content, dates):
    found = read(name, content)
    assert [list(values) for values in series(found.daily + found.monthly).values()] == [dates]
    assert unused(found) == []


@pytest.mark.parametrize(
    ("market", "delivery", "day"),
    [
        ("wti", "2020-05", "2020-04-21"),
        ("wti", "2021-01", "2020-12-21"),
        ("brent", "2020-06", "2020-04-30"),
    ],
)
def test_well_known_expiries(market, delivery, day):
    assert expiry(market, pd.Period(delivery)) == pd.Timestamp(day)


def test_expiries_follow_the_exchanges_lists(real_data):
    listed = pd.read_csv(real_data / "futures-daily/last_trading_days.csv")
    days = {
        m: {expiry(m, d) for d in pd.period_range("2003", "2022-12", freq="M")}
        for m in ("wti", "brent")
    }
    assert (
        np.mean([pd.Timestamp(r.last_trading_day) in days[r.market] for r in listed.itertuples()])
        > 0.97
    )
