"""Chapter 4 and appendix C of the thesis: the structural VAR."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from oilcast.replication.cells import Cell, Maker, cells_of, from_page, narrowed
from oilcast.replication.runs import Runs
from oilcast.report.chart import Chart

_TIGHTEST, _WIDEST = 0.0258, 0.5
_ELASTICITIES = ["elasticity in use", "elasticity in production"]


def _elasticities(runs: Runs) -> Iterator[Cell]:
    table = runs["structural_II"].tables["elasticities"]
    table = table.assign(chain=table["seed"].factorize()[0] + 1)
    place = "elasticity in {elasticity}", "supply bound {supply_bound}, chain {chain}"
    for quantile in ("q2_5", "q16", "q50", "q84", "q97_5"):
        yield from cells_of(table, *place, quantile, quantile)


def _by_bound(runs: Runs, name: str, **kept: Iterable[object]) -> list[Chart]:
    """One of the page's figures, with the supply bounds together in each panel."""
    chart = narrowed(runs["structural_II"].chart(name), kept)
    rows = chart.data.assign(bound="supply bound " + chart.data["supply_bound"].astype(str))
    others = tuple(column for column in chart.select if column != "supply_bound")
    ours = tuple(layer for layer in chart.layers if not layer.ink)
    return [replace(chart, data=rows, select=others, layers=ours, colour="bound")]


_SECOND = partial(from_page, "structural_II", supply_bound=[_TIGHTEST])
_EXTREMES = [_TIGHTEST, _WIDEST]
MAKERS: dict[str, Maker] = {
    "Table 4.2": _elasticities,
    "Figure 4.2": from_page("structural_I", "structural_responses"),
    "Figure 4.3": from_page("structural_I", "structural_densities", parameter=_ELASTICITIES),
    "Figure 4.4": from_page("structural_I", "structural_geweke", "structural_convergence"),
    "Figure 4.5": _SECOND("structural_geweke", "structural_convergence"),
    "Figure 4.6": partial(_by_bound, name="structural_densities", parameter=_ELASTICITIES),
    "Figure 4.7": _SECOND("structural_history", variable=["real_rac"]),
    "Figure C.1": from_page("structural_I", "structural_history", variable=["real_rac"]),
    "Figure C.2": from_page("structural_I", "structural_episode_paths"),
    "Figure C.3": _SECOND("structural_densities"),
    "Figure C.4": _SECOND("structural_responses"),
    "Figure C.5": _SECOND("structural_history"),
    "Figure C.6": _SECOND("structural_episode_paths"),
    "Figure C.7": partial(_by_bound, name="structural_history", supply_bound=_EXTREMES),
    "Figure C.8": partial(_by_bound, name="structural_responses", supply_bound=_EXTREMES),
}
