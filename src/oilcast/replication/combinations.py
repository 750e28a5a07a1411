"""Chapter 2 of the thesis: Baumeister and Kilian's combination, and what it is sensitive to."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.months import Month
from oilcast.evaluate.quarterly import eia_forecasts
from oilcast.replication.cells import Cell, Maker, cells_of, from_page
from oilcast.replication.runs import Run, Runs, Unavailable
from oilcast.report.chart import Chart, Layer

_ENDS = ("2012-09", "2016-12")  # of the outcomes: Baumeister and Kilian's, and the thesis's
_HORIZONS = [1, 3, 6, 9, 12, 15, 18, 21, 24]
_POOLS = ("bk_equal", "bk_inverse_mspe", *(f"bk_inverse_mspe-{n}" for n in (36, 24, 12)))
_LONGEST_FUTURES = {"rac": 18, "wti": 18, "brent": 9}  # that Baumeister and Kilian had
_FIRST_DRAWN = "2008-03"
_MEASURES = ("mspe_ratio", "success_ratio")


def running_ratios(point: xr.DataArray, last: xr.DataArray, outcome: xr.DataArray) -> xr.Dataset:
    """Against no change, as they stood after each vintage."""
    known = (point + last + outcome).notnull()
    moves = abs(point - last) >= 1e-9 * last

    def summed(values: xr.DataArray) -> xr.DataArray:
        return values.where(known, 0).cumsum("vintage").where(known.cumsum("vintage") > 0)

    right = moves & ((point > last) == (outcome > last))
    ratio = summed((point - outcome) ** 2) / summed((last - outcome) ** 2)
    return xr.Dataset({"mspe_ratio": ratio, "success_ratio": summed(right) / summed(known)})


def _outcomes(record: xr.Dataset, end: str) -> xr.DataArray:
    origins = xr.DataArray(record.indexes["vintage"].to_period("M").asi8, dims="vintage")
    return record["outcome"].where(origins + record["horizon"] <= Month(end, "M").ordinal)


def _last(record: xr.Dataset) -> xr.DataArray:
    return record["benchmark_point"].sel(benchmark="no_change", drop=True)


def _ratios(run: Run, point: xr.DataArray, end: str) -> xr.Dataset:
    record = run.results.forecasts
    return running_ratios(point, _last(record), _outcomes(record, end))


def _cells(ratios: xr.Dataset, column: str, horizons: Iterable[int] = _HORIZONS) -> Iterator[Cell]:
    final = ratios.isel(vintage=-1).reindex(horizon=list(horizons)).to_dataframe().reset_index()
    for measure in _MEASURES:
        yield from cells_of(final, f"{{target}}, {measure}", "{horizon}", column, measure)


def _members(run: Run) -> xr.DataArray:
    ran = [name for name in run.plan.config.pools.members if name in run.plan.models]
    points = run.results.forecasts["point"].sel(model=ran)
    return points.assign_coords(model=[name.removeprefix("iterated_") for name in ran])


def _with_short_futures(members: xr.DataArray) -> xr.DataArray:
    longest = xr.DataArray([_LONGEST_FUTURES[t] for t in members["target"].values], dims="target")
    return members.where((members["model"] != "futures") | (members["horizon"] <= longest))


def _revisions(runs: Runs) -> Iterator[Cell]:
    table = runs["thesis"].tables["revisions"].copy()
    if table.empty:
        raise Unavailable("no series has true vintages")
    for report in ("in", "post"):
        table[f"{report}_report_sd_percent"] = 100 * table[f"{report}_report_relative_sd"]
    kept = table.filter(regex="series|percent|revision").melt("series")
    return cells_of(kept, "", "{series}", "{variable}", "value")


def _pools(runs: Runs, target: str, end: str) -> Iterator[Cell]:
    run = runs["thesis"]
    for pool in (pool for pool in _POOLS if pool in run.plan.pools):
        ratios = _ratios(run, run.results.forecasts["point"].sel(model=pool, drop=True), end)
        yield from _cells(ratios.reindex(target=[target]), pool)


class _Variant(NamedTuple):
    run: str
    short_futures: bool = False


def _variants(runs: Runs, named: dict[str, _Variant]) -> Iterator[Cell]:
    for column, (name, short_futures) in named.items():
        members = _members(runs[name])
        members = _with_short_futures(members) if short_futures else members
        for end in _ENDS:
            yield from _cells(
                _ratios(runs[name], members.mean("model"), end), f"{column}, to {end}"
            )


def _left_out(run: Run, end: str) -> dict[str, xr.Dataset]:
    members = _members(run)
    whole = _ratios(run, members.mean("model"), end)
    return {
        str(name): _ratios(run, members.drop_sel(model=name).mean("model"), end) - whole
        for name in members["model"].values
    }


def _leave_one_out(runs: Runs) -> Iterator[Cell]:
    for end in _ENDS:
        for name, change in _left_out(runs["thesis"], end).items():
            yield from _cells(change, f"without {name}, to {end}")


def _long(paths: dict[str, xr.Dataset], name: str) -> pd.DataFrame:
    """From the first month that the thesis draws, if the run reaches that far."""
    parts = [path.to_dataframe().reset_index().assign(**{name: key}) for key, path in paths.items()]
    rows = pd.concat(parts).dropna(subset="mspe_ratio")
    rows["vintage"] = rows["vintage"].dt.strftime("%Y-%m")
    drawn = rows[rows["vintage"] >= _FIRST_DRAWN]
    return drawn if len(drawn) else rows


def _leave_one_out_paths(runs: Runs, measure: str) -> list[Chart]:
    rows = _long(_left_out(runs["thesis"], _ENDS[1]), "without")
    chart = Chart(
        "leave_one_out",
        "The equal-weight pool without each member, as the record grew",
        "A member helps where the MSPE ratio rises, or the success ratio falls, without it.",
        rows[rows["horizon"].isin([1, 12, 24])],
        select=("horizon",),
        x="vintage",
        layers=(Layer("line", measure),),
        x_label="last vintage counted",
        y_label=f"change in the {measure.replace('_', ' ').replace('mspe', 'MSPE')}",
        colour="target",
        facet="without",
        reference=0,
    )
    return [chart]


def _quarterly_ratios(run: Run, end: str) -> dict[str, xr.Dataset]:
    """By quarters ahead, from each quarter's last vintage. EIA's issue is that of a month later."""
    record, members = run.results.forecasts, _members(run)
    at_ends = {"vintage": record.indexes["vintage"].month % 3 == 0}

    def by_quarter(monthly: xr.DataArray) -> xr.DataArray:
        means = monthly.isel(at_ends).coarsen(horizon=3, boundary="trim").reduce(np.mean)
        return means.assign_coords(horizon=np.arange(1, means.sizes["horizon"] + 1))

    four = members.drop_sel(model=["no_change", "gasoline_spread"], errors="ignore")
    points = {
        name: by_quarter(kept.mean("model"))
        for name, kept in (("six models", members), ("four models", four))
    }
    if "rac" in record["target"]:
        steo_releases = {
            month: issue.series("rac") for month, issue in run.plan.folder.steo_releases.items()
        }
        theirs = eia_forecasts(record.isel(at_ends).sel(target="rac"), steo_releases, 1)
        like = points["six models"].sel(target=["rac"]).transpose("target", "vintage", "horizon")
        points["eia"] = like.copy(data=theirs[None]).reindex(target=record["target"])
    last, outcome = by_quarter(_last(record)), by_quarter(_outcomes(record, end))
    return {name: running_ratios(point, last, outcome) for name, point in points.items()}


def _quarterly(runs: Runs) -> Iterator[Cell]:
    for name, ratios in _quarterly_ratios(runs["thesis"], _ENDS[0]).items():
        yield from _cells(ratios, name, range(1, 9))


def _quarterly_paths(runs: Runs) -> Iterator[Chart]:
    rows = _long(_quarterly_ratios(runs["thesis"], _ENDS[1]), "forecast")
    for measure, reference in zip(_MEASURES, (1, 0.5), strict=True):
        yield Chart(
            measure,
            "Quarterly forecasts of RAC, as the record grew",
            "The panels are quarters ahead. EIA's line needs its outlooks in the data.",
            rows.query("target == 'rac' and horizon <= 4").astype({"horizon": str}),
            x="vintage",
            layers=(Layer("line", measure),),
            x_label="last vintage counted",
            y_label=measure.replace("_", " ").replace("mspe", "MSPE"),
            colour="forecast",
            facet="horizon",
            reference=reference,
        )


_REVISIONS = {
    "all revisions": _Variant("thesis"),
    "first revision": _Variant("thesis_first"),
    "start of quarter": _Variant("thesis_quarter_start"),
    "middle of quarter": _Variant("thesis_quarter_mid"),
    "end of quarter": _Variant("thesis_quarter_end"),
}
_NOWCASTS = {
    "iterated, short futures": _Variant("thesis_iterated", short_futures=True),
    "iterated": _Variant("thesis_iterated"),
    "nowcast, short futures": _Variant("thesis", short_futures=True),
    "nowcast": _Variant("thesis"),
    **{f"window of {months}": _Variant(f"thesis_window_{months}") for months in (12, 24, 60)},
}
MAKERS: dict[str, Maker] = {
    "Table 2.3": _revisions,
    "Table 2.4": partial(_pools, target="rac", end=_ENDS[0]),
    "Table 2.5": partial(_pools, target="wti", end=_ENDS[0]),
    "Table 2.6": partial(_pools, target="rac", end=_ENDS[1]),
    "Table 2.7": partial(_pools, target="wti", end=_ENDS[1]),
    "Table 2.8": partial(_pools, target="brent", end=_ENDS[1]),
    "Table 2.9": partial(_variants, named=_REVISIONS),
    "Table 2.10": partial(_variants, named=_NOWCASTS),
    "Table 2.11": _leave_one_out,
    "Table 2.12": _quarterly,
    "Figure 2.2": from_page("thesis", "recursive_mspe", "recursive_success", model=["bk_equal"]),
    "Figure 2.3": partial(_leave_one_out_paths, measure="mspe_ratio"),
    "Figure 2.4": partial(_leave_one_out_paths, measure="success_ratio"),
    "Figure 2.5": _quarterly_paths,
}
