"""Chapter 4 and appendix C of the thesis: the structural VAR of the oil market.

Its specification I has a fixed upper bound on the elasticity of supply, and II an uncertain one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    Role,
    cells_from_table,
    filter_chart,
    in_role,
    report_charts,
)
from oilcast.replication.runs import SUPPLY_BOUNDS, Runs
from oilcast.report.chart import Chart

_TIGHTEST_BOUND = min(SUPPLY_BOUNDS)
_EXTREME_BOUNDS = [min(SUPPLY_BOUNDS), max(SUPPLY_BOUNDS)]
_DEMAND_ELASTICITIES = ["elasticity in use", "elasticity in production"]


def _elasticity_cells(runs: Runs) -> Iterator[Cell]:
    """Table 4.2: posterior quantiles of the oil demand elasticities, by supply bound and chain."""
    table = runs["structural_II"].tables["elasticities"]
    seed_index, _ = table["seed"].factorize()
    table = table.assign(chain=seed_index + 1)  # The thesis numbers its chains from 1.
    for quantile in ("q2_5", "q16", "q50", "q84", "q97_5"):
        yield from cells_from_table(
            table,
            panel="elasticity in {elasticity}",
            row="supply bound {supply_bound}, chain {chain}",
            column=quantile,
            value=quantile,
        )
        for chain in table["chain"].unique():
            by_seed = cells_from_table(
                table,
                panel="elasticity in {elasticity}",
                row="supply bound {supply_bound}, " + f"chain {chain}",
                column=quantile,
                value=quantile,
            )
            yield from in_role(Role.SEED, by_seed)


def _charts_across_supply_bounds(
    runs: Runs, *, chart_name: str, **allowed_values: Iterable[object]
) -> list[Chart]:
    """Redraw a chart of specification II with a colour for each supply bound, in place of a menu.

    Its black reference layers are left out. Each other keyword names a column of the chart's data,
    and lists the values to keep.
    """
    chart = filter_chart(runs["structural_II"].chart(chart_name), allowed_values)
    bound_labels = "supply bound " + chart.data["supply_bound"].astype(str)
    redrawn = replace(
        chart,
        data=chart.data.assign(bound=bound_labels),
        select=tuple(column for column in chart.select if column != "supply_bound"),
        layers=tuple(layer for layer in chart.layers if not layer.ink),
        colour="bound",
    )
    return [redrawn]


_fixed_bound_charts = partial(report_charts, "structural_I")
_uncertain_bound_charts = partial(report_charts, "structural_II", supply_bound=[_TIGHTEST_BOUND])
BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 4.2": _elasticity_cells,
    "Figure 4.2": _fixed_bound_charts("structural_responses"),
    "Figure 4.3": _fixed_bound_charts("structural_densities", parameter=_DEMAND_ELASTICITIES),
    "Figure 4.4": _fixed_bound_charts("structural_geweke", "structural_convergence"),
    "Figure 4.5": _uncertain_bound_charts("structural_geweke", "structural_convergence"),
    "Figure 4.6": partial(
        _charts_across_supply_bounds,
        chart_name="structural_densities",
        parameter=_DEMAND_ELASTICITIES,
    ),
    "Figure 4.7": _uncertain_bound_charts("structural_history", variable=["real_rac"]),
    "Figure C.1": _fixed_bound_charts("structural_history", variable=["real_rac"]),
    "Figure C.2": _fixed_bound_charts("structural_episode_paths"),
    "Figure C.3": _uncertain_bound_charts("structural_densities"),
    "Figure C.4": _uncertain_bound_charts("structural_responses"),
    "Figure C.5": _uncertain_bound_charts("structural_history"),
    "Figure C.6": _uncertain_bound_charts("structural_episode_paths"),
    "Figure C.7": partial(
        _charts_across_supply_bounds, chart_name="structural_history", supply_bound=_EXTREME_BOUNDS
    ),
    "Figure C.8": partial(
        _charts_across_supply_bounds,
        chart_name="structural_responses",
        supply_bound=_EXTREME_BOUNDS,
    ),
}
