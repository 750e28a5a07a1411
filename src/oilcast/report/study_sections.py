"""The sections on in-sample studies. A table that is absent simply leaves its chart out."""

from collections.abc import Mapping

import pandas as pd

from oilcast.report.chart import Chart, Layer, Section, fan
from oilcast.report.names import fit_words, spelled_out

Tables = Mapping[str, pd.DataFrame]
_BAND = (Layer("band", "q16", "q84", "68% range"), Layer("line", "q50", label="median"))
_RANGE = (_BAND[0], Layer("points", "q50", label="median"))
_BASELINE = Layer("line", "accept_reject", label="Kilian and Murphy's method", ink=True)
_CASE, _FIT = ("specification", "supply_bound"), ("fit",)
_NINETY = Layer("band", "q05", "q95", "90% range")


def _joined(table: pd.DataFrame, name: str, first: str, word: str, second: str) -> pd.DataFrame:
    return (
        table.assign(**{name: table[first].astype(str) + word + table[second].astype(str)})
        if len(table)
        else table
    )


def _where(table: pd.DataFrame, condition: str) -> pd.DataFrame:
    return table.query(condition) if len(table) else table


def structural_section(tables: Tables) -> Section:
    def get(name: str) -> pd.DataFrame:
        return tables.get(f"structural_{name}", pd.DataFrame())

    elasticities, findings = tables.get("elasticities", pd.DataFrame()), []
    for row in _where(elasticities, "elasticity == 'use' and seed == seed.min()").itertuples():
        findings.append(
            f"Over {row.sample.replace(':', ' to ')}, a 10% rise in the price cut oil use "
            f"within the month by {-10 * row.q50:.1f}% (68% range"
            f" {-10 * row.q84:.1f}% to {-10 * row.q16:.1f}%), in specification "
            f"{row.specification} with supply bound {row.supply_bound:g}."
        )
    if unmixed := list(
        dict.fromkeys(_where(get("convergence"), "not rhat <= 1.05").get("parameter", []))
    ):
        findings.append(
            f"The chains disagree (R-hat over 1.05) or are stuck on: "
            f"{spelled_out(', '.join(unmixed))}."
        )
    history, density = (
        _where(get("history"), "shock != 'first months and seasons'"),
        (Layer("line", "density"),),
    )
    percentiles = {
        "elasticity": "Elasticity in",
        "seed": "Seed",
        "q16": "16th",
        "q50": "Median",
        "q84": "84th",
        "draws": "Draws",
    }
    checks = {
        "parameter": "Parameter",
        "rhat": "R-hat",
        "ess_bulk": "ESS",
        "geweke_z": "Geweke's z",
        "psrf": "PSRF",
    }
    return Section(
        "What drove the price",
        [
            Chart(
                "structural_history",
                "Each shock's cumulative effect",
                "Above zero, that kind of shock was holding the variable up.",
                history,
                (*_CASE, "variable"),
                "month",
                _BAND,
                "month",
                "100 log points, or million barrels",
                facet="shock",
                reference=0,
            ),
            Chart(
                "structural_episodes",
                "Episodes",
                "How much each kind of shock moved the real price over the episode.",
                get("episodes"),
                _CASE,
                "shock",
                _RANGE,
                y_label="100 log points",
                facet="episode",
                reference=0,
            ),
            Chart(
                "structural_episode_paths",
                "Within each episode",
                "How far each kind of shock had moved the price and inventories since its start.",
                get("episode_paths"),
                (*_CASE, "episode"),
                "month",
                (Layer("line", "q50"),),
                "month",
                "100 log points, or million barrels",
                "shock",
                "variable",
                reference=0,
            ),
            Chart(
                "structural_responses",
                "Responses to a typical shock",
                "Each shock is one standard deviation; a supply shock is a disruption.",
                _joined(get("responses"), "panel", "variable", "; shock: ", "shock"),
                _CASE,
                "months",
                (*_BAND, _BASELINE) if "accept_reject" in get("responses") else _BAND,
                "months after",
                "%, or million barrels",
                facet="panel",
                reference=0,
            ),
            Chart(
                "structural_variance",
                "Shares of the forecast error variance",
                "Which shocks account for surprises at each horizon (medians).",
                get("variance"),
                _CASE,
                "months",
                (Layer("line", "q50"),),
                "months ahead",
                "share",
                "shock",
                "variable",
            ),
            Chart(
                "elasticities",
                "Price elasticities of demand",
                "The elasticity in use nets out oil that goes into storage.",
                elasticities,
                _CASE,
                headings=percentiles,
            ),
            Chart(
                "structural_densities",
                "Priors against posteriors",
                "Where the two coincide, the data have said little.",
                get("densities"),
                _CASE,
                "value",
                density,
                "value",
                "density",
                "distribution",
                "parameter",
            ),
            Chart(
                "structural_geweke",
                "Do the chains drift?",
                "A z beyond 2 either way says that a chain's start and end differ.",
                get("convergence"),
                _CASE,
                "parameter",
                (Layer("points", "geweke_z"),),
                "parameter",
                "Geweke's z, worst chain",
                reference=0,
            ),
            Chart(
                "structural_convergence",
                "Convergence across seeds",
                "R-hat should be under 1.05.",
                get("convergence"),
                _CASE,
                headings=checks,
            ),
        ],
        findings,
    )


