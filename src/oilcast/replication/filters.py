"""The two papers on the seasonal QVAR and its switching form."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import pandas as pd

from oilcast.likelihood.diagnostics import likelihood_ratio
from oilcast.replication.cells import Cell, Maker, cells_of, narrowed
from oilcast.replication.runs import Runs, Tables
from oilcast.report.chart import Chart
from oilcast.report.study_sections import regime_section

_RIVALS = ("seasonal_qvar", "basic_structural", "seasonal_varma")
_PAIRS = ("us", "canada", "us_canada")
_FIGURES = re.compile(r"loglik_per_obs|aic|bic|hqc|C\d.*|invertibility.*|stability|starts.*")


def _volatile_first(name: str, fit: Tables) -> str:
    """The paper's first regime is the volatile one."""
    if "regimes" not in fit or fit["regimes"]["regime"].iloc[0] == 1:
        return name
    return re.sub(r"\(([12])\)", lambda match: f"({3 - int(match[1])})", name)


def _parameters(fit: Tables) -> dict[str, float]:
    values = fit["parameters"].set_index("parameter")["estimate"]
    return {_volatile_first(name, fit): value for name, value in values.items()}


def _diagnostics(fit: Tables) -> dict[str, float]:
    overview, tests = fit["fits"].iloc[0], fit["tests"]
    found = {_volatile_first(n, fit): v for n, v in overview.items() if _FIGURES.fullmatch(n)}
    for number, series in enumerate(overview["columns"].split(", "), 1):
        own = tests[tests["series"] == series]
        found |= {f"{row.test} {number}": row.p_value for row in own.itertuples()}
    return found


def _column(name: str, values: dict[str, float]) -> Iterator[Cell]:
    return (Cell("", row, name, value) for row, value in values.items())


def _descriptives(runs: Runs, paper: str, *studies: str, by_month: bool = True) -> Iterator[Cell]:
    for study in studies:
        fit = runs[paper].study(study)
        moments = fit["descriptives"].assign(months=fit["fits"]["n_obs"].iloc[0])
        long = moments.drop(columns=["model", "columns", "adf_p"]).melt("series")
        yield from cells_of(long, "", "{variable}", "{series}", "value")
        if by_month:
            yield from cells_of(fit["seasonal_means"], "", "{calendar_month}", "{series}", "mean")


def _without_seasons(runs: Runs) -> Iterator[Cell]:
    studies = {"qvar": "qvar", "qvar, diagonal psi": "qvar_diagonal", "varma": "varma"}
    for column, study in studies.items():
        fit = runs["seasonal"].study(f"activity.{study}")
        values = _parameters(fit)
        if study == "varma":  # The paper prints the intercept, and the moving-average matrix.
            means = {j: values[f"c[{j}]"] for j in (1, 2)}
            for i in means:
                values[f"c[{i}]"] -= sum(values[f"phi[{i},{j}]"] * means[j] for j in means)
            values |= {n: v - values[f"phi{n[3:]}"] for n, v in values.items() if "psi" in n}
        yield from _column(column, values | _diagnostics(fit))


def _estimates(runs: Runs, paper: str, pair: str, models: Sequence[str]) -> Iterator[Cell]:
    for model in models:
        fit = runs[paper].study(f"{pair}.{model}")
        yield from _column(model, _parameters(fit) | _diagnostics(fit))


def _switching(runs: Runs) -> dict[str, Tables]:
    return {kind: runs["switching"].study(f"us.switching_{kind}") for kind in ("level", "mean")}


def _switching_parameters(runs: Runs) -> Iterator[Cell]:
    for kind, fit in _switching(runs).items():
        yield from _column(kind, _parameters(fit))


