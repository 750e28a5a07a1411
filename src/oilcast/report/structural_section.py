"""The section on the structural VAR, and the chart of a scenario."""

from collections.abc import Mapping

import pandas as pd

from oilcast.evaluate.convergence import RHAT_LIMIT
from oilcast.report.chart import (
    CREDIBLE_INTERVAL_68,
    POSTERIOR_MEDIAN,
    PREDICTION_INTERVAL_68,
    Chart,
    Layer,
    Section,
)
from oilcast.report.driver_charts import drivers_table
from oilcast.report.labels import DETERMINISTIC_PART
from oilcast.report.names import spell_out_names
from oilcast.report.study_vintage import vintage_findings

_BY_SPECIFICATION = ("specification", "supply_bound")
_DEMAND_ELASTICITIES = {"use": "demand in use", "production": "demand in production"}
_PRICE_RISE_PERCENT = 10  # the example by which a finding explains an elasticity


def structural_section(tables: Mapping[str, pd.DataFrame]) -> Section:
    """Build the section on the structural VAR from a run's tables, by name.

    A table that is absent gives a chart with no rows, which the page leaves out.
    """
    absent = pd.DataFrame()
    elasticities = tables.get("elasticities", absent)
    convergence = tables.get("structural_convergence", absent)
    drivers = tables.get("drivers", absent)
    rolling = tables.get("elasticities_rolling", absent)
    charts = [
        drivers_table(drivers),
        _historical_decomposition_chart(tables.get("structural_history", absent)),
        _episodes_chart(tables.get("structural_episodes", absent)),
        _episode_paths_chart(tables.get("structural_episode_paths", absent)),
        _impulse_responses_chart(tables.get("structural_responses", absent)),
        _variance_decomposition_chart(tables.get("structural_variance", absent)),
        _volatility_chart(tables.get("structural_volatility", absent)),
        _elasticities_table(elasticities),
        _rolling_elasticities_chart(rolling),
        _priors_and_posteriors_chart(tables.get("structural_densities", absent)),
        _geweke_chart(convergence),
        _convergence_table(convergence),
    ]
    findings = [
        *vintage_findings(elasticities),
        *_newer_data_findings(drivers),
        *_elasticity_findings(elasticities),
        *_window_findings(rolling),
        *_convergence_findings(convergence),
    ]
    return Section("Supply and demand shocks", charts=charts, findings=findings)


def _newer_data_findings(drivers: pd.DataFrame) -> list[str]:
    """Say so if the split in dollars is of newer data than the estimates are from."""
    if drivers.empty or (drivers["vintage"] == drivers["fitted_vintage"]).all():
        return []
    return [f"The split by cause applies them to the vintage {drivers['vintage'].iloc[0]}."]


def _window_findings(rolling: pd.DataFrame) -> list[str]:
    """Name the rolling windows that have no estimate, and those whose chains did not converge."""
    if rolling.empty:
        return []
    has_failed = rolling["note"].notna()
    has_converged = rolling["rhat"] <= RHAT_LIMIT
    faults = {
        "The restrictions could not be met": has_failed,
        f"The chains disagree (R-hat over {RHAT_LIMIT})": ~has_failed & ~has_converged,
    }
    return [
        f"{fault} in the windows that end in {', '.join(rolling.loc[rows, 'end'].unique())}."
        for fault, rows in faults.items()
        if rows.any()
    ]


