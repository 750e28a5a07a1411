"""Point forecasts against the two benchmarks, each on the origins that both have."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Vector
from oilcast.common.months import parse_span
from oilcast.evaluate import accuracy_tests as tests
from oilcast.evaluate import thesis_tests
from oilcast.evaluate.cells import (
    NO_OUTCOMES,
    Figure,
    Undefined,
    cells,
    mean,
    summary_horizons_of,
    table,
)
from oilcast.evaluate.overlap import Spans

_KEY = ("model", "target", "horizon", "n")
_SAME = 1e-9  # Forecasts closer than this, relatively, differ by rounding alone.


def against(point: Vector, rival: Vector, outcome: Vector, spans: Spans) -> dict[str, Figure]:
    """The MSPE ratio, and the p-value that it is below one."""
    both = np.isfinite(rival)
    ours, theirs = (_snapped(point, rival) - outcome)[both] ** 2, (rival - outcome)[both] ** 2
    if not theirs.any():
        reason = Undefined("the benchmark is exact" if both.any() else "no benchmark forecasts")
        names = "mspe_ratio", "dm_p", "dm_p_thesis"
        return dict.fromkeys(names, reason if len(point) else NO_OUTCOMES)
    return {
        "mspe_ratio": float(ours.sum() / theirs.sum()),
        "dm_p": tests.diebold_mariano(ours - theirs, spans[both]),
        "dm_p_thesis": thesis_tests.diebold_mariano(ours - theirs, spans.horizon),
    }


def _snapped(point: Vector, rival: Vector) -> Vector:
    return np.where(np.abs(point - rival) < _SAME * rival, rival, point)


def accuracy(point: Vector, last: Vector, outcome: Vector, spans: Spans) -> dict[str, Any]:
    compared = against(point, last, outcome, spans)
    moves = np.abs(point - last) >= _SAME * last
    success: Figure = mean(moves & ((point > last) == (outcome > last)))
    directions = moves & (point > last), outcome > last
    direction = tests.pesaran_timmermann(*directions, spans)
    if len(point) and not moves.any():
        success = direction = Undefined("the forecast has no direction")
    return {
        "n": len(point),
        "mspe_ratio": compared["mspe_ratio"],
        "success_ratio": success,
        "dm_p": compared["dm_p"],
        "pt_p": direction,
        "dm_p_thesis": compared["dm_p_thesis"],
        "pt_p_thesis": thesis_tests.pesaran_timmermann(*directions),
    }


def point_table(record: xr.Dataset, horizons: Sequence[int] | None = None) -> pd.DataFrame:
    rows = []
    for cell in cells(record, "point", horizons):
        point, outcome, month_end = cell["point"], cell["outcome"], cell.benchmark("month_end")
        last, spans, known = cell.benchmark("no_change"), cell.spans, np.isfinite(month_end)
        row = cell.key | accuracy(point, last, outcome, spans) | {"n_month_end": known.sum()}
        row |= {f"{k}_month_end": v for k, v in against(point, month_end, outcome, spans).items()}
        row["mspe"] = mean((point - outcome) ** 2)
        for name, rival, kept in (("", last, np.isfinite(last)), ("_month_end", month_end, known)):
            nested = _snapped(point, rival)[kept], rival[kept], cell.path()[kept]
            row[f"cw_p{name}"] = tests.clark_west(*nested, spans[kept])
        rows.append(row)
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
        # The thesis ends a period's outcomes with it too.
        origins = xr.DataArray(inside.indexes["vintage"].to_period("M").asi8, dims="vintage")
        outcome = inside["outcome"].where(origins + inside["horizon"] <= last.ordinal)
        within = point_table(inside.assign(outcome=outcome), summary_horizons_of(record))
        whole = point_table(inside, summary_horizons_of(record))
        parts.append(whole.assign(n_within=within["n"], mspe_ratio_within=within["mspe_ratio"]))
        parts[-1].insert(0, "period", period)
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def recursive_table(record: xr.Dataset) -> pd.DataFrame:
    """The ratios as they stood after each origin."""
    parts = [pd.DataFrame(columns=[*_KEY, "vintage", "mspe_ratio", "success_ratio"])]
    for cell in cells(record, "point", summary_horizons_of(record)):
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
    for cell in cells(record, "point", summary_horizons_of(record)):
        members = {name: cell.of_model(name, "point") for name in pools.get(cell.model, ())}
        if len(members) < 2:
            continue
        for name in members:
            others = np.array([points for other, points in members.items() if other != name])
            kept = np.isfinite(others).any(axis=0)
            without = np.nanmean(others[:, kept], axis=0)
            whole, outcome = cell["point"][kept], cell["outcome"][kept]
            last = cell.benchmark("no_change")[kept]
            spans = cell.spans[kept]
            row = cell.key | {"left_out": name} | accuracy(without, last, outcome, spans)
            row["mspe_ratio_of_pool"] = against(whole, last, outcome, spans)["mspe_ratio"]
            row["dm_p_pool_better"] = against(whole, without, outcome, spans)["dm_p"]
            rows.append(row)
    return table(rows, *_KEY, "left_out", "mspe_ratio")


def confidence_set_table(record: xr.Dataset) -> pd.DataFrame:
    """By squared error and by CRPS, on the origins that all models in the comparison have."""
    rows = []
    scores = {"squared_error": (record["point"] - record["outcome"]) ** 2, "crps": record["crps"]}
    for loss, values in scores.items():
        for target in record["target"].values:
            for horizon in summary_horizons_of(record):
                losses = values.sel(target=target, horizon=horizon).T.to_pandas()
                # A model with a short record would cost all the others most of theirs.
                losses = losses.loc[:, losses.count() > losses.count().max() / 2].dropna()
                spans = Spans(losses.index.to_period("M").asi8, horizon)
                for model, p in tests.confidence_set(losses, spans).items():
                    key = {"model": model, "target": target, "horizon": horizon, "n": len(losses)}
                    inside = p if isinstance(p, Undefined) else p >= 0.1
                    rows.append(key | {"loss": loss, "p_value": p, "in_90_percent_set": inside})
    return table(rows, *_KEY, "loss", "p_value")
