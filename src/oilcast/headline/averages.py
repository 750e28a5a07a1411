"""Percentiles of the simulated prices, by month and averaged over quarters and years."""

import numpy as np
import pandas as pd

from oilcast.common.months import Month

QUANTILES = {"q05": 0.05, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q95": 0.95}
_MONTHS_IN_PERIOD = {"Q": 3, "Y": 12}


def quantile_table(draws: pd.DataFrame, *, point: pd.Series | None = None) -> pd.DataFrame:
    """The columns `point` and q05 to q95 for each row of price draws, interpolated in logs.

    `point` is the median unless it is given.
    """
    # Hazen's method puts draw i of n at probability (i - 0.5) / n, as the draws were made.
    log_quantiles = np.quantile(np.log(draws), list(QUANTILES.values()), axis=1, method="hazen")
    table = pd.DataFrame(np.exp(log_quantiles).T, index=draws.index, columns=list(QUANTILES))
    table.insert(0, "point", table["q50"] if point is None else point)
    return table


def calendar_means(monthly: pd.DataFrame, *, first_month: Month | None = None) -> pd.DataFrame:
    """Each column's mean over calendar quarters, followed by its mean over calendar years.

    A period is left out if it lacks a month, or ends before `first_month`. Rows are labelled as
    in `2026Q3` and `2026`.
    """
    tables = []
    for frequency, month_count in _MONTHS_IN_PERIOD.items():
        periods = monthly.groupby(monthly.index.asfreq(frequency))
        means = periods.mean()[periods.size() == month_count]
        if first_month:
            means = means[first_month.asfreq(frequency) :]
        tables.append(means.rename(index=str))
    return pd.concat(tables).rename_axis("period")


def average_paths(draws: pd.DataFrame, history: pd.Series, first_month: Month) -> pd.DataFrame:
    """Each path's average price in each quarter and year that is not over.

    `draws` has a row for each month to come after `history`, and a column for each path. Each path
    is averaged on its own, together with the observed prices of the period's months gone by. A
    period with a month that neither has is left out.
    """
    last_year = history.iloc[-12:]
    observed = pd.DataFrame(dict.fromkeys(draws.columns, last_year))
    whole_paths = pd.concat([observed, draws])
    return calendar_means(whole_paths, first_month=first_month)
