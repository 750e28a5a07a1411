"""Chapter 3 and appendix B of the thesis: the time-varying VARs' densities, and their uses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.replication import trimmed_paths
from oilcast.replication.cells import Cell, Maker, cells_of, from_page, narrowed
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart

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
_HORIZONS = [1, 3, 6, 12, 18, 24]
_LIMITS = {"inefficiency": 20, "geweke_z": 1.96, "psrf_adjacent_vintage": 1.1}
_NO_FUTURES = "it needs daily futures settlements, and the contracts' last trading days"


def _rows(runs: Runs, name: str, target: str | None = None) -> pd.DataFrame:
    table = runs["thesis"].tables[name]
    table = table[table["model"].isin(_MODELS) & table["horizon"].isin(_HORIZONS)]
    return table[table["target"] == target] if target else table


def _points(runs: Runs) -> Iterator[Cell]:
    for measure in ("mspe_ratio", "success_ratio"):
        panel = f"{{target}}, {measure}"
        yield from cells_of(_rows(runs, "point"), panel, "{model}", "{horizon}", measure)


def _calibration(runs: Runs) -> Iterator[Cell]:
    place = "{horizon} months", "{model}"
    tests = _rows(runs, "calibration", "rac")
    # The thesis's Ljung-Box test passes at long horizons, as only one that allows for overlap can.
    p = tests["p_value"].where(tests["test"] == "ljung_box", tests["p_value_thesis"])
    yield from cells_of(tests.assign(p=p), *place, "{test}", "p")
    yield from cells_of(_rows(runs, "density", "rac"), *place, "crps", "crps")


def _trades(runs: Runs) -> pd.DataFrame:
    table = runs["thesis"].tables["trading"]
    if table.empty:
        raise Unavailable(_NO_FUTURES)
    return table[table["model"].isin(_MODELS)]


def _hit_rates(runs: Runs) -> Iterator[Cell]:
    rows = _trades(runs).query("horizon == 'all'")
    return cells_of(rows, "{target}", "{model}", "{threshold}", "hit_rate")


def _losses(runs: Runs, market: str) -> Iterator[Cell]:
    rows = _trades(runs).query("horizon != 'all'")
    rows = rows[rows["target"] == market]
    return cells_of(rows, "threshold {threshold}", "{model}", "{horizon}", "loss_probability")


def _returns(runs: Runs, market: str) -> list[Chart]:
    kept = {"target": [market], "model": [*_trades(runs)["model"].unique(), "always_long"]}
    return [narrowed(runs["thesis"].chart("trading"), kept)]


def _events(runs: Runs, scores: tuple[str, ...]) -> Iterator[Cell]:
    rows = _rows(runs, "events", "rac")
    for score in scores:
        yield from cells_of(rows, f"{{event}}, {score}", "{model}", "{horizon}", score)


def _convergence(runs: Runs) -> Iterator[Cell]:
    table = runs["thesis"].tables["convergence"]
    chains = table[table["model"].str.partition("-")[0].isin(BAYESIAN_VARS)]
    for model, rows in chains.groupby("model", sort=False):
        for name, limit in _LIMITS.items():
            values = rows[name].dropna()
            found = values.agg(["mean", "min", "max"]).to_dict()
            found["percent beyond limit"] = 100 * (values.abs() > limit).mean()
            yield from (Cell(name, model, column, value) for column, value in found.items())


def pooled_invariance(shares: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """Averaged over a pool's members. A coefficient that a member lacks is constant there."""
    members = shares[shares["model"].isin(weights.index)]
    wide = members.pivot(index="coefficient", columns="model", values="probability").fillna(1)
    longest = members[members["model"] == members["model"].value_counts().idxmax()]
    pooled = wide @ (weights[wide.columns] / weights[wide.columns].sum())
    return longest.assign(model="lag_pool", probability=pooled[longest["coefficient"]].to_numpy())


def _invariance(runs: Runs) -> list[Chart]:
    run = runs["thesis"]
    chart, weights = run.chart("time_invariance"), run.tables["pool_weights"]
    weights = weights[weights["pool"] == "lag_pool"].groupby("member")["weight"].mean()
    parts = [chart.data[chart.data["model"].isin(_MODELS)]]
    if len(weights):
        parts.append(pooled_invariance(chart.data, weights))
    return [replace(chart, data=pd.concat(parts))]


_RAC = {"target": ["rac"], "model": _MODELS}
_CHANCES = "chance_high", "chance_low"
MAKERS: dict[str, Maker] = {
    "Table 3.2": _points,
    "Table 3.3": _calibration,
    "Table 3.4": _hit_rates,
    "Table 3.7": partial(
        _events, scores=("hit_rate", "kuipers", "symmetric_bet", "asymmetric_bet")
    ),
    "Table 3.8": partial(_events, scores=("brier", "uncertainty", "reliability", "resolution")),
    "Table B.1": _convergence,
    "Table B.2": trimmed_paths.table,
    "Table B.3": partial(_losses, market="wti"),
    "Table B.4": partial(_losses, market="brent"),
    "Figure 3.2": from_page("thesis", "pool_weights", pool=["lag_pool"], target=["rac"]),
    "Figure 3.3": _invariance,
    "Figure 3.4": from_page("thesis", "trimming", model=_MODELS),
    "Figure 3.5": from_page("thesis", "recursive_mspe", **_RAC),
    "Figure 3.6": from_page("thesis", "recursive_success", **_RAC),
    "Figure 3.7": from_page("thesis", "pits", **_RAC),
    "Figure 3.8": from_page(
        "thesis",
        "past_forecasts",
        target=["rac"],
        model=["var", "sv", "bk_equal"],
        horizon=_HORIZONS,
    ),
    "Figure 3.9": from_page("thesis", *_CHANCES, horizon=_HORIZONS[:3], **_RAC),
    "Figure 3.10": from_page("thesis", *_CHANCES, horizon=_HORIZONS[3:], **_RAC),
    "Figure B.1": trimmed_paths.figure,
    "Figure B.3": partial(_returns, market="wti"),
    "Figure B.4": partial(_returns, market="brent"),
}