def _switching_diagnostics(runs: Runs) -> Iterator[Cell]:
    fits = _switching(runs)
    for kind, fit in fits.items():
        yield from _column(kind, _diagnostics(fit))
    added = len(fits["level"]["parameters"]) - len(fits["mean"]["parameters"])
    general, nested = (fit["fits"].iloc[0] for fit in fits.values())
    statistic, p_value = likelihood_ratio(general, nested, added)
    yield from _column("level", {"likelihood ratio": statistic, "likelihood ratio's p": p_value})


def drawn(paper: str, names: Sequence[str], *studies: str, **kept: Sequence[object]) -> Maker:
    """Figures of the page's section on regimes, for these fits."""

    def charts(runs: Runs) -> Iterator[Chart]:
        fits = [runs[paper].study(study) for study in studies]
        tables = {
            f"study_{table}": pd.concat(fit[table] for fit in fits if table in fit)
            for table in {table for fit in fits for table in fit}
        }
        for chart in regime_section(tables).charts:
            if chart.name.removeprefix("study_") in names:
                yield narrowed(chart, kept)

    return charts


def _regime_components(runs: Runs, volatile: bool) -> Iterable[Cell] | Iterable[Chart]:
    number = _switching(runs)["level"]["regimes"]["regime"].iloc[0]
    regime = [number if volatile else 3 - number]
    return drawn("switching", ["regime_components"], "us.switching_level", regime=regime)(runs)


def _all(pair: str, models: Sequence[str] = _RIVALS) -> list[str]:
    return [f"{pair}.{model}" for model in models]


_QVARS, _SCORES = [f"{pair}.seasonal_qvar" for pair in _PAIRS], _RIVALS[::2]
SEASONAL: dict[str, Maker] = {
    "Table 1": lambda runs: _descriptives(runs, "seasonal", "activity.qvar"),
    "Table 2": _without_seasons,
    "Table 3": partial(_estimates, paper="seasonal", pair="activity", models=_RIVALS[:2]),
    "Table 4": partial(_estimates, paper="seasonal", pair="activity", models=_RIVALS[2:]),
    "Table 5": lambda runs: _descriptives(runs, "seasonal", *_QVARS[:2], by_month=False),
    **{
        f"Table {number}": partial(_estimates, paper="seasonal", pair=pair, models=_RIVALS)
        for number, pair in enumerate(_PAIRS, 6)
    },
    "Figure 1": drawn("seasonal", ["responses"], "activity.qvar_diagonal", "activity.varma"),
    "Figure 2": drawn("seasonal", ["invertibility"], "activity.seasonal_qvar"),
    **{
        f"Figure {number}": drawn("seasonal", ["components"], study)
        for number, study in [*enumerate(_all("activity"), 3), *enumerate(_QVARS, 9)]
    },
    "Figure 6": drawn("seasonal", ["responses"], *_all("activity")),
    "Figure 7": drawn("seasonal", ["scores"], *_all("activity", _SCORES)),
    "Figure 8": drawn("seasonal", ["invertibility"], *_QVARS),
    "Figure 12": drawn("seasonal", ["scores"], *_QVARS),
    **{
        f"Figure {number}": drawn("seasonal", ["responses"], *_all(pair))
        for number, pair in enumerate(_PAIRS, 13)
    },
}
SWITCHING: dict[str, Maker] = {
    "Table 1": lambda runs: _descriptives(runs, "switching", "us.seasonal_qvar"),
    "Table 2": partial(_estimates, paper="switching", pair="us", models=_RIVALS),
    "Table 3": _switching_parameters,
    "Table 4": _switching_diagnostics,
    **{
        f"Figure {number}": drawn("switching", ["components"], study)
        for number, study in enumerate(_all("us"), 1)
    },
    "Figure 4": drawn("switching", ["scores"], *_all("us", _SCORES)),
    "Figure 5": drawn("switching", ["responses"], *_all("us")),
    "Figure 6": partial(_regime_components, volatile=True),
    "Figure 7": partial(_regime_components, volatile=False),
    "Figure 8": drawn("switching", ["regimes"], "us.switching_level"),
    "Figure 9": drawn("switching", ["responses"], "us.switching_level"),
}