def scenario_chart(table: pd.DataFrame, unit: str) -> Chart:
    fans = table[table["case"] != "effect_percent"]
    return Chart(
        "scenario",
        "The price with and without the stated shocks",
        "Both fans share all other shocks.",
        fans,
        (),
        "month",
        fan("q50")[1:],
        "month",
        unit,
        "case",
    )


def _by_part(components: pd.DataFrame, *keys: str) -> pd.DataFrame:
    if components.empty:
        return components
    parts = [name for name in ("observed", "level", "seasonal", "error") if name in components]
    long = components.melt([*keys, "month", "series"], parts, "part")
    return _joined(long, "panel", "series", ": ", "part")


def regime_section(tables: Tables) -> Section:
    def get(name: str) -> pd.DataFrame:
        return _joined(tables.get(f"study_{name}", pd.DataFrame()), "fit", "model", ": ", "columns")

    components, regimes, fits = get("components"), get("regimes"), get("fits")
    chances = (
        regimes.melt(["fit", "month"], ["filtered", "smoothed"], "estimate")
        if len(regimes)
        else regimes
    )
    scores = components.dropna(subset="score") if "score" in components else pd.DataFrame()
    overview = {
        "fit": "Fit",
        "sample": "Sample",
        "loglik_per_obs": "Log likelihood",
        "aic": "AIC",
        "bic": "BIC",
        "hqc": "HQC",
        "starts_at_best": "Starts that reached it",
    }
    shocks = get("all_shocks").assign(lower=lambda rows: -rows.get("threshold", 0))
    trend: tuple[Layer, ...] = (_NINETY, Layer("line", "trend", label="quadratic trend", ink=True))
    trend = trend if "trend" in get("invertibility") else trend[:0]
    edges = (
        Layer("line", "threshold", label="threshold", ink=True),
        Layer("line", "lower", ink=True),
    )
    return Section(
        "Regimes and breaks",
        [
            Chart(
                "study_fits",
                "The fitted models",
                "Figures are per month; on the same series, lower criteria are better.",
                fits,
                headings=overview,
            ),
            Chart(
                "study_regimes",
                "Chance of the volatile regime",
                "Filtered uses data up to each month, and smoothed all of them.",
                chances,
                _FIT,
                "month",
                (Layer("line", "value"),),
                "month",
                "probability",
                "estimate",
            ),
            Chart(
                "study_components",
                "Level, season and error",
                "With the constant, the three parts add up to what was observed.",
                _by_part(components, "fit"),
                _FIT,
                "month",
                (Layer("line", "value"),),
                "month",
                "units of the series",
                facet="panel",
            ),
            Chart(
                "study_regime_components",
                "The same in each regime",
                "What the filter makes of each month, were it in that regime.",
                _by_part(get("regime_components"), "fit", "regime"),
                (*_FIT, "regime"),
                "month",
                (Layer("line", "value"),),
                "month",
                "units of the series",
                facet="panel",
            ),
            Chart(
                "study_scores",
                "How errors move the level",
                "Scores bend back towards zero, so an outlier moves the level little.",
                scores,
                _FIT,
                "error",
                (Layer("points", "score"),),
                "error",
                "score",
                facet="series",
                reference=0,
            ),
            Chart(
                "study_invertibility",
                "Invertibility month by month",
                "Below 1 on average, the shocks can be recovered from the data.",
                get("invertibility"),
                (*_FIT, "regime"),
                "month",
                (*trend, Layer("line", "modulus", label="each month")),
                "month",
                "largest eigenvalue modulus",
                reference=1,
            ),
            Chart(
                "study_responses",
                "Responses of the level",
                "To a shock of one standard deviation, ordered as the series are.",
                _joined(get("responses"), "panel", "series", "; shock: ", "shock"),
                (*_FIT, "regime"),
                "months",
                (_NINETY, Layer("line", "response", label="estimate")),
                "months after",
                "units of the series",
                facet="panel",
                reference=0,
            ),
            Chart(
                "study_shocks",
                "Shocks against the threshold",
                "A shock beyond the lines lets the slope break.",
                shocks,
                _FIT,
                "month",
                (Layer("line", "shock", label="shock"), *edges),
                "month",
                "units of the series",
            ),
            Chart(
                "study_slopes",
                "The slope that may break",
                "A level line means that large shocks did not change the relation.",
                get("slopes"),
                (*_FIT, "estimate"),
                "month",
                (_NINETY, Layer("line", "slope", label="slope")),
                "month",
                "slope",
                reference=0,
            ),
        ],
        [
            f"The {fit_words(row.fit)}. {row.warnings}"
            for row in fits.itertuples()
            if isinstance(row.warnings, str) and row.warnings
        ],
    )
