"""The revision assumptions of the thesis's section 2.4.5, and the statistics of its Table 2.3."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month, month_at
from oilcast.data.folder import DataFolder
from oilcast.data.series_releases import History

_MONTH_IN_QUARTER = {"quarter_start": 0, "quarter_mid": 1, "quarter_end": 2}
_REBASED = ("us_ip", "canada_ip")  # Their base year changes, so vintages cannot be compared.
_SETTLING_VINTAGES = 6  # The last few are left out, as they are too close to the final values.
_MIN_COMPARED_VINTAGES = 3  # a starting point, a first release and a revision


def history_with_revisions(
    folder: DataFolder, series: str, vintage: Month, *, revisions: str
) -> History | None:
    """Return a series as known at a vintage, had only some of its revisions been taken in.

    With `revisions` "all", it is as published. With "first", each month stays at its first
    revision. With "quarter_start", "quarter_mid" or "quarter_end", revisions are taken in only in
    that month of each quarter. A month that no true vintage holds is as published. The result is
    None if the series starts after the vintage.
    """
    current = folder.published(series, vintage)
    if revisions == "all" or current is None or series in _REBASED:
        return current
    values = np.full(len(current.values), np.nan)
    versions_seen = np.zeros(len(current.values))  # 1 after a month's release, 2 once it is revised
    for month, past in _true_vintages(folder, series, through=vintage):
        past_values = _on_months_of(current, past)
        is_published = ~np.isnan(past_values)
        if revisions == "first":
            may_change = versions_seen < 2
            versions_seen[is_published & (past_values != values)] += 1
        else:
            is_month_of_update = month.ordinal % 3 == _MONTH_IN_QUARTER[revisions]
            may_change = is_month_of_update | np.isnan(values)
        values = np.where(may_change & is_published, past_values, values)
    return replace(current, values=np.where(np.isnan(values), current.values, values))


def revision_statistics(folder: DataFolder) -> pd.DataFrame:
    """Return statistics of revisions, with a row for each series that has enough true vintages."""
    rows = []
    for series in folder.catalogue:
        if series not in folder.series_releases or series in _REBASED:
            continue
        vintages = {month: past.to_series() for month, past in _true_vintages(folder, series)}
        if len(vintages) >= _SETTLING_VINTAGES + _MIN_COMPARED_VINTAGES:
            rows.append({"series": series, **_revision_statistics_of(vintages)})
    return pd.DataFrame(rows)


def _true_vintages(
    folder: DataFolder, series: str, *, through: Month | None = None
) -> Iterator[tuple[Month, History]]:
    """Yield each month in which a series has a true vintage, oldest first, with that vintage."""
    for ordinal in sorted(folder.series_releases[series].dated):
        if through is not None and ordinal > through.ordinal:
            return
        month = month_at(ordinal)
        history = folder.published(series, month)
        if history is not None:
            yield month, history


def _on_months_of(template: History, history: History) -> Vector:
    """Return the values of `history` for the months of `template`, with NaN where it has none."""
    positions = np.arange(template.start, template.end + 1) - history.start
    is_inside = (positions >= 0) & (positions < len(history.values))
    return np.where(is_inside, history.values.take(positions, mode="clip"), np.nan)


def _revision_statistics_of(vintages: dict[Month, pd.Series]) -> dict[str, float]:
    """Summarise the revisions of one series, given its values in each vintage, oldest first.

    The `n` months that count are those first published after the oldest vintage and before the
    last few. An in-report revision is a month's value in a later vintage less its first release. A
    post-report revision is its final value, in the newest vintage, less that later value. Each is
    averaged over vintages, and then given as a mean percentage and as a standard deviation relative
    to that of the final values. The result also has the mean size of a month's first, second and
    third revision in the series' unit, and the mean number of revisions a month.
    """
    oldest = vintages[min(vintages)]
    newest = vintages[max(vintages)]
    panel = pd.DataFrame(vintages).iloc[:, :-_SETTLING_VINTAGES]  # months by vintages
    panel = panel[panel.notna().any(axis=1) & (panel.index > oldest.index[-1])]

    first_release = panel.bfill(axis=1).iloc[:, 0]
    final = newest.reindex(panel.index)
    later_releases = panel.where(panel.notna().cumsum(axis=1) > 1)
    in_report = later_releases.sub(first_release, axis=0)
    post_report = later_releases.rsub(final, axis=0)

    changes = panel.diff(axis=1).replace(0, np.nan)
    revision_number = changes.notna().cumsum(axis=1).where(changes.notna())
    statistics = {
        "n": len(panel),
        "in_report_percent": 100 * in_report.div(first_release, axis=0).mean(axis=1).mean(),
        "post_report_percent": 100 * (post_report / later_releases).mean(axis=1).mean(),
        "in_report_relative_sd": in_report.mean(axis=1).std() / final.std(),
        "post_report_relative_sd": post_report.mean(axis=1).std() / final.std(),
    }
    for number, name in enumerate(("first_revision", "second_revision", "third_revision"), start=1):
        statistics[name] = changes.where(revision_number == number).mean(axis=1).mean()
    statistics["revisions"] = changes.count(axis=1).mean()
    return statistics