def _elasticity_findings(elasticities: pd.DataFrame) -> list[str]:
    """State the price elasticity of oil use in each specification, from the lowest seed's draws."""
    if elasticities.empty:
        return []
    is_in_use = elasticities["elasticity"] == "use"
    is_first_seed = elasticities["seed"] == elasticities["seed"].min()
    findings = []
    for row in elasticities[is_in_use & is_first_seed].itertuples():
        # The elasticity is negative, so its upper quantile gives the smaller cut in use.
        median_cut = -_PRICE_RISE_PERCENT * row.q50
        smaller_cut = -_PRICE_RISE_PERCENT * row.q84
        larger_cut = -_PRICE_RISE_PERCENT * row.q16
        findings.append(
            f"Over {row.sample.replace(':', ' to ')}, a {_PRICE_RISE_PERCENT}% rise in the price "
            f"cut oil use within the month by {median_cut:.1f}% (68% credible interval "
            f"{smaller_cut:.1f}% to {larger_cut:.1f}%), in specification {row.specification} "
            f"with supply bound {row.supply_bound:g}."
        )
    return findings


def _convergence_findings(convergence: pd.DataFrame) -> list[str]:
    """One sentence that names the parameters whose chains did not converge, or none if all did."""
    if convergence.empty:
        return []
    has_converged = convergence["rhat"] <= RHAT_LIMIT  # A stuck chain's R-hat is NaN, and fails.
    parameters = convergence.loc[~has_converged, "parameter"].unique()
    if not len(parameters):
        return []
    named = spell_out_names(", ".join(parameters))
    return [f"The chains disagree (R-hat over {RHAT_LIMIT}) or are stuck on: {named}."]


def _historical_decomposition_chart(history: pd.DataFrame) -> Chart:
    if len(history):
        history = history[history["shock"] != DETERMINISTIC_PART]
    return Chart(
        "structural_history",
        title="Each shock's cumulative effect",
        caption="Above zero, that kind of shock was holding the variable up.",
        data=history,
        select=(*_BY_SPECIFICATION, "variable"),
        x="month",
        layers=(CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN),
        x_label="month",
        y_label="100 log points, or million barrels",
        facet="shock",
        reference=0,
    )


def _episodes_chart(episodes: pd.DataFrame) -> Chart:
    return Chart(
        "structural_episodes",
        title="Episodes",
        caption="How much each kind of shock moved the real price over the episode.",
        data=episodes,
        select=_BY_SPECIFICATION,
        x="shock",
        layers=(CREDIBLE_INTERVAL_68, Layer("points", "q50", label="median")),
        y_label="100 log points",
        facet="episode",
        reference=0,
    )


def _episode_paths_chart(episode_paths: pd.DataFrame) -> Chart:
    return Chart(
        "structural_episode_paths",
        title="Within each episode",
        caption="How far each kind of shock had moved the price and inventories since its start.",
        data=episode_paths,
        select=(*_BY_SPECIFICATION, "episode"),
        x="month",
        layers=(Layer("line", "q50"),),
        x_label="month",
        y_label="100 log points, or million barrels",
        colour="shock",
        facet="variable",
        reference=0,
    )


def _impulse_responses_chart(responses: pd.DataFrame) -> Chart:
    """A panel for each variable and shock, with Kilian and Murphy's estimate if the run has it."""
    if len(responses):
        responses = responses.assign(panel=responses["variable"] + "; shock: " + responses["shock"])
    layers = [CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN]
    if "accept_reject" in responses:
        layers.append(Layer("line", "accept_reject", label="Kilian and Murphy's method", ink=True))
    return Chart(
        "structural_responses",
        title="Responses to a typical shock",
        caption="Each shock is one standard deviation; a supply shock is a disruption.",
        data=responses,
        select=_BY_SPECIFICATION,
        x="months",
        layers=tuple(layers),
        x_label="months after",
        y_label="%, or million barrels",
        facet="panel",
        reference=0,
    )


def _variance_decomposition_chart(shares: pd.DataFrame) -> Chart:
    return Chart(
        "structural_variance",
        title="Shares of the forecast error variance",
        caption="Which shocks account for surprises at each horizon (medians).",
        data=shares,
        select=_BY_SPECIFICATION,
        x="months",
        layers=(Layer("line", "q50"),),
        x_label="months ahead",
        y_label="share",
        colour="shock",
        facet="variable",
    )


