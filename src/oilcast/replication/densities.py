"""Chapter 3 and appendix B of the thesis: the time-varying VARs' densities, and their uses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.replication import trimmed_paths
from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    cells_from_table,
    filter_chart,
    report_charts,
)
from oilcast.replication.runs import Runs, Unavailable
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
# Beyond these sizes, the thesis takes a diagnostic as a sign of poor convergence.
_CONVERGENCE_LIMITS = {"inefficiency": 20, "geweke_z": 1.96, "psrf_adjacent_vintage": 1.1}


def _chapter_rows(runs: Runs, table_name: str, *, target: str | None = None) -> pd.DataFrame:
    """Cut a table of the thesis run to chapter 3's models and horizons, and to a given target."""
    table = runs["thesis"].tables[table_name]
    table = table[table["model"].isin(_MODELS) & table["horizon"].isin(_HORIZONS)]
    return table[table["target"] == target] if target else table


def _point_accuracy_cells(runs: Runs) -> Iterator[Cell]:
    """Table 3.2: each model's MSPE ratio and success ratio, by target and horizon."""
    rows = _chapter_rows(runs, "point")
    for measure in ("mspe_ratio", "success_ratio"):
        yield from cells_from_table(
            rows, panel="{target}, " + measure, row="{model}", column="{horizon}", value=measure
        )


def _calibration_cells(runs: Runs) -> Iterator[Cell]:
    """Table 3.3: the p-values of the calibration tests, and the CRPS, of the densities for RAC."""
    tests = _chapter_rows(runs, "calibration", target="rac")
    # Most tests are taken in the thesis's form. But its Ljung-Box test passes at long horizons,
    # which is possible only for a test that allows for overlapping forecasts, as our own form does.
    is_ljung_box = tests["test"] == "ljung_box"
    tests = tests.assign(p_value=tests["p_value"].where(is_ljung_box, tests["p_value_thesis"]))
    yield from cells_from_table(
        tests, panel="{horizon} months", row="{model}", column="{test}", value="p_value"
    )
    scores = _chapter_rows(runs, "density", target="rac")
    yield from cells_from_table(
        scores, panel="{horizon} months", row="{model}", column="crps", value="crps"
    )


def _trading_rows(runs: Runs) -> pd.DataFrame:
    """Return the futures-trading results of chapter 3's models, or raise Unavailable if none."""
    table = runs["thesis"].tables["trading"]
    if table.empty:
        raise Unavailable(
            "it needs daily futures settlements, and the contracts' last trading days"
        )
    return table[table["model"].isin(_MODELS)]


def _hit_rate_cells(runs: Runs) -> Iterator[Cell]:
    """Table 3.4: each model's hit rate in futures over all horizons, by market and threshold."""
    trading = _trading_rows(runs)
    rows = trading[trading["horizon"] == "all"]
    return cells_from_table(
        rows, panel="{target}", row="{model}", column="{threshold}", value="hit_rate"
    )


def _loss_probability_cells(runs: Runs, *, market: str) -> Iterator[Cell]:
    """Tables B.3 and B.4: each model's probability of a loss in one futures market, by horizon."""
    trading = _trading_rows(runs)
    rows = trading[(trading["horizon"] != "all") & (trading["target"] == market)]
    return cells_from_table(
        rows,
        panel="threshold {threshold}",
        row="{model}",
        column="{horizon}",
        value="loss_probability",
    )


def _trading_return_charts(runs: Runs, *, market: str) -> list[Chart]:
    """Figures B.3 and B.4: the models' returns in one futures market, beside always being long."""
    strategies = [*_trading_rows(runs)["model"].unique(), "always_long"]
    chart = runs["thesis"].chart("trading")
    return [filter_chart(chart, {"target": [market], "model": strategies})]


def _extreme_price_cells(runs: Runs, *, scores: tuple[str, ...]) -> Iterator[Cell]:
    """Tables 3.7 and 3.8: these scores of forecasts that RAC will be extremely high or low."""
    rows = _chapter_rows(runs, "events", target="rac")
    for score in scores:
        yield from cells_from_table(
            rows, panel="{event}, " + score, row="{model}", column="{horizon}", value=score
        )


def _convergence_cells(runs: Runs) -> Iterator[Cell]:
    """Table B.1: each Bayesian VAR's convergence diagnostics over all vintages and parameters.

    A diagnostic is summarised by its mean, its range, and the percentage beyond the thesis's limit.
    """
    table = runs["thesis"].tables["convergence"]
    model_families = table["model"].str.split("-").str[0]  # without the lag order
    bayesian_rows = table[model_families.isin(BAYESIAN_VARS)]
    for model, rows in bayesian_rows.groupby("model", sort=False):
        for diagnostic, limit in _CONVERGENCE_LIMITS.items():
            values = rows[diagnostic].dropna()
            summary = values.agg(["mean", "min", "max"]).to_dict()
            is_beyond_limit = values.abs() > limit
            summary["percent beyond limit"] = 100 * is_beyond_limit.mean()
            for statistic, value in summary.items():
                yield Cell(panel=diagnostic, row=model, column=statistic, ours=value)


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
    "Table 3.2": _point_accuracy_cells,
    "Table 3.3": _calibration_cells,
    "Table 3.4": _hit_rate_cells,
    "Table 3.7": partial(
        _extreme_price_cells, scores=("hit_rate", "kuipers", "symmetric_bet", "asymmetric_bet")
    ),
    "Table 3.8": partial(
        _extreme_price_cells, scores=("brier", "uncertainty", "reliability", "resolution")
    ),
    "Table B.1": _convergence_cells,
    "Table B.2": trimmed_paths.autoregression_cells,
    "Table B.3": partial(_loss_probability_cells, market="wti"),
    "Table B.4": partial(_loss_probability_cells, market="brent"),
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
