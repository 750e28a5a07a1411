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
    studies = ["structural", "rolling"] if "rolling" in config.studies else ["structural"]
    return config.model_copy(update={"models": [], "studies": studies})


def _run_chains(config: "Config", *, cores: int | None) -> "Plan":
    """Fit the chains that the output folder lacks, write their tables, and return the plan."""
    from oilcast.plan.planner import make_plan
    from oilcast.run import bridge

    # Whoever asks for this study by name wants the newest vintage, and not a scheduled one.
    plan = make_plan(config.model_copy(update={"studies_every": 1}))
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


def _report_scenario(plan: "Plan", shocks: list[str], *, restore: bool) -> None:
    """Simulate a scenario on the stored structural VAR, and save and print its table and figure.

    It uses the first specification and supply bound. Prices are in dollars of the sample's last
    month if the data have a CPI.
    """
    import numpy as np

    from oilcast.config.targets import USUAL_HORIZONS
    from oilcast.report.figures import save_figures
    from oilcast.report.structural_section import scenario_chart
    from oilcast.stages.structural_posterior import load_or_estimate
    from oilcast.store import layout
    from oilcast.store.tables import write_tables
    from oilcast.structural.conditions import describe_volumes, parse_conditions
    from oilcast.structural.scenario import price_effect, scenario_table

    out = plan.config.out
    label = plan.study_label
    posterior = load_or_estimate(
        plan.archive, plan.config, month=plan.folder.last_month, tell=options.tell
    )
    vintage = plan.archive.vintage(posterior.sample.month)
    if "cpi" in vintage:
        cpi = vintage["cpi"][-1]
        unit = f"RAC, {vintage.month} dollars a barrel"
    else:
        cpi = 1.0
        unit = "real RAC"

    names = posterior.shock_names
    conditions = parse_conditions(shocks, names, production=posterior.production)
    effect = price_effect(
        posterior.draws, conditions, months=USUAL_HORIZONS, shock_names=names, restore=restore
    )
    rng = np.random.default_rng(plan.config.seeds[0])
    table = scenario_table(posterior.draws, effect.log_changes, rng, cpi=cpi)
    write_tables(
        out / layout.TABLES, {"scenario": table.assign(shocks=" ".join(shocks))}, data_label=label
    )
    save_figures(
        out / layout.FIGURES, [scenario_chart(table, unit=unit)], selection={}, footnote=label
    )

    task = posterior.task
    printed_rows = table[table["horizon"].isin(_PRINTED_HORIZONS)]
    print(f"{unit}; specification {task.specification}, supply bound {task.supply_bound:g}")
    print(printed_rows.round(2).to_string(index=False))
    volumes = describe_volumes(conditions, production=posterior.production)
    print(*volumes, *effect.cautions, posterior.describe(), sep="\n")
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
    shock: Annotated[list[str], Option(help=options.SHOCK_HELP)],
    restore: options.Restore = True,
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
    """Show the structural VAR's own forecast of real RAC with and without stated shocks.

    For the headline forecast in today's dollars, use `oilcast forecast --shock`.

    Example, supply 5% down for six months: oilcast scenario --shock flow_supply:production=-5%:6
    """
    from oilcast.plan.planner import make_plan
    from oilcast.stages.structural_posterior import is_stored
    from oilcast.structural.conditions import check_conditions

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
    check_conditions(shock, list(run_config.structural.impact))
    plan = make_plan(run_config)
    if not is_stored(plan.archive, plan.config, month=plan.folder.last_month):
        _run_chains(run_config, cores=cores)
    _report_scenario(plan, shock, restore=restore)