def _volatility_chart(volatility: pd.DataFrame) -> Chart:
    return Chart(
        "structural_volatility",
        title="The shocks' common volatility",
        caption="A month counts for less in the estimates, the larger its shocks were.",
        data=volatility,
        select=_BY_SPECIFICATION,
        x="month",
        layers=(CREDIBLE_INTERVAL_68, POSTERIOR_MEDIAN),
        x_label="month",
        y_label="standard deviation; overall it is 1",
        reference=1,
    )


def _rolling_elasticities_chart(rolling: pd.DataFrame) -> Chart:
    """A panel for each elasticity, with its posterior in each window in front of its prior."""
    if len(rolling):
        rolling = rolling.dropna(subset="elasticity")
        names = rolling["elasticity"].replace(_DEMAND_ELASTICITIES)
        rolling = rolling.assign(month=rolling["end"], panel=names)
    return Chart(
        "elasticities_rolling",
        title="The price elasticities over time",
        caption="Where the posterior's interval is as wide as the prior's, the data of that window "
        "say little. Neighbouring windows share most of their months.",
        data=rolling,
        select=_BY_SPECIFICATION,
        x="month",
        layers=(
            Layer("band", "prior_q16", top="prior_q84", label="prior's 68% interval", ink=True),
            CREDIBLE_INTERVAL_68,
            # Dots and not a line, so that a window without an estimate shows as a gap.
            Layer("points", "q50", label="median"),
        ),
        x_label="the window's last month",
        y_label="elasticity",
        facet="panel",
    )


def _elasticities_table(elasticities: pd.DataFrame) -> Chart:
    return Chart(
        "elasticities",
        title="Price elasticities of demand",
        caption="The elasticity in use nets out oil that goes into storage.",
        data=elasticities,
        select=_BY_SPECIFICATION,
        headings={
            "elasticity": "Elasticity in",
            "seed": "Seed",
            "q16": "16th",
            "q50": "Median",
            "q84": "84th",
            "draws": "Draws",
        },
    )


def _priors_and_posteriors_chart(densities: pd.DataFrame) -> Chart:
    return Chart(
        "structural_densities",
        title="Priors against posteriors",
        caption="Where the two coincide, the data have said little.",
        data=densities,
        select=_BY_SPECIFICATION,
        x="value",
        layers=(Layer("line", "density"),),
        x_label="value",
        y_label="density",
        colour="distribution",
        facet="parameter",
    )


def _geweke_chart(convergence: pd.DataFrame) -> Chart:
    return Chart(
        "structural_geweke",
        title="Do the chains drift?",
        caption="A z beyond 2 either way says that a chain's start and end differ.",
        data=convergence,
        select=_BY_SPECIFICATION,
        x="parameter",
        layers=(Layer("points", "geweke_z"),),
        x_label="parameter",
        y_label="Geweke's z, worst chain",
        reference=0,
    )


def _convergence_table(convergence: pd.DataFrame) -> Chart:
    return Chart(
        "structural_convergence",
        title="Convergence across seeds",
        caption=f"R-hat should be under {RHAT_LIMIT}.",
        data=convergence,
        select=_BY_SPECIFICATION,
        headings={
            "parameter": "Parameter",
            "rhat": "R-hat",
            "ess_bulk": "ESS",
            "geweke_z": "Geweke's z",
            "psrf": "PSRF",
        },
    )


def scenario_chart(table: pd.DataFrame, *, unit: str) -> Chart:
    """Chart the price's median and 68% prediction interval with and without a scenario's shocks.

    `table` is the scenario's table. Its rows for the effect in percent are not prices, and are
    left out. `unit` labels the vertical axis.
    """
    return Chart(
        "scenario",
        title="The price with and without the stated shocks",
        caption="Both fans share all other shocks.",
        data=table[table["case"] != "effect_percent"],
        x="month",
        layers=(PREDICTION_INTERVAL_68, Layer("line", "q50", label="forecast")),
        x_label="month",
        y_label=unit,
        colour="case",
    )
