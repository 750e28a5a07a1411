"""The stage that makes the tables of the in-sample studies, and of the VARs' paths."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from oilcast.common.files import wait_for_files, write_text
from oilcast.models.studies import LikelihoodStudy
from oilcast.models.var_dynamics import dynamics_tables
from oilcast.plan.plan import Plan
from oilcast.plan.tasks import study_tasks
from oilcast.stages.cached_map import cached_map, fit_versions, in_this_process
from oilcast.store import layout, netcdf
from oilcast.store.tables import write_tables
from oilcast.structural.problem import Design
from oilcast.structural.tables import Chains, structural_tables
from oilcast.structural.task import StructuralChain


def structural_results(out: Path, plan: Plan) -> Iterator[tuple[StructuralChain, Design, Chains]]:
    """For each specification and supply bound: a task of it, its data, and its chains by seed."""
    tasks, groups = study_tasks(plan.config), defaultdict(list)
    for fit in plan.study_fits:
        if isinstance(task := tasks[fit.model], StructuralChain):
            groups[task.specification, task.supply_bound].append((task, fit))
    for members in groups.values():
        chains = defaultdict(list)
        for _, fit in members:
            chains[fit.seed].append(netcdf.load(out / fit.path))
        first = members[0][0]
        yield first, first.problem(plan.samples[first.name])[0], dict(chains)


def study_tables(out: Path, plan: Plan, _: str) -> dict[str, pd.DataFrame]:
    tasks, parts = study_tasks(plan.config), defaultdict(list)
    for task, design, chains in structural_results(out, plan):
        key = {"specification": task.specification, "supply_bound": task.supply_bound}
        sample = {"sample": f"{design.months[0]}:{design.months[-1]}"}
        for name, table in structural_tables(design, chains, plan.config.structural).items():
            columns = dict(table.reset_index(drop=True).items())
            parts[name].append(pd.DataFrame(key | columns | sample))
    for fit in plan.study_fits:
        if isinstance(tasks[fit.model], LikelihoodStudy):
            for name, group in netcdf.load(out / fit.path).children.items():
                parts[f"study_{name}"].append(group.to_dataset().to_pandas())
    return {name: pd.concat(found) for name, found in parts.items()}


def write_study_tables(out: Path, plan: Plan, listing: Path) -> None:
    wait_for_files(out / fit.path for fit in plan.path_fits.values())
    inputs = {"all": (fit_versions(out, plan.study_fits), plan.config.structural.model_dump())}
    tables = dict(cached_map(out, study_tables, inputs, in_this_process(out, plan)))["all"]
    if tables:  # A run without studies leaves an earlier one's tables alone.
        for pattern in ("elasticities*.csv", "structural_*.csv", "study_*.csv"):
            for stale in (out / layout.TABLES).glob(pattern):
                stale.unlink()
    write_tables(out / layout.TABLES, tables, plan.study_label)
    by_model = [dynamics_tables(n, netcdf.load(out / f.path)) for n, f in plan.path_fits.items()]
    paths = {name: pd.concat([t[name] for t in by_model]) for name in next(iter(by_model), ())}
    write_tables(out / layout.TABLES, paths, f"in sample; {plan.provenance.label}")
    write_text(listing, "".join(f"{name}\n" for name in tables | paths))
