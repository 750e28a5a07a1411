"""The revision assumptions of section 2.4.5, and the statistics of Table 2.3."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.common.months import Month, month_at
from oilcast.data.folder import DataFolder
from oilcast.data.series_releases import History

_QUARTER_MONTH = {"quarter_start": 0, "quarter_mid": 1, "quarter_end": 2}
_REBASED = ("us_ip", "canada_ip")  # Values of different vintages cannot stand side by side.
_SETTLING_MONTHS = 6


def _true_vintages(folder: DataFolder, series: str) -> list[int]:
    return sorted(folder.series_releases[series].dated)


def assumed(folder: DataFolder, series: str, vintage: Month, revisions: str) -> History | None:
    """A series at a vintage, had only some of its revisions been taken in."""
    current = folder.published(series, vintage)
    if revisions == "all" or current is None or series in _REBASED:
        return current
    values, releases = np.full(len(current.values), np.nan), np.zeros(len(current.values))
    for month in _true_vintages(folder, series):
        past = folder.published(series, month_at(month)) if month <= vintage.ordinal else None
        if past is not None:
            months = np.arange(current.start, current.end + 1) - past.start
            seen = np.where(
                (months >= 0) & (months < len(past.values)),
                past.values.take(months, mode="clip"),
                np.nan,
            )
            if revisions == "first":
                taken = releases < 2
                releases += ~np.isnan(seen) & (seen != values)
            else:
                taken = (month % 3 == _QUARTER_MONTH[revisions]) | np.isnan(values)
            values = np.where(taken & ~np.isnan(seen), seen, values)
    return replace(current, values=np.where(np.isnan(values), current.values, values))


def revision_statistics(folder: DataFolder) -> pd.DataFrame:
    """A row per series with true vintages, over the months first published in one of them."""
    rows = []
    for series in (
        name for name in folder.catalogue if name in folder.series_releases and name not in _REBASED
    ):
        months = [month_at(month) for month in _true_vintages(folder, series)]
        published = {m: h.to_series() for m in months if (h := folder.published(series, m))}
        if len(published) < _SETTLING_MONTHS + 3:
            continue
        panel = pd.DataFrame(published).iloc[:, :-_SETTLING_MONTHS]
        panel = panel[panel.iloc[:, 0].isna() & panel.notna().any(axis=1)]
        panel = panel[panel.index > published[months[0]].index[-1]]
        first, final = panel.bfill(axis=1).iloc[:, 0], published[months[-1]].reindex(panel.index)
        later = panel.where(panel.notna().cumsum(axis=1) > 1)
        inside, after = later.sub(first, axis=0), later.rsub(final, axis=0)
        steps = panel.diff(axis=1).replace(0, np.nan)
        count = steps.notna().cumsum(axis=1).where(steps.notna())
        rows.append(
            {
                "series": series,
                "n": len(panel),
                "in_report_percent": 100 * inside.div(first, axis=0).mean(axis=1).mean(),
                "post_report_percent": 100 * (after / later).mean(axis=1).mean(),
                "in_report_relative_sd": inside.mean(axis=1).std() / final.std(),
                "post_report_relative_sd": after.mean(axis=1).std() / final.std(),
                **{
                    f"{name}_revision": steps.where(count == k).mean(axis=1).mean()
                    for k, name in enumerate(("first", "second", "third"), 1)
                },
                "revisions": steps.count(axis=1).mean(),
            }
        )
    return pd.DataFrame(rows)
