"""Months that were never recorded, filled in as the thesis's appendix A.3 does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.common.months import Month
from oilcast.data.catalogue import STUDY_START
from oilcast.data.market import futures_curve
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.notes import Note, NoteKind, describe_span, month_span
from oilcast.data.read.splice import with_notes

FIRST_RAC_MONTH = Month("1974-01", "M")
_RAC_GROWTH_1974 = 12.52 / 4.08 - 1  # EIA's annual figures for 1974 and 1973, in dollars


def add_backcasts(series: dict[str, SourceSeries]) -> None:
    """Fill in early RAC, early OECD stocks and missing futures in place, where `series` allows."""
    if "rac" in series and "crude_ppi" in series:
        series["rac"] = _backcast_rac(series["rac"], crude_ppi=series["crude_ppi"].values)
    if "oecd_petroleum_stocks" in series and "us_petroleum_stocks" in series:
        series["oecd_petroleum_stocks"] = _backcast_oecd_stocks(
            series["oecd_petroleum_stocks"], us_stocks=series["us_petroleum_stocks"].values
        )
    _fill_futures(series, market="wti", guide="reference")
    _fill_futures(series, market="brent", guide="reference")
    _fill_futures(series, market="brent", guide="wti")


def _backcast_rac(rac: SourceSeries, *, crude_ppi: pd.Series) -> SourceSeries:
    """Extend RAC back from 1974-01 to 1973-01 with the monthly growth of crude's producer price.

    That growth is amplified by the ratio of the two prices' annual growth from 1973 to 1974. RAC is
    returned as it is unless it starts in 1974-01 and the producer price covers both years.
    """
    ppi_1973 = crude_ppi[STUDY_START : FIRST_RAC_MONTH - 1]
    ppi_1974 = crude_ppi[FIRST_RAC_MONTH : FIRST_RAC_MONTH + 11]
    if rac.first_month != FIRST_RAC_MONTH or len(ppi_1973) < 12 or len(ppi_1974) < 12:
        return rac
    ppi_growth_1974 = ppi_1974.mean() / ppi_1973.mean() - 1
    amplification = _RAC_GROWTH_1974 / ppi_growth_1974
    monthly_growth = crude_ppi[STUDY_START:FIRST_RAC_MONTH].pct_change().fillna(0)
    path = (1 + amplification * monthly_growth).cumprod()  # 1973-01 to 1974-01
    in_dollars = path / path.iloc[-1] * rac.values.iloc[0]
    rac_1973 = in_dollars.iloc[:-1]
    text = "1973 is backcast from the producer price of crude"
    extended = replace(rac, values=pd.concat([rac_1973, rac.values]))
    return with_notes(extended, Note(NoteKind.BACKCAST, text, month_span(rac_1973)))


def _backcast_oecd_stocks(oecd: SourceSeries, *, us_stocks: pd.Series) -> SourceSeries:
    """Extend OECD stocks back with US stocks, holding their ratio at its first known value.

    If they come from the STEO, the months between two releases are filled in too, by interpolating
    the log of that ratio.
    """
    ratio = (oecd.values / us_stocks).dropna()
    if ratio.empty:
        return oecd
    last_shared_month = ratio.index[-1]
    ratio = ratio.reindex(us_stocks[:last_shared_month].index)
    if oecd.source == Source.STEO:
        ratio = np.exp(np.log(ratio).interpolate(limit_area="inside"))
    ratio = ratio.bfill(limit_area="outside")
    backcast = (ratio * us_stocks).dropna().drop(oecd.values.index, errors="ignore")

    # Within a run of consecutive months, a month's ordinal less its position is constant.
    run_keys = backcast.index.asi8 - np.arange(len(backcast))
    notes = []
    for _, run in backcast.groupby(run_keys):
        text = f"{describe_span(run)} is backcast from US petroleum stocks"
        notes.append(Note(NoteKind.BACKCAST, text, month_span(run)))
    extended = replace(oecd, values=pd.concat([backcast, oecd.values]).sort_index())
    return with_notes(extended, *notes)


def _fill_futures(series: dict[str, SourceSeries], *, market: str, guide: str) -> None:
    """Fill the missing futures prices of `market` from the curve of the market `guide`, in place.

    A missing price is the guide's at the same maturity, times that month's mean ratio of the two
    curves at the maturities that both have.
    """
    own_curve = _curve_table(series, market)
    guide_curve = _curve_table(series, guide)
    if own_curve.empty or guide_curve.empty:
        return
    mean_ratio = (own_curve / guide_curve).mean(axis=1)
    estimates = guide_curve.mul(mean_ratio, axis=0)
    nearest_held = f"{market}_futures_{own_curve.columns[0]}"
    for maturity, name in enumerate(futures_curve(market), start=1):
        if maturity not in estimates:
            continue
        estimated = estimates[maturity].dropna()
        known = own_curve[maturity].dropna() if maturity in own_curve else estimated.iloc[:0]
        filled = estimated.drop(known.index, errors="ignore")
        if filled.empty:
            continue
        template = series.get(name, series[nearest_held])  # A new maturity needs a place and rank.
        values = pd.concat([known, filled]).sort_index()
        note = Note(NoteKind.BACKCAST, f"{len(filled)} months are backcast from {guide} futures")
        series[name] = with_notes(replace(template, series=name, values=values), note)


def _curve_table(series: dict[str, SourceSeries], market: str) -> pd.DataFrame:
    """Return a market's futures prices, with a row per month and a column per maturity held."""
    columns = {
        maturity: series[name].values
        for maturity, name in enumerate(futures_curve(market), start=1)
        if name in series
    }
    return pd.DataFrame(columns)
