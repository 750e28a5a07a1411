"""Point forecasts against the two benchmarks, each on the origins that both have."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Vector
from oilcast.common.months import parse_span
from oilcast.evaluate.accuracy_tests import TOO_FEW, diebold_mariano, pesaran_timmermann
from oilcast.evaluate.cells import (
    HEADLINE_HORIZONS,
    NO_OUTCOMES,
    Figure,
    Undefined,
    cells,
    mean,
    table,
)

_KEY = ("model", "target", "horizon", "n")
_SAME = 1e-9  # Forecasts closer than this, relatively, differ by rounding alone.


def against(point: Vector, rival: Vector, outcome: Vector, horizon: int) -> tuple[Figure, Figure]:
    """The MSPE ratio, and the p-value that it is below one."""
    both = np.isfinite(rival)
    point = np.where(np.abs(point - rival) < _SAME * rival, rival, point)
    ours, theirs = (point - outcome)[both] ** 2, (rival - outcome)[both] ** 2
    if not theirs.any():
        reason = Undefined("the benchmark is exact" if both.any() else "no benchmark forecasts")
        return (reason, reason) if len(point) else (NO_OUTCOMES, NO_OUTCOMES)
    return float(ours.sum() / theirs.sum()), diebold_mariano(ours - theirs, horizon)


def accuracy(point: Vector, last: Vector, outcome: Vector, horizon: int) -> dict[str, Any]:
    ratio, p_value = against(point, last, outcome, horizon)
    moves = np.abs(point - last) >= _SAME * last
    success: Figure = mean(moves & ((point > last) == (outcome > last)))
    direction = pesaran_timmermann(moves & (point > last), outcome > last)
    if len(point) and not moves.any():
        success = direction = Undefined("the forecast has no direction")
    return {
        "n": len(point),
        "mspe_ratio": ratio,
        "success_ratio": success,
        "dm_p": p_value,
        "pt_p": direction,
    }


def point_table(record: xr.Dataset, horizons: Sequence[int] | None = None) -> pd.DataFrame:
    rows = []
    for cell in cells(record, "point", horizons):
        point, outcome, month_end = cell["point"], cell["outcome"], cell.benchmark("month_end")
        ratio, p_value = against(point, month_end, outcome, cell.horizon)
        rows.append(
            cell.key
            | accuracy(point, cell.benchmark("no_change"), outcome, cell.horizon)
            | {"n_month_end": np.isfinite(month_end).sum(), "mspe_ratio_month_end": ratio}
            | {"dm_p_month_end": p_value, "mspe": mean((point - outcome) ** 2)}
        )
    return table(rows, *_KEY, "mspe_ratio", "success_ratio")


def period_table(record: xr.Dataset, periods: Sequence[str]) -> pd.DataFrame:
    months = record.indexes["vintage"].to_period("M")
    halves = [
        part for part in (months[: len(months) // 2], months[len(months) // 2 :]) if len(part)
    ]
    parts = []
    for period in periods or [f"{half[0]}:{half[-1]}" for half in halves]:
        first, last = parse_span(period)
        inside = record.isel(vintage=(months >= first) & (months <= last))
        parts.append(point_table(inside, HEADLINE_HORIZONS))
        parts[-1].insert(0, "period", period)
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def recursive_table(record: xr.Dataset) -> pd.DataFrame:
    """The ratios as they stood after each origin."""
    parts = [pd.DataFrame(columns=[*_KEY, "vintage", "mspe_ratio", "success_ratio"])]
    for cell in cells(record, "point", HEADLINE_HORIZONS):
        point, last, outcome = cell["point"], cell.benchmark("no_change"), cell["outcome"]
        n, moves = np.arange(1, cell.n + 1), np.abs(point - last) >= _SAME * last
        theirs = np.cumsum((last - outcome) ** 2)
        hits = np.cumsum(moves & ((point > last) == (outcome > last)))
        columns = {
            "n": n,
            "vintage": np.datetime_as_string(cell["vintage"], "M"),
            "mspe_ratio": np.cumsum((point - outcome) ** 2) / np.where(theirs > 0, theirs, np.nan),
            "success_ratio": hits / n if moves.any() else np.nan,
        }
        parts.append(pd.DataFrame(cell.key | columns))
    return pd.concat(parts[1:] or parts, ignore_index=True)


def leave_one_out_table(record: xr.Dataset, pools: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Each equal-weight pool without one member. If the ratio rises, the member helps."""
    rows = []
    for cell in cells(record, "point", HEADLINE_HORIZONS):
        members = {name: cell.of_model(name, "point") for name in pools.get(cell.model, ())}
        if len(members) < 2:
            continue
        for name in members:
            others = np.array([points for other, points in members.items() if other != name])
            kept = np.isfinite(others).any(axis=0)
            without = np.nanmean(others[:, kept], axis=0)
            whole, outcome = cell["point"][kept], cell["outcome"][kept]
            last = cell.benchmark("no_change")[kept]
            row = cell.key | {"left_out": name} | accuracy(without, last, outcome, cell.horizon)
            row["mspe_ratio_of_pool"] = against(whole, last, outcome, cell.horizon)[0]
            row["dm_p_pool_better"] = against(whole, without, outcome, cell.horizon)[1]
            rows.append(row)
    return table(rows, *_KEY, "left_out", "mspe_ratio")


def confidence_p_values(losses: pd.DataFrame, horizon: int) -> dict[str, Figure]:
    """Hansen, Lunde and Nason's model confidence set. Models with equal losses share a p-value."""
    from arch.bootstrap import MCS

    twin = {
        name: next(
            other for other in losses if np.allclose(losses[name], losses[other], rtol=1e-7, atol=0)
        )
        for name in losses
    }
    distinct = losses[list(dict.fromkeys(twin.values()))]
    if len(losses) < max(24, 3 * horizon):
        return dict.fromkeys(losses, TOO_FEW)
    if distinct.shape[1] < 2:
        return dict.fromkeys(losses, Undefined("there is no other forecast to compare"))
    test = MCS(distinct, size=0.1, reps=1000, block_size=horizon, method="max", seed=0)
    test.compute()
    return {name: float(test.pvalues.loc[twin[name], "Pvalue"]) for name in losses}


def confidence_set_table(record: xr.Dataset) -> pd.DataFrame:
    """By squared error and by CRPS, on the origins that all models in the comparison have."""
    rows = []
    scores = {"squared_error": (record["point"] - record["outcome"]) ** 2, "crps": record["crps"]}
    for loss, values in scores.items():
        for target in record["target"].values:
            for horizon in HEADLINE_HORIZONS:
                losses = values.sel(target=target, horizon=horizon).T.to_pandas()
                # A model with a short record would cost all the others most of theirs.
                losses = losses.loc[:, losses.count() > losses.count().max() / 2].dropna()
                for model, p in confidence_p_values(losses, horizon).items():
                    key = {"model": model, "target": target, "horizon": horizon, "n": len(losses)}
                    inside = p if isinstance(p, Undefined) else p >= 0.1
                    rows.append(key | {"loss": loss, "p_value": p, "in_90_percent_set": inside})
    return table(rows, *_KEY, "loss", "p_value")
