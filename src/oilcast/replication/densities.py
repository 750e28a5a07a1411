"""Chapter 3 and appendix B of the thesis: the time-varying VARs' densities, and their uses."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from oilcast.replication import one_chain, trimmed_paths
from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    Role,
    cells_from_table,
    filter_chart,
    in_role,
    report_charts,
)
from oilcast.replication.runs import Runs, Tables, Unavailable
from oilcast.report.chart import Chart

# The models and horizons that the chapter shows.
_MODELS = [
    "var",
    "bvar",
    "sv",
    "tvp",
    "tvp_smss",
    "tvp_sv",
    "tvp_sv_smss-12",
    "lag_pool",
    "bk_equal",
]
_SHORT_HORIZONS = [1, 3, 6]
_LONG_HORIZONS = [12, 18, 24]
_HORIZONS = _SHORT_HORIZONS + _LONG_HORIZONS
_BETS = ("hit_rate", "kuipers", "symmetric_bet", "asymmetric_bet")
_BRIER_PARTS = ("brier", "uncertainty", "reliability", "resolution")
_ONE_MONTH_VAR = "var_one_month_variance"

TableCells = Callable[[Tables], Iterable[Cell]]
"""Gives a published table's cells from a backtest's tables of accuracy."""


def _chapter_cells(runs: Runs, *, build: TableCells, has_densities: bool = True) -> Iterator[Cell]:
    """Give a table's cells from the thesis run, and again from each of its seeds alone.

    If the table `has_densities`, the least-squares VAR's are those with the one-month variance, as
    in the thesis. Those with the right variance are the alternative.
    """
    run = runs["thesis"]
    tables = run.tables
    if has_densities and "var" in run.plan.models:
        as_in_thesis = runs["thesis_one_month_variance"].tables
        yield from build(_of_model(as_in_thesis, _ONE_MONTH_VAR, renamed="var"))
        yield from in_role(Role.ALTERNATIVE, build(_of_model(tables, "var", renamed="var")))
        tables = {name: _without_model(table, "var") for name, table in tables.items()}
    yield from build(tables)
    for seed_tables in run.tables_by_seed(_MODELS):
        yield from in_role(Role.SEED, build(seed_tables))


def _of_model(tables: Tables, model: str, *, renamed: str) -> Tables:
    return {
        name: table[table["model"] == model].assign(model=renamed)
        for name, table in tables.items()
        if "model" in table
    }


def _without_model(table: pd.DataFrame, model: str) -> pd.DataFrame:
    return table[table["model"] != model] if "model" in table else table


def _chapter_rows(table: pd.DataFrame, *, target: str | None = None) -> pd.DataFrame:
    """Cut a table of accuracy to chapter 3's models and horizons, and to a given target."""
    table = table[table["model"].isin(_MODELS) & table["horizon"].isin(_HORIZONS)]
    return table[table["target"] == target] if target else table


def _point_accuracy_cells(tables: Tables) -> Iterator[Cell]:
    """Table 3.2: each model's MSPE ratio and success ratio, by target and horizon."""
    rows = _chapter_rows(tables["point"])
    for measure in ("mspe_ratio", "success_ratio"):
        yield from cells_from_table(
            rows, panel="{target}, " + measure, row="{model}", column="{horizon}", value=measure
        )


def _calibration_cells(tables: Tables) -> Iterator[Cell]:
    """Table 3.3: the p-values of the calibration tests, and the CRPS, of the densities for RAC."""
    tests = _chapter_rows(tables["calibration"], target="rac")
    # Most tests are taken in the thesis's form. But its Ljung-Box test passes at long horizons,
    # which is possible only for a test that allows for overlapping forecasts, as our own form does.
    is_ljung_box = tests["test"] == "ljung_box"
    tests = tests.assign(p_value=tests["p_value"].where(is_ljung_box, tests["p_value_thesis"]))
    yield from cells_from_table(
        tests, panel="{horizon} months", row="{model}", column="{test}", value="p_value"
    )
    scores = _chapter_rows(tables["density"], target="rac")
    yield from cells_from_table(
        scores, panel="{horizon} months", row="{model}", column="crps", value="crps"
    )


def _require_futures(runs: Runs) -> None:
    if runs["thesis"].tables["trading"].empty:
        raise Unavailable("it needs daily or monthly futures prices")


def _trading_cells(runs: Runs, *, build: TableCells) -> Iterator[Cell]:
    _require_futures(runs)
    return _chapter_cells(runs, build=build)


def _hit_rate_cells(tables: Tables) -> Iterator[Cell]:
    """Table 3.4: each model's hit rate in futures over all horizons, by market and threshold.

    A second panel has the number of origins behind each rate.
    """
    trading = tables["trading"]
    rows = trading[trading["model"].isin(_MODELS) & (trading["horizon"] == "all")]
    for panel, value in {"{target}": "hit_rate", "{target}, origins": "origins"}.items():
        yield from cells_from_table(
            rows, panel=panel, row="{model}", column="{threshold}", value=value
        )


