"""The exhibits of Blazsek, Escribano and Licht's papers on the seasonal and the switching QVAR.

A study is one model fitted in sample to one pair of series, and is named `PAIR.MODEL`. The
tables compare the fits whose seasons do not accumulate, with the printed form as the alternative.
The figures draw the printed form.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from oilcast.likelihood.diagnostics import likelihood_ratio_test
from oilcast.models.studies import TRANSIENT_SUFFIX
from oilcast.replication.cells import (
    Cell,
    ExhibitBuilder,
    Role,
    cells_from_table,
    cells_of_column,
    in_role,
    study_charts,
)
from oilcast.replication.published import read_published
from oilcast.replication.runs import Runs, Tables
from oilcast.replication.study_likelihood import StudyLikelihood
from oilcast.report.chart import Chart

# The seasonal QVAR and its two benchmarks, and those of them whose updates the papers plot.
_SEASONAL_MODELS = ("seasonal_qvar", "basic_structural", "seasonal_varma")
_SCORE_DRIVEN_MODELS = ("seasonal_qvar", "seasonal_varma")
# The columns of a study's table `fits` to compare. C1 to C4 are the papers' conditions for
# consistency and asymptotic normality. Some columns end with a regime's number, as in `C1(2)`.
_DIAGNOSTIC_COLUMNS = re.compile(
    r"loglik_per_obs|aic|bic|hqc|C\d.*|invertibility.*|stability|starts.*"
)
# What ends the name of each seasonal fit, by the role of its numbers.
_SEASONAL_FORMS = {Role.OURS: TRANSIENT_SUFFIX, Role.ALTERNATIVE: ""}
_AT_PUBLISHED = "log likelihood at the published parameters"
_OTHER_REGIME = {1: 2, 2: 1}
_SERIES_NUMBERS = (1, 2)  # as in the parameters' names


def _volatile_regime(tables: Tables) -> int:
    """Return the number, 1 or 2, that a switching study gave to its more volatile regime."""
    return int(tables["regimes"]["regime"].iloc[0])


def _number_regimes_as_in_paper(values: dict[str, float], tables: Tables) -> dict[str, float]:
    """Rename values such as `nu(2)` so that regime 1 is the volatile one, as it is in the paper.

    `tables` are those of the study that the values come from. A model with one regime is unchanged.
    """
    if "regimes" not in tables or _volatile_regime(tables) == 1:
        return values
    renamed = {}
    for name, value in values.items():
        swapped = name.replace("(1)", "(2)") if "(1)" in name else name.replace("(2)", "(1)")
        renamed[swapped] = value
    return renamed


def _parameter_estimates(tables: Tables) -> dict[str, float]:
    """Return a study's parameter estimates by name, with its regimes numbered as in the paper."""
    estimates = tables["parameters"].set_index("parameter")["estimate"]
    return _number_regimes_as_in_paper(estimates.to_dict(), tables)


def _model_diagnostics(tables: Tables) -> dict[str, float]:
    """Return a study's log likelihood, criteria, conditions and residual tests' p-values by name.

    A test's name is followed by the number of the series that it was applied to.
    """
    summary = tables["fits"].iloc[0]
    selected = {
        name: value for name, value in summary.items() if _DIAGNOSTIC_COLUMNS.fullmatch(name)
    }
    diagnostics = _number_regimes_as_in_paper(selected, tables)
    tests = tables["tests"]
    for number, series in enumerate(tables["descriptives"]["series"], start=1):
        for row in tests[tests["series"] == series].itertuples():
            diagnostics[f"{row.test} {number}"] = row.p_value
    return diagnostics


def _descriptive_cells(
    runs: Runs, *, paper: str, studies: Sequence[str], seasonal_means: bool = True
) -> Iterator[Cell]:
    """Give the descriptive statistics of the data in these studies, with a column for each series.

    With `seasonal_means`, each series' mean in every calendar month follows.
    """
    for study in studies:
        tables = runs[paper].study(study)
        moments = tables["descriptives"].drop(columns=["model", "columns", "adf_p"])
        moments["months"] = tables["fits"]["n_obs"].iloc[0]
        statistics = moments.melt(id_vars="series")
        yield from cells_from_table(statistics, row="{variable}", column="{series}", value="value")
        if seasonal_means:
            yield from cells_from_table(
                tables["seasonal_means"], row="{calendar_month}", column="{series}", value="mean"
            )


