"""Chapter 2 of the thesis: Baumeister and Kilian's forecast combination, and its sensitivity."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import xarray as xr

from oilcast.replication.accuracy_ratios import (
    MEASURES,
    final_ratio_cells,
    member_forecasts,
    monthly_ratios,
    quarterly_ratios,
    ratio_chart_data,
)
from oilcast.replication.cells import Cell, ExhibitBuilder, cells_from_table, report_charts
from oilcast.replication.runs import Run, Runs, Unavailable
from oilcast.report.chart import Chart, Layer

# The last outcome that Baumeister and Kilian score, and the last that the thesis does.
_BAUMEISTER_KILIAN_END = "2012-09"
_THESIS_END = "2016-12"
_SAMPLE_ENDS = (_BAUMEISTER_KILIAN_END, _THESIS_END)

# The horizons that the thesis's tables and figures show.
_TABLE_HORIZONS = (1, 3, 6, 9, 12, 15, 18, 21, 24)
_TABLE_QUARTERS = range(1, 9)
_FIGURE_HORIZONS = (1, 12, 24)
_FIGURE_QUARTERS = range(1, 5)

_POOLS = (
    "bk_equal",
    "bk_inverse_mspe",
    "bk_inverse_mspe-36",
    "bk_inverse_mspe-24",
    "bk_inverse_mspe-12",
)
# The longest futures contracts that Baumeister and Kilian had, in months.
_LONGEST_FUTURES = {"rac": 18, "wti": 18, "brent": 9}
_REVISION_STATISTICS = [
    "in_report_percent",
    "post_report_percent",
    "first_revision",
    "second_revision",
    "third_revision",
    "revisions",
    "in_report_sd_percent",
    "post_report_sd_percent",
]
_MEASURE_LABELS = {"mspe_ratio": "MSPE ratio", "success_ratio": "success ratio"}
# What a forecast with no skill would score.
_NO_SKILL = {"mspe_ratio": 1, "success_ratio": 0.5}


class _Variant(NamedTuple):
    """One way of making the equal-weight pool's forecasts."""

    run_name: str
    short_futures: bool = False  # whether to use only the futures that Baumeister and Kilian had


def _revision_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2.3: the size and number of revisions, with a row for each series that has vintages."""
    table = runs["thesis"].tables["revisions"].copy()
    if table.empty:
        raise Unavailable("no series has true vintages")
    table["in_report_sd_percent"] = 100 * table["in_report_relative_sd"]
    table["post_report_sd_percent"] = 100 * table["post_report_relative_sd"]
    statistics = table.melt(id_vars="series", value_vars=_REVISION_STATISTICS)
    return cells_from_table(statistics, row="{series}", column="{variable}", value="value")


def _pool_accuracy_cells(runs: Runs, *, target: str, last_outcome: str) -> Iterator[Cell]:
    """Tables 2.4 to 2.8: each pool's MSPE and success ratios for one price, by horizon.

    Only outcomes up to the month `last_outcome` count. Pools that the run lacks are left out.
    """
    run = runs["thesis"]
    for pool in _POOLS:
        if pool in run.plan.pools:
            point = run.results.forecasts["point"].sel(model=pool, drop=True)
            ratios = monthly_ratios(run, point, last_outcome=last_outcome)
            target_ratios = ratios.reindex(target=[target])
            yield from final_ratio_cells(target_ratios, column=pool, horizons=_TABLE_HORIZONS)


def _variant_accuracy_cells(runs: Runs, *, variants: dict[str, _Variant]) -> Iterator[Cell]:
    """Tables 2.9 and 2.10: the equal-weight pool's MSPE and success ratios under other assumptions.

    Each variant, by its label in the table, gives a column for each of the two sample ends.
    """
    for label, variant in variants.items():
        run = runs[variant.run_name]
        members = member_forecasts(run)
        if variant.short_futures:
            members = _without_long_futures(members)
        equal_weight_pool = members.mean("model")
        for last_outcome in _SAMPLE_ENDS:
            ratios = monthly_ratios(run, equal_weight_pool, last_outcome=last_outcome)
            column = f"{label}, to {last_outcome}"
            yield from final_ratio_cells(ratios, column=column, horizons=_TABLE_HORIZONS)


def _without_long_futures(members: xr.DataArray) -> xr.DataArray:
    """Set the futures model's forecasts to NaN beyond the contracts that Baumeister and Kilian had.

    `members` is (model, target, vintage, horizon). A mean over models then skips those forecasts.
    """
    longest_by_target = [_LONGEST_FUTURES[target] for target in members["target"].values]
    has_contract = members["horizon"] <= xr.DataArray(longest_by_target, dims="target")
    is_other_model = members["model"] != "futures"
    return members.where(is_other_model | has_contract)


def _leave_one_out_changes(run: Run, *, last_outcome: str) -> dict[str, xr.Dataset]:
    """For each member, how the equal-weight pool's recursive ratios change when it is left out.

    Each value is the MSPE and success ratios (target, vintage, horizon) without that member, minus
    those of the whole pool, on outcomes up to the month `last_outcome`.
    """
    members = member_forecasts(run)
    whole_pool_ratios = monthly_ratios(run, members.mean("model"), last_outcome=last_outcome)
    changes = {}
    for member in members["model"].values:
        smaller_pool = members.drop_sel(model=member).mean("model")
        ratios = monthly_ratios(run, smaller_pool, last_outcome=last_outcome)
        changes[str(member)] = ratios - whole_pool_ratios
    return changes


def _leave_one_out_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2.11: the change in the equal-weight pool's ratios when each member is left out."""
    for last_outcome in _SAMPLE_ENDS:
        changes = _leave_one_out_changes(runs["thesis"], last_outcome=last_outcome)
        for member, change in changes.items():
            column = f"without {member}, to {last_outcome}"
            yield from final_ratio_cells(change, column=column, horizons=_TABLE_HORIZONS)


