"""Commands on the structural VAR.

The numerical modules are imported inside the functions, so that `--help` starts quickly.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option, Typer

from oilcast.cli import options

if TYPE_CHECKING:
    from oilcast.config.run import Config
    from oilcast.plan.plan import Plan
    from oilcast.structural.conditions import Condition

app = Typer()
Vintage = Annotated[str | None, Option(metavar="YYYY-MM", help="By default, the newest.")]
Sample = Annotated[
    str | None, Option(metavar="FROM:TO", help="The newest release over these months instead.")
]
Specification = Annotated[
    str | None, Option(metavar="I|II", help="II has an uncertain bound on the elasticity in use.")
]
SupplyBound = Annotated[float | None, Option(metavar="X", help="The highest supply elasticity.")]

# The terminal shows a part of each table, and the files hold all of it.
_PRINTED_ELASTICITY_COLUMNS = [
    "specification",
    "supply_bound",
    "seed",
    "elasticity",
    "q16",
    "q50",
    "q84",
]
_PRINTED_HORIZONS = [1, 3, 6, 9, 12, 24]


def _structural_config(
    file: Path | None,
    settings: list[str] | None,
    *,
    data: Path | None,
    out: Path | None,
    vintage: str | None,
    sample: str | None,
    specification: str | None,
    supply_bound: float | None,
) -> "Config":
    """Build the config of a run that fits only the structural VAR.

    The config `file` is overridden by the `--set` `settings`, and both by any flag that is given.
    """
    flags: dict[str, Any] = {
        "data": data,
        "out": out,
        "structural.vintage": vintage,
        "structural.sample": sample,
    }
    if specification is not None:
        flags["structural.specifications"] = [specification]
    if supply_bound is not None:
        flags["structural.supply_bounds"] = [supply_bound]
    config = options.configure(file, settings, **flags)
    # Whoever asks for this study by name wants the newest vintage, and not a scheduled one.
    return config.model_copy(update={"models": [], "studies": ["structural"], "studies_every": 1})


def _run_chains(config: "Config", *, cores: int | None) -> "Plan":
    """Fit the chains that the output folder lacks, write their tables, and return the plan."""
    from oilcast.plan.planner import make_plan
    from oilcast.run import bridge

    plan = make_plan(config)
    bridge.run_workflow(plan, cores=options.core_count(cores))
    return plan


def _report_estimates(plan: "Plan") -> None:
    """Save the figures of a finished structural run, and print its elasticities and findings."""
    from oilcast.report.figures import save_figures
    from oilcast.report.results import read_tables
    from oilcast.report.structural_section import structural_section
    from oilcast.store import layout

    out = plan.config.out
    tables = read_tables(out)
    section = structural_section(tables)
    save_figures(out / layout.FIGURES, section.drawn, selection={}, footnote=plan.study_label)
    elasticities = tables["elasticities"][_PRINTED_ELASTICITY_COLUMNS]
    print(elasticities.round(4).to_string(index=False))
    for finding in section.findings:
        print(finding)
    print(f"Data: {plan.study_label}. Tables and figures: {out}")


def _report_scenario(
    plan: "Plan", conditions: list["Condition"], *, description: str, restore: bool
) -> None:
    """Simulate a scenario on a finished structural run, and save and print its table and figure.

    It uses the run's first specification and supply bound. Prices are in dollars of the sample's
    last month if the data have a CPI. `description` goes in the table's column `shocks`.
    """
    import numpy as np

    from oilcast.report.figures import save_figures
    from oilcast.report.structural_section import scenario_chart
    from oilcast.stages.studies import structural_results
    from oilcast.store import layout
    from oilcast.store.tables import write_tables
    from oilcast.structural.chains import pool_draws
    from oilcast.structural.scenario import scenario_table

    out = plan.config.out
    label = plan.study_label
    task, design, chains = next(structural_results(out, plan))
    vintage = plan.archive.vintage(design.months[-1])
    if "cpi" in vintage:
        cpi = vintage["cpi"][-1]
        unit = f"RAC, {vintage.month} dollars a barrel"
    else:
        cpi = 1.0
        unit = "real RAC"

    rng = np.random.default_rng(plan.config.seeds[0])
    table = scenario_table(pool_draws(design, chains), conditions, rng, cpi=cpi, restore=restore)
    write_tables(
        out / layout.TABLES, {"scenario": table.assign(shocks=description)}, data_label=label
    )
    save_figures(
        out / layout.FIGURES, [scenario_chart(table, unit=unit)], selection={}, footnote=label
    )

    printed_rows = table[table["horizon"].isin(_PRINTED_HORIZONS)]
    print(f"{unit}; specification {task.specification}, supply bound {task.supply_bound:g}")
    print(printed_rows.round(2).to_string(index=False))
    print(f"Data: {label}. Table and figure: {out}")


@app.command()
def structural(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    vintage: Vintage = None,
    sample: Sample = None,
    specification: Specification = None,
    supply_bound: SupplyBound = None,
    settings: options.Settings = None,
) -> None:
    """Explain the price by supply and demand shocks.

    Example: oilcast structural --data my-data --vintage 2016-11 --specification II
    """
    run_config = _structural_config(
        config,
        settings,
        data=data,
        out=out,
        vintage=vintage,
        sample=sample,
        specification=specification,
        supply_bound=supply_bound,
    )
    plan = _run_chains(run_config, cores=cores)
    _report_estimates(plan)


@app.command()
def scenario(
    shock: Annotated[
        list[str], Option(help="SHOCK:VARIABLE=CHANGE:MONTHS, or SHOCK:DEVIATIONS:MONTHS.")
    ],
    restore: Annotated[bool, Option(help="Bring a held variable back the month after.")] = True,
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    vintage: Vintage = None,
    sample: Sample = None,
    specification: Specification = None,
    supply_bound: SupplyBound = None,
    settings: options.Settings = None,
) -> None:
    """The price fan under stated shocks, beside the baseline.

    Example, supply 5% down for six months: oilcast scenario --shock flow_supply:production=-5%:6
    """
    from oilcast.structural.conditions import parse_conditions

    run_config = _structural_config(
        config,
        settings,
        data=data,
        out=out,
        vintage=vintage,
        sample=sample,
        specification=specification,
        supply_bound=supply_bound,
    )
    # A mistake in --shock should be reported before the slow fit.
    conditions = parse_conditions(shock, shocks=list(run_config.structural.impact))
    plan = _run_chains(run_config, cores=cores)
    _report_scenario(plan, conditions, description=" ".join(shock), restore=restore)