def _non_seasonal_cells(runs: Runs) -> Iterator[Cell]:
    """Table 2 of the seasonal paper: estimates and diagnostics of two QVARs and two VARMAs."""
    run = runs["seasonal"]
    for column, model in {"qvar": "qvar", "qvar, diagonal psi": "qvar_diagonal"}.items():
        tables = run.study(f"activity.{model}")
        yield from cells_of_column(
            column, _parameter_estimates(tables) | _model_diagnostics(tables)
        )
    for column, model in {"varma": "varma", "varma, diagonal psi": "varma_diagonal"}.items():
        tables = run.study(f"activity.{model}")
        estimates = _in_standard_varma_form(_parameter_estimates(tables))
        yield from cells_of_column(column, estimates | _model_diagnostics(tables))


def _in_standard_varma_form(estimates: dict[str, float]) -> dict[str, float]:
    """Convert a bivariate VARMA(1,1) from the form of a filter to the form that the paper prints.

    The filter has the mean c and the matrices phi and psi. In the result, the entries of c hold the
    intercept (I - phi) c, and those of psi the moving-average matrix psi - phi.
    """
    converted = dict(estimates)
    for i in _SERIES_NUMBERS:
        phi_times_mean = sum(
            estimates[f"phi[{i},{j}]"] * estimates[f"c[{j}]"] for j in _SERIES_NUMBERS
        )
        converted[f"c[{i}]"] -= phi_times_mean
        for j in _SERIES_NUMBERS:
            if f"psi[{i},{j}]" in estimates:  # The config may restrict psi.
                converted[f"psi[{i},{j}]"] -= estimates[f"phi[{i},{j}]"]
    return converted


def _estimate_cells(
    runs: Runs, *, paper: str, table: str, pair: str, models: Sequence[str] = _SEASONAL_MODELS
) -> Iterator[Cell]:
    """Give a column of estimates and diagnostics for each model, fitted to one pair of series.

    Its last row is the likelihood at the parameters that the paper prints in that `table`.
    """
    run = runs[paper]
    published = read_published().set_index(["paper", "table", "column", "row"])["published"]
    published = published.sort_index()
    for model in models:
        forms = _SEASONAL_FORMS if model in _SCORE_DRIVEN_MODELS else {Role.OURS: ""}
        for role, suffix in forms.items():
            name = f"{pair}.{model}{suffix}"
            tables = run.study(name)
            values = _parameter_estimates(tables) | _model_diagnostics(tables)
            theirs = published[paper, table, model].to_dict()
            values[_AT_PUBLISHED] = StudyLikelihood(run, name).per_month_at(theirs)
            yield from in_role(role, cells_of_column(model, values))


def _switching_studies(runs: Runs, *, suffix: str = "") -> dict[str, Tables]:
    """Return the tables of the two Markov-switching QVARs, by their option `switching`."""
    run = runs["switching"]
    return {kind: run.study(f"us.switching_{kind}{suffix}") for kind in ("level", "mean")}


def _switching_parameter_cells(runs: Runs) -> Iterator[Cell]:
    """Table 3 of the switching paper: a column of estimates for each Markov-switching QVAR."""
    for role, suffix in _SEASONAL_FORMS.items():
        for kind, tables in _switching_studies(runs, suffix=suffix).items():
            yield from in_role(role, cells_of_column(kind, _parameter_estimates(tables)))


def _switching_diagnostic_cells(runs: Runs) -> Iterator[Cell]:
    """Table 4 of the switching paper: the diagnostics of both Markov-switching QVARs.

    It ends with the likelihood-ratio test of the `mean` model against the `level` one, which nests
    it.
    """
    for role, suffix in _SEASONAL_FORMS.items():
        studies = _switching_studies(runs, suffix=suffix)
        for kind, tables in studies.items():
            yield from in_role(role, cells_of_column(kind, _model_diagnostics(tables)))
        general = studies["level"]
        nested = studies["mean"]
        added_parameters = len(general["parameters"]) - len(nested["parameters"])
        statistic, p_value = likelihood_ratio_test(
            general["fits"].iloc[0], nested["fits"].iloc[0], added=added_parameters
        )
        test = {"likelihood ratio": statistic, "likelihood ratio's p": p_value}
        yield from in_role(role, cells_of_column("level", test))


