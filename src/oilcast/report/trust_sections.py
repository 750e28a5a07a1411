"""The sections on whether to trust the rest: the chains, and the data."""

import pandas as pd

from oilcast.evaluate.convergence import RHAT_LIMIT, unconverged
from oilcast.report.chart import Chart, Layer, Section
from oilcast.report.names import model_words, spelled_out
from oilcast.report.results import Results


def _mixing(table: pd.DataFrame) -> pd.DataFrame:
    """The worst R-hat of each fit, among its forecasts and among its parameters."""
    kind = (
        table["parameter"]
        .astype(str)
        .str.startswith("forecast")
        .map({True: "forecasts", False: "parameters"})
    )
    return (
        table.assign(of=kind)
        .groupby(["model", "vintage", "of"], sort=False, as_index=False)["rhat"]
        .max(skipna=False)  # A stuck chain has none.
    )


def convergence_section(results: Results) -> Section:
    table = results.tables["convergence"]
    by_likelihood = table["parameter"] == "likelihood"
    doubts = unconverged(table[by_likelihood])
    findings = [
        f"The search for the {model_words(model)}'s estimates has {doubt}."
        for model, doubt in doubts.items()
    ]
    worst = _mixing(table[~by_likelihood])
    failing = (
        worst.assign(fails=~(worst["rhat"] < RHAT_LIMIT))
        .groupby(["model", "of"], sort=False)["fails"]
        .mean()
        .unstack()
    )
    if len(failing):
        findings += [results.notes["draws"]] if "draws" in results.notes else []
        unsure, slow = failing.query("forecasts > 0.05"), failing.query("parameters > 0.05")
        findings += [
            f"The forecasts of the {model_words(model)} have not converged at {share:.0%} of "
            "vintages: raise the setting sampler.target_ess."
            for model, share in unsure["forecasts"].items()
        ]
        if unsure.empty:
            findings.append(
                "Every model's forecast draws agree across chains at 95% of vintages or more."
            )
        if named := ", ".join(
            f"{model_words(m)} {share:.0%}" for m, share in slow["parameters"].items()
        ):
            findings.append(
                "Some parameter has not converged at this share of vintages, so read posteriors "
                f"with care: {named}."
            )
        if capped := table.query("hit_cap")[["model", "vintage"]].drop_duplicates().shape[0]:
            findings.append(f"{capped} fits hit sampler.max_sweeps before their target ESS.")
    headings = {
        "parameter": "Parameter",
        "rhat": "R-hat",
        "ess_bulk": "ESS",
        "inefficiency": "Inefficiency",
        "geweke_z": "Geweke's z",
        "psrf_adjacent_vintage": "PSRF against last vintage",
        "note": "Note",
    }
    drift, trimming = results.tables["time_invariance"], results.tables["trimming"]
    drift = drift.assign(equation=drift["coefficient"].astype(str).str.split(":").str[0])
    drift["position"] = drift.groupby(["model", "equation"]).cumcount()
    return Section(
        "Whether the estimates converged",
        [
            Chart(
                "rhat",
                "The worst R-hat at each vintage",
                f"Above {RHAT_LIMIT}, the chains of different seeds disagree.",
                worst,
                ("model",),
                "vintage",
                (Layer("line", "rhat"),),
                "vintage",
                "R-hat",
                "of",
                reference=RHAT_LIMIT,
            ),
            Chart(
                "chains",
                "Diagnostics at this vintage",
                "ESS is the number of independent draws that the chains are worth.",
                table.reindex(columns=["model", "vintage", *headings]),
                ("model", "vintage"),
                headings=headings,
            ),
            Chart(
                "trimming",
                "Draws kept after trimming",
                "The rest gave an extreme path at some horizon.",
                trimming if (trimming["share_kept"] < 1).any() else trimming[:0],
                (),
                "vintage",
                (Layer("line", "share_kept"),),
                "vintage",
                "share kept",
                "model",
            ),
            Chart(
                "time_invariance",
                "Chance that a coefficient is constant",
                "A short bar is a coefficient that drifts.",
                drift,
                ("model",),
                "position",
                (Layer("bars", "probability"),),
                "coefficient: intercept, then lag by lag",
                "probability",
                facet="equation",
            ),
        ],
        findings,
    )


def data_section(results: Results) -> Section:
    t = results.tables
    sources = {
        "series": "Series",
        "timing": "Timing",
        "first": "From",
        "last": "To",
        "unit": "Unit",
        "source": "Source",
        "stand_in": "Stand-in",
    }
    revisions = {
        "series": "Series",
        "n": "Months",
        "in_report_percent": "Mean revision, %",
        "first_revision": "First",
        "second_revision": "Second",
        "revisions": "Revisions a month",
    }
    notes = t["data_sources"].dropna(subset="notes")
    return Section(
        "The data",
        [
            Chart(
                "series",
                "The newest vintage",
                "The last months of late series are nowcasts.",
                t["newest_vintage"],
                (),
                "month",
                (Layer("line", "value"),),
                "month",
                "unit as in the title",
                facet="series",
            ),
            Chart(
                "sources",
                "Where each series came from",
                "Pseudo real time means a later release, cut by the publication lag.",
                _curves_as_one(t["data_sources"]),
                headings=sources,
            ),
            Chart(
                "joins",
                "Joins, backcasts and oddities",
                "Nothing is spliced without a line here.",
                _curves_as_one(notes),
                headings={"series": "Series", "notes": "What was done"},
            ),
            Chart(
                "revisions",
                "Revisions of the true vintages",
                "Revisions are in the series' own unit, but for the mean.",
                t["revisions"],
                headings=revisions,
            ),
        ],
        [f"Skipped the {model_words(n)}: {why}." for n, why in results.notes["skipped"].items()]
        + [spelled_out(oddity) for oddity in results.notes["oddities"]],
    )


def _curves_as_one(table: pd.DataFrame) -> pd.DataFrame:
    """Each futures curve's first maturity speaks for the others; the CSV has them all."""
    curves = table["series"].astype(str).str.replace(r"_futures_\d+", " futures", regex=True)
    return table.assign(series=curves).drop_duplicates("series")
