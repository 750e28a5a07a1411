"""Months that were never recorded, filled in as appendix A.3 does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.data.catalogue import STUDY_START
from oilcast.data.market import futures_curve
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.notes import Note, NoteKind, describe_span, month_span
from oilcast.data.read.splice import noted

# EIA's annual figures, in dollars; the monthly series starts in 1974.
_RAC_GROWTH_1974 = 12.52 / 4.08 - 1


def add_backcasts(series: dict[str, SourceSeries]) -> None:
    if "rac" in series and "crude_ppi" in series:
        series["rac"] = _backcast_rac(series["rac"], series["crude_ppi"].values)
    if "oecd_petroleum_stocks" in series and "us_petroleum_stocks" in series:
        us = series["us_petroleum_stocks"].values
        series["oecd_petroleum_stocks"] = _backcast_oecd(series["oecd_petroleum_stocks"], us)
    for market, guide in (("wti", "reference"), ("brent", "reference"), ("brent", "wti")):
        _fill_futures(series, market, guide)


def _backcast_rac(rac: SourceSeries, ppi: pd.Series) -> SourceSeries:
    """1973 moves with producer prices, amplified by the ratio of the two annual growth rates."""
    ppi = ppi[STUDY_START : STUDY_START + 23]
    if rac.values.index[0] != STUDY_START + 12 or len(ppi) < 24:
        return rac
    amplification = _RAC_GROWTH_1974 / (ppi.iloc[12:].mean() / ppi.iloc[:12].mean() - 1)
    path = (1 + amplification * ppi.iloc[:13].pct_change().fillna(0)).cumprod()
    earlier = (path / path.iloc[-1] * rac.values.iloc[0]).iloc[:-1]
    rac = replace(rac, values=pd.concat([earlier, rac.values]))
    return noted(rac, Note(NoteKind.BACKCAST, "1973 is backcast from the producer price of crude"))


def _backcast_oecd(oecd: SourceSeries, us: pd.Series) -> SourceSeries:
    """Earlier months grow with US stocks, and so do those between two issues of EIA's outlook."""
    ratio = (oecd.values / us).dropna()
    if ratio.empty:
        return oecd
    ratio = ratio.reindex(us[: ratio.index[-1]].index)
    if oecd.source == Source.STEO:
        ratio = np.exp(np.log(ratio).interpolate(limit_area="inside"))
    filled = (
        (ratio.bfill(limit_area="outside") * us).dropna().drop(oecd.values.index, errors="ignore")
    )
    runs = filled.groupby(filled.index.asi8 - np.arange(len(filled)))
    notes = [
        Note(
            NoteKind.BACKCAST,
            f"{describe_span(run)} is backcast from US petroleum stocks",
            month_span(run),
        )
        for _, run in runs
    ]
    return noted(replace(oecd, values=pd.concat([filled, oecd.values]).sort_index()), *notes)


def _fill_futures(series: dict[str, SourceSeries], market: str, guide: str) -> None:
    """A missing maturity is the guide's, times that month's mean ratio at the other maturities."""
    own, other = (
        pd.DataFrame(
            {n: series[name].values for n, name in enumerate(futures_curve(m)) if name in series}
        )
        for m in (market, guide)
    )
    if own.empty or other.empty:
        return
    estimates = other.mul((own / other).mean(axis=1), axis=0)
    for n, name in enumerate(futures_curve(market)):
        if n in estimates:
            known = own[n].dropna() if n in own else estimates[n].iloc[:0]
            filled = estimates[n].dropna().drop(known.index, errors="ignore")
            if len(filled):
                base = series.get(name, series[futures_curve(market)[own.columns[0]]])
                values = pd.concat([known, filled]).sort_index()
                note = Note(
                    NoteKind.BACKCAST, f"{len(filled)} months are backcast from {guide} futures"
                )
                series[name] = noted(replace(base, series=name, values=values), note)
