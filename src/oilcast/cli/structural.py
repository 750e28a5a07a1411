"""Commands on the structural VAR."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from oilcast.cli import options

if TYPE_CHECKING:
    from oilcast.config.run import Config

app = Typer()
Vintage = Annotated[str | None, Option(metavar="YYYY-MM", help="By default, the newest.")]
Sample = Annotated[
    str | None, Option(metavar="FROM:TO", help="The newest release over these months instead.")
]
Specification = Annotated[
    str | None, Option(metavar="I|II", help="II has an uncertain bound on the elasticity in use.")
]
SupplyBound = Annotated[float | None, Option(metavar="X", help="The highest supply elasticity.")]


def _configure(
    file: Path | None,
    settings: list[str] | None,
    specification: str | None,
    bound: float | None,
    **flags: object,
) -> "Config":
    for key in ("vintage", "sample"):
        flags[f"structural.{key}"] = flags.pop(key)
    flags["structural.specifications"] = None if specification is None else [specification]
    flags["structural.supply_bounds"] = None if bound is None else [bound]
    config = options.configure(file, settings, None, **flags)
    return config.model_copy(update={"models": [], "studies": ["structural"]})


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
    from oilcast.plan.planner import make_plan
    from oilcast.report.figures import save_figures
    from oilcast.report.results import read_tables
    from oilcast.report.study_sections import structural_section
    from oilcast.run import bridge
    from oilcast.store import layout

    flags = {"data": data, "out": out, "vintage": vintage, "sample": sample}
    checked = _configure(config, settings, specification, supply_bound, **flags)
    plan = make_plan(checked)
    bridge.run(plan, options.core_count(cores))
    tables = read_tables(plan.config.out)
    section = structural_section(tables)
    save_figures(plan.config.out / layout.FIGURES, section.drawn, {}, plan.study_label)
    shown = tables["elasticities"][
        ["specification", "supply_bound", "seed", "elasticity", "q16", "q50", "q84"]
    ]
    print(shown.round(4).to_string(index=False), *section.findings, sep="\n")
    print(f"Data: {plan.study_label}. Tables and figures: {plan.config.out}")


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
    import numpy as np

    from oilcast.plan.planner import make_plan
    from oilcast.report.figures import save_figures
    from oilcast.report.study_sections import scenario_chart
    from oilcast.run import bridge
    from oilcast.stages.studies import structural_results
    from oilcast.store import layout
    from oilcast.store.tables import write_tables
    from oilcast.structural.scenario import parse_conditions, scenario_table
    from oilcast.structural.tables import structure_of

    flags = {"data": data, "out": out, "vintage": vintage, "sample": sample}
    checked = _configure(config, settings, specification, supply_bound, **flags)
    conditions = parse_conditions(shock, list(checked.structural.impact))
    plan = make_plan(checked)
    bridge.run(plan, options.core_count(cores))
    task, design, chains = next(structural_results(plan.config.out, plan))
    known = plan.archive.vintage(design.months[-1])
    cpi, unit = 1.0, "real RAC"
    if "cpi" in known:
        cpi, unit = known["cpi"][-1], f"RAC, {known.month} dollars a barrel"
    rng = np.random.default_rng(checked.seeds[0])
    table = scenario_table(structure_of(design, chains), conditions, cpi, rng, restore=restore)
    out, label = plan.config.out, plan.study_label
    write_tables(out / layout.TABLES, {"scenario": table.assign(shocks=" ".join(shock))}, label)
    save_figures(out / layout.FIGURES, [scenario_chart(table, unit)], {}, label)
    print(f"{unit}; specification {task.specification}, supply bound {task.supply_bound:g}")
    print(table[table["horizon"].isin([1, 3, 6, 9, 12, 24])].round(2).to_string(index=False))
    print(f"Data: {label}. Table and figure: {out}")