def _loss_probability_cells(tables: Tables, *, market: str) -> Iterator[Cell]:
    """Tables B.3 and B.4: each model's probability of a loss in one futures market, by horizon.

    Each panel is followed by one with the number of origins behind its rates.
    """
    trading = tables["trading"]
    rows = trading[trading["model"].isin(_MODELS) & (trading["horizon"] != "all")]
    for suffix, value in {"": "loss_probability", ", origins": "origins"}.items():
        yield from cells_from_table(
            rows[rows["target"] == market],
            panel="threshold {threshold}" + suffix,
            row="{model}",
            column="{horizon}",
            value=value,
        )


def _trading_return_charts(runs: Runs, *, market: str) -> list[Chart]:
    """Figures B.3 and B.4: the models' returns in one futures market, beside always being long."""
    _require_futures(runs)
    chart = runs["thesis"].chart("trading")
    return [filter_chart(chart, {"target": [market], "model": [*_MODELS, "always_long"]})]


def _extreme_price_cells(tables: Tables, *, scores: tuple[str, ...]) -> Iterator[Cell]:
    """Tables 3.7 and 3.8: these scores of forecasts that RAC will be extremely high or low."""
    rows = _chapter_rows(tables["events"], target="rac")
    for score in scores:
        yield from cells_from_table(
            rows, panel="{event}, " + score, row="{model}", column="{horizon}", value=score
        )


def pooled_invariance(probabilities: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """Average each coefficient's probability of being constant over the lag pool's members.

    `probabilities` has the columns model, coefficient and probability, and `weights` is indexed by
    member. A member with too few lags to have a coefficient holds it constant, at zero. Returns the
    rows of the member with the most coefficients, with the pool's name and probabilities.
    """
    members = probabilities[probabilities["model"].isin(weights.index)]
    by_member = members.pivot(index="coefficient", columns="model", values="probability").fillna(1)
    member_weights = weights[by_member.columns]
    pooled = by_member @ (member_weights / member_weights.sum())

    largest_member = members["model"].value_counts().idxmax()
    rows = members[members["model"] == largest_member]
    return rows.assign(model="lag_pool", probability=pooled[rows["coefficient"]].to_numpy())


def _time_invariance_charts(runs: Runs) -> list[Chart]:
    """Figure 3.3: each coefficient's probability of being constant, in the models and the lag pool.

    The pool's members are averaged with their mean weights in the backtest.
    """
    run = runs["thesis"]
    chart = run.chart("time_invariance")
    parts = [chart.data[chart.data["model"].isin(_MODELS)]]
    pool_weights = run.tables["pool_weights"]
    lag_pool_weights = pool_weights[pool_weights["pool"] == "lag_pool"]
    mean_weights = lag_pool_weights.groupby("member")["weight"].mean()
    if len(mean_weights) > 0:
        parts.append(pooled_invariance(chart.data, mean_weights))
    return [replace(chart, data=pd.concat(parts))]


_rac_charts = partial(report_charts, "thesis", target=["rac"], model=_MODELS)
BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 3.2": partial(_chapter_cells, build=_point_accuracy_cells, has_densities=False),
    "Table 3.3": partial(_chapter_cells, build=_calibration_cells),
    "Table 3.4": partial(_trading_cells, build=_hit_rate_cells),
    "Table 3.7": partial(_chapter_cells, build=partial(_extreme_price_cells, scores=_BETS)),
    "Table 3.8": partial(_chapter_cells, build=partial(_extreme_price_cells, scores=_BRIER_PARTS)),
    "Table B.1": one_chain.convergence_cells,
    "Table B.2": trimmed_paths.autoregression_cells,
    "Table B.3": partial(_trading_cells, build=partial(_loss_probability_cells, market="wti")),
    "Table B.4": partial(_trading_cells, build=partial(_loss_probability_cells, market="brent")),
    "Figure 3.2": report_charts("thesis", "pool_weights", pool=["lag_pool"], target=["rac"]),
    "Figure 3.3": _time_invariance_charts,
    "Figure 3.4": report_charts("thesis", "trimming", model=_MODELS),
    "Figure 3.5": _rac_charts("recursive_mspe"),
    "Figure 3.6": _rac_charts("recursive_success"),
    "Figure 3.7": _rac_charts("pits"),
    "Figure 3.8": _rac_charts("past_forecasts", model=["var", "sv", "bk_equal"], horizon=_HORIZONS),
    "Figure 3.9": _rac_charts("chance_high", "chance_low", horizon=_SHORT_HORIZONS),
    "Figure 3.10": _rac_charts("chance_high", "chance_low", horizon=_LONG_HORIZONS),
    "Figure B.1": trimmed_paths.autoregression_charts,
    "Figure B.3": partial(_trading_return_charts, market="wti"),
    "Figure B.4": partial(_trading_return_charts, market="brent"),
}