def _leave_one_out_charts(runs: Runs, *, measure: str) -> list[Chart]:
    """Figures 2.3 and 2.4: the change in one ratio without each member, as vintages accumulate."""
    changes = _leave_one_out_changes(runs["thesis"], last_outcome=_THESIS_END)
    rows = ratio_chart_data(changes, name_column="without")
    chart = Chart(
        "leave_one_out",
        title="The equal-weight pool without each member, as the backtest lengthens",
        caption=(
            "A member helps the pool if leaving it out raises the MSPE ratio or lowers the "
            "success ratio."
        ),
        data=rows[rows["horizon"].isin(_FIGURE_HORIZONS)],
        select=("horizon",),
        x="vintage",
        layers=(Layer("line", measure),),
        x_label="last vintage counted",
        y_label=f"change in the {_MEASURE_LABELS[measure]}",
        colour="target",
        facet="without",
        reference=0,
    )
    return [chart]


def _quarterly_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2.12: the MSPE and success ratios of two pools' and EIA's quarterly forecasts."""
    ratios_by_forecast = quarterly_ratios(runs["thesis"], last_outcome=_BAUMEISTER_KILIAN_END)
    for forecast, ratios in ratios_by_forecast.items():
        yield from final_ratio_cells(ratios, column=forecast, horizons=_TABLE_QUARTERS)


def _quarterly_charts(runs: Runs) -> Iterator[Chart]:
    """Figure 2.5: the recursive MSPE and success ratios of the quarterly forecasts of RAC."""
    ratios_by_forecast = quarterly_ratios(runs["thesis"], last_outcome=_THESIS_END)
    rows = ratio_chart_data(ratios_by_forecast, name_column="forecast")
    is_drawn = (rows["target"] == "rac") & rows["horizon"].isin(_FIGURE_QUARTERS)
    for measure in MEASURES:
        yield Chart(
            measure,
            title="Quarterly forecasts of RAC, as the backtest lengthens",
            caption=(
                "Each panel is a number of quarters ahead. EIA's line appears only if the data "
                "include its STEO releases."
            ),
            data=rows[is_drawn].astype({"horizon": str}),
            x="vintage",
            layers=(Layer("line", measure),),
            x_label="last vintage counted",
            y_label=_MEASURE_LABELS[measure],
            colour="forecast",
            facet="horizon",
            reference=_NO_SKILL[measure],
        )


# The keys are the labels of the tables' columns in published.csv.
_REVISION_VARIANTS = {
    "all revisions": _Variant("thesis"),
    "first revision": _Variant("thesis_first"),
    "start of quarter": _Variant("thesis_quarter_start"),
    "middle of quarter": _Variant("thesis_quarter_mid"),
    "end of quarter": _Variant("thesis_quarter_end"),
}
_NOWCAST_VARIANTS = {
    "iterated, short futures": _Variant("thesis_iterated", short_futures=True),
    "iterated": _Variant("thesis_iterated"),
    "nowcast, short futures": _Variant("thesis", short_futures=True),
    "nowcast": _Variant("thesis"),
    "window of 12": _Variant("thesis_window_12"),
    "window of 24": _Variant("thesis_window_24"),
    "window of 60": _Variant("thesis_window_60"),
}
BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 2.3": _revision_cells,
    "Table 2.4": partial(_pool_accuracy_cells, target="rac", last_outcome=_BAUMEISTER_KILIAN_END),
    "Table 2.5": partial(_pool_accuracy_cells, target="wti", last_outcome=_BAUMEISTER_KILIAN_END),
    "Table 2.6": partial(_pool_accuracy_cells, target="rac", last_outcome=_THESIS_END),
    "Table 2.7": partial(_pool_accuracy_cells, target="wti", last_outcome=_THESIS_END),
    "Table 2.8": partial(_pool_accuracy_cells, target="brent", last_outcome=_THESIS_END),
    "Table 2.9": partial(_variant_accuracy_cells, variants=_REVISION_VARIANTS),
    "Table 2.10": partial(_variant_accuracy_cells, variants=_NOWCAST_VARIANTS),
    "Table 2.11": _leave_one_out_cells,
    "Table 2.12": _quarterly_cells,
    "Figure 2.2": report_charts(
        "thesis", "recursive_mspe", "recursive_success", model=["bk_equal"]
    ),
    "Figure 2.3": partial(_leave_one_out_charts, measure="mspe_ratio"),
    "Figure 2.4": partial(_leave_one_out_charts, measure="success_ratio"),
    "Figure 2.5": _quarterly_charts,
}
