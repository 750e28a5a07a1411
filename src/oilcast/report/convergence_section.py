"""The section on whether the Markov chains and the likelihood searches converged."""

import pandas as pd

from oilcast.evaluate.convergence import (
    LIKELIHOOD_PARAMETER,
    RHAT_LIMIT,
    convergence_remarks,
    is_forecast_row,
)
from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.labels import parse_var_quantity
from oilcast.report.names import model_words
from oilcast.report.results import Results

# A model is named in the findings if its chains fail at more than this share of vintages.
_TOLERATED_FAILURE_SHARE = 0.05


def convergence_section(results: Results) -> Section:
    """Build the section on convergence, with the trimmed draws and the drifting coefficients."""
    diagnostics = results.tables["convergence"]
    is_search = diagnostics["parameter"] == LIKELIHOOD_PARAMETER
    worst_rhats = _worst_rhats(diagnostics[~is_search])

    findings = [
        f"The search for the {model_words(model)}'s estimates has {failure}."
        for model, failure in convergence_remarks(diagnostics[is_search]).items()
    ]
    if len(worst_rhats):
        if "draws" in results.notes:
            findings.append(results.notes["draws"])
        findings += _rhat_findings(worst_rhats)
        findings += _sweep_limit_findings(diagnostics)
    charts = [
        _rhat_chart(worst_rhats),
        _diagnostics_table(diagnostics),
        _trimming_chart(results.tables["trimming"]),
        _time_invariance_chart(results.tables["time_invariance"]),
    ]
    return Section("Whether the estimates converged", charts=charts, findings=findings)


def _worst_rhats(diagnostics: pd.DataFrame) -> pd.DataFrame:
    """Find the largest R-hat at each model and vintage, among its forecasts and its parameters.

    The result's column `of` is "forecasts" or "parameters". A stuck chain has no R-hat, and makes
    its group's `rhat` NaN.
    """
    is_forecast = is_forecast_row(diagnostics)
    rows = diagnostics.assign(of=is_forecast.map({True: "forecasts", False: "parameters"}))
    groups = rows.groupby(["model", "vintage", "of"], sort=False, as_index=False)
    return groups["rhat"].max(skipna=False)


def _rhat_findings(worst_rhats: pd.DataFrame) -> list[str]:
    """Name the models whose forecasts, or parameters, failed to converge at too many vintages."""
    has_converged = worst_rhats["rhat"] < RHAT_LIMIT  # A stuck chain's NaN fails.
    groups = worst_rhats.assign(failed=~has_converged).groupby(["model", "of"], sort=False)
    failure_shares = groups["failed"].mean().unstack()  # (model, forecasts or parameters)
    is_excessive = failure_shares > _TOLERATED_FAILURE_SHARE
    forecast_failures = failure_shares.loc[is_excessive["forecasts"], "forecasts"]
    parameter_failures = failure_shares.loc[is_excessive["parameters"], "parameters"]

    findings = [
        f"The forecasts of the {model_words(model)} have not converged at {share:.0%} of "
        "vintages: raise the setting sampler.target_ess."
        for model, share in forecast_failures.items()
    ]
    if forecast_failures.empty:
        findings.append(
            "Every model's forecast draws agree across chains at "
            f"{1 - _TOLERATED_FAILURE_SHARE:.0%} of vintages or more."
        )
    if len(parameter_failures):
        listed = ", ".join(
            f"{model_words(model)} {share:.0%}" for model, share in parameter_failures.items()
        )
        findings.append(
            "Some parameter has not converged at this share of vintages, so read posteriors "
            f"with care: {listed}."
        )
    return findings


def _sweep_limit_findings(diagnostics: pd.DataFrame) -> list[str]:
    """One sentence that counts the fits whose sampler stopped at its limit, if any did."""
    capped_fits = diagnostics.query("hit_cap")[["model", "vintage"]].drop_duplicates()
    if capped_fits.empty:
        return []
    return [f"{len(capped_fits)} fits hit sampler.max_sweeps before their target ESS."]


def _rhat_chart(worst_rhats: pd.DataFrame) -> Chart:
    return Chart(
        "rhat",
        title="The worst R-hat at each vintage",
        caption=f"Above {RHAT_LIMIT}, the chains of different seeds disagree.",
        data=worst_rhats,
        select=("model",),
        x="vintage",
        layers=(Layer("line", "rhat"),),
        x_label="vintage",
        y_label="R-hat",
        colour="of",
        reference=RHAT_LIMIT,
    )


def _diagnostics_table(diagnostics: pd.DataFrame) -> Chart:
    headings = {
        "parameter": "Parameter",
        "rhat": "R-hat",
        "ess_bulk": "ESS",
        "inefficiency": "Inefficiency",
        "geweke_z": "Geweke's z",
        "psrf_adjacent_vintage": "PSRF against last vintage",
        "note": "Note",
    }
    return Chart(
        "chains",
        title="Diagnostics at this vintage",
        caption="ESS is the number of independent draws that the chains are worth.",
        data=diagnostics.reindex(columns=["model", "vintage", *headings]),
        select=("model", "vintage"),
        headings=headings,
    )


def _trimming_chart(trimming: pd.DataFrame) -> Chart:
    """Plot the share of draws that trimming kept. The chart is empty if none was ever dropped."""
    any_trimmed = (trimming["share_kept"] < 1).any()
    return Chart(
        "trimming",
        title="Draws kept after trimming",
        caption="The rest gave an extreme path at some horizon.",
        data=trimming if any_trimmed else trimming.iloc[:0],
        x="vintage",
        layers=(Layer("line", "share_kept"),),
        x_label="vintage",
        y_label="share kept",
        colour="model",
    )


def _time_invariance_chart(time_invariance: pd.DataFrame) -> Chart:
    """Plot each VAR coefficient's posterior probability of being constant.

    There is one panel for each equation. The rows keep the order of the VAR's regressors.
    """
    equations = [parse_var_quantity(label).equation for label in time_invariance["coefficient"]]
    rows = time_invariance.assign(equation=equations)
    rows["position"] = rows.groupby(["model", "equation"]).cumcount()
    return Chart(
        "time_invariance",
        title="Chance that a coefficient is constant",
        caption="A short bar is a coefficient that drifts.",
        data=rows,
        select=("model",),
        x="position",
        layers=(Layer("bars", "probability"),),
        x_label="coefficient: intercept, then lag by lag",
        y_label="probability",
        facet="equation",
    )
