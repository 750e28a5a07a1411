"""The change in a crude's nominal price over a span of months, split by cause, in dollars.

    log price = log real RAC + log CPI + log (price / RAC)

The historical decomposition splits the first term by shock. The other two are rows of their own.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Cube, Matrix
from oilcast.common.months import Month, parse_span
from oilcast.data.market import MARKET_VARIABLES
from oilcast.kernels.svar.posterior import PRICE_POSITION
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.chains import CREDIBLE_QUANTILES
from oilcast.structural.driver_names import GAP_TO_RAC, INFLATION, RECENT_SPANS, SEASON_AND_TREND
from oilcast.structural.unpublished import redraw_unpublished_shocks


class Span(NamedTuple):
    """Two months whose mean prices are compared."""

    name: str
    start: Month
    end: Month


def recent_spans(last_month: Month) -> list[Span]:
    return [Span(name, last_month - months, last_month) for name, months in RECENT_SPANS.items()]


def named_spans(spans: Mapping[str, str]) -> list[Span]:
    """Read spans that are written as FROM:TO, each under its name."""
    return [Span(name, *parse_span(text)) for name, text in spans.items()]


def driver_table(
    draws: StructuralDraws,
    prices: pd.DataFrame,
    spans: Sequence[Span],
    rng: Generator,
    *,
    shock_names: Sequence[str],
    nowcast_months: Mapping[str, int],
) -> pd.DataFrame:
    """Split each crude's price change over each span into dollars by cause.

    `prices` has a row for each month, and columns for `cpi` and for each crude's nominal price. A
    span is left out for a crude unless both these and the VAR's sample cover it. `nowcast_months`
    says how many of each variable's last months were not yet published.

    `dollars` is the posterior mean, since means add up to the change and medians do not.
    """
    design = draws.design
    months = design.target_months
    unpublished = [nowcast_months.get(name, 0) for name in MARKET_VARIABLES]
    unpublished[PRICE_POSITION] = 0  # RAC's nowcast follows WTI closely, and it is what we split.
    shocks = redraw_unpublished_shocks(draws, unpublished, rng)
    log_price_by_shock = draws.contributions(shocks)[:, :, PRICE_POSITION] / 100
    log_real_rac = pd.Series(design.targets[:, PRICE_POSITION] / 100, months)
    names = [*shock_names, SEASON_AND_TREND, INFLATION, GAP_TO_RAC]

    tables = []
    for target in prices.columns.drop("cpi"):
        known = prices[[target, "cpi"]].assign(log_real_rac=log_real_rac).dropna()
        for span in _merge_equal(spans):
            if span.start not in known.index or span.end not in known.index:
                continue
            ends = known.loc[[span.start, span.end]]
            by_shock = log_price_by_shock[months.get_indexer(ends.index)]
            dollars = _split_change(ends, by_shock, target=target)
            quantiles = np.quantile(dollars, list(CREDIBLE_QUANTILES.values()), axis=0)
            labels = {"target": target, "span": span.name, "start": span.start, "end": span.end}
            table = pd.DataFrame(labels | {"shock": names, "dollars": dollars.mean(axis=0)})
            table[list(CREDIBLE_QUANTILES)] = quantiles.T
            table["start_price"], table["end_price"] = ends[target]
            for name, count in zip(MARKET_VARIABLES, unpublished, strict=True):
                if name != MARKET_VARIABLES[PRICE_POSITION]:
                    table[f"{name}_from"] = _first_unpublished(span, months[-1], count)
            tables.append(table.astype({"start": str, "end": str}))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _merge_equal(spans: Sequence[Span]) -> list[Span]:
    """List each pair of months once, under all its names, so that its rows add up to its change."""
    names: dict[tuple[Month, Month], list[str]] = {}
    for span in spans:
        names.setdefault((span.start, span.end), []).append(span.name)
    return [Span("; ".join(dict.fromkeys(group)), *months) for months, group in names.items()]


def _split_change(ends: pd.DataFrame, log_price_by_shock: Cube, *, target: str) -> Matrix:
    """Return dollars (draw, part): the shocks, then season and trend, inflation and the gap.

    `ends` and `log_price_by_shock` (month, draw, shock) have the span's first and last month. The
    dollars are shared out in proportion to the parts' log changes, so their order plays no role.
    """
    start, end = ends.iloc[0], ends.iloc[1]
    total = np.log(end[target] / start[target])
    inflation = np.log(end["cpi"] / start["cpi"])
    real_rac = end["log_real_rac"] - start["log_real_rac"]
    gap = np.round(total - inflation - real_rac, 12) + 0.0  # RAC's own is exactly zero.

    by_shock = log_price_by_shock[1] - log_price_by_shock[0]
    season_and_trend = real_rac - by_shock.sum(axis=1)
    observed = np.tile([inflation, gap], (len(by_shock), 1))
    log_changes = np.column_stack([by_shock, season_and_trend, observed])
    # exprel(x) is (exp(x) - 1) / x, and stays accurate where the changes cancel.
    return np.asarray(start[target] * special.exprel(total) * log_changes)


def _first_unpublished(span: Span, last_month: Month, count: int) -> str:
    """The first month of a span's change that a series lacks, given `count` at its end, or ""."""
    first = max(last_month - count + 1, span.start + 1)
    return str(first) if first <= span.end else ""