def _regime_component_charts(runs: Runs, *, volatile: bool) -> Iterable[Cell] | Iterable[Chart]:
    """Figures 6 and 7 of the switching paper: the components in the volatile or the calm regime."""
    volatile_regime = _volatile_regime(_switching_studies(runs)["level"])
    regime = volatile_regime if volatile else _OTHER_REGIME[volatile_regime]
    build_charts = study_charts(
        "switching", "study_regime_components", studies=["us.switching_level"], regime=[regime]
    )
    return build_charts(runs)


def _study_names(pair: str, models: Sequence[str] = _SEASONAL_MODELS) -> list[str]:
    """Name the studies that fit each of these models to one pair of series."""
    return [f"{pair}.{model}" for model in models]


_INDUSTRY_QVARS = ["us.seasonal_qvar", "canada.seasonal_qvar", "us_canada.seasonal_qvar"]
_seasonal_estimates = partial(_estimate_cells, paper="seasonal")
_seasonal_charts = partial(study_charts, "seasonal")
SEASONAL_BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 1": partial(_descriptive_cells, paper="seasonal", studies=["activity.qvar"]),
    "Table 2": _non_seasonal_cells,
    "Table 3": partial(
        _seasonal_estimates,
        table="Table 3",
        pair="activity",
        models=["seasonal_qvar", "basic_structural"],
    ),
    "Table 4": partial(
        _seasonal_estimates, table="Table 4", pair="activity", models=["seasonal_varma"]
    ),
    "Table 5": partial(
        _descriptive_cells,
        paper="seasonal",
        studies=["us.seasonal_qvar", "canada.seasonal_qvar"],
        seasonal_means=False,
    ),
    "Table 6": partial(_seasonal_estimates, table="Table 6", pair="us"),
    "Table 7": partial(_seasonal_estimates, table="Table 7", pair="canada"),
    "Table 8": partial(_seasonal_estimates, table="Table 8", pair="us_canada"),
    "Figure 1": _seasonal_charts(
        "study_responses", studies=["activity.qvar_diagonal", "activity.varma"]
    ),
    "Figure 2": _seasonal_charts("study_invertibility", studies=["activity.seasonal_qvar"]),
    "Figure 3": _seasonal_charts("study_components", studies=["activity.seasonal_qvar"]),
    "Figure 4": _seasonal_charts("study_components", studies=["activity.basic_structural"]),
    "Figure 5": _seasonal_charts("study_components", studies=["activity.seasonal_varma"]),
    "Figure 6": _seasonal_charts("study_responses", studies=_study_names("activity")),
    "Figure 7": _seasonal_charts(
        "study_scores", studies=_study_names("activity", _SCORE_DRIVEN_MODELS)
    ),
    "Figure 8": _seasonal_charts("study_invertibility", studies=_INDUSTRY_QVARS),
    "Figure 9": _seasonal_charts("study_components", studies=["us.seasonal_qvar"]),
    "Figure 10": _seasonal_charts("study_components", studies=["canada.seasonal_qvar"]),
    "Figure 11": _seasonal_charts("study_components", studies=["us_canada.seasonal_qvar"]),
    "Figure 12": _seasonal_charts("study_scores", studies=_INDUSTRY_QVARS),
    "Figure 13": _seasonal_charts("study_responses", studies=_study_names("us")),
    "Figure 14": _seasonal_charts("study_responses", studies=_study_names("canada")),
    "Figure 15": _seasonal_charts("study_responses", studies=_study_names("us_canada")),
}

_switching_charts = partial(study_charts, "switching")
SWITCHING_BUILDERS: dict[str, ExhibitBuilder] = {
    "Table 1": partial(_descriptive_cells, paper="switching", studies=["us.seasonal_qvar"]),
    "Table 2": partial(_estimate_cells, paper="switching", table="Table 2", pair="us"),
    "Table 3": _switching_parameter_cells,
    "Table 4": _switching_diagnostic_cells,
    "Figure 1": _switching_charts("study_components", studies=["us.seasonal_qvar"]),
    "Figure 2": _switching_charts("study_components", studies=["us.basic_structural"]),
    "Figure 3": _switching_charts("study_components", studies=["us.seasonal_varma"]),
    "Figure 4": _switching_charts("study_scores", studies=_study_names("us", _SCORE_DRIVEN_MODELS)),
    "Figure 5": _switching_charts("study_responses", studies=_study_names("us")),
    "Figure 6": partial(_regime_component_charts, volatile=True),
    "Figure 7": partial(_regime_component_charts, volatile=False),
    "Figure 8": _switching_charts("study_regimes", studies=["us.switching_level"]),
    "Figure 9": _switching_charts("study_responses", studies=["us.switching_level"]),
}
