"""The stage that tabulates the in-sample studies, and the VARs' paths over time."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import xarray as xr

from oilcast.common.files import remove, wait_for_files, write_text
from oilcast.models.studies import LikelihoodStudy
from oilcast.models.var_dynamics import dynamics_tables
from oilcast.models.var_forms import intercept_and_lag_labels
from oilcast.plan.plan import Plan
from oilcast.plan.tasks import study_tasks
from oilcast.stages.cached_map import cached_map, fit_versions, in_this_process
from oilcast.store import layout, netcdf
from oilcast.store.tables import write_tables
from oilcast.structural.chains import Chains
from oilcast.structural.design import Design
from oilcast.structural.tables import structural_tables
from oilcast.structural.task import StructuralChain

_STUDY_TABLE_PATTERNS = ("elasticities*.csv", "structural_*.csv", "study_*.csv")


class StructuralResult(NamedTuple):
    """The stored fits of the structural VAR for one specification and supply bound."""

    task: StructuralChain  # the first of its chains, which all share their settings
    design: Design  # the data that it was fitted to
    chains: Chains  # the loaded fits, by seed


def structural_results(out: Path, plan: Plan) -> Iterator[StructuralResult]:
    """Load the plan's structural VAR fits, and yield them by specification and supply bound."""
    tasks = study_tasks(plan.config)
    groups = defaultdict(list)
    for fit in plan.study_fits:
        task = tasks[fit.model]
        if isinstance(task, StructuralChain):
            groups[task.specification, task.supply_bound].append((task, fit))
    for tasks_and_fits in groups.values():
        chains_by_seed = defaultdict(list)
        for _, fit in tasks_and_fits:
            chains_by_seed[fit.seed].append(netcdf.load(out / fit.path))
        first_task, _ = tasks_and_fits[0]
        design = first_task.problem(plan.samples[first_task.name]).design
        yield StructuralResult(first_task, design, dict(chains_by_seed))


def study_tables(out: Path, plan: Plan, _label: str) -> dict[str, pd.DataFrame]:
    """Return the tables of the plan's structural VARs and maximum-likelihood studies, by name.

    Each has the column `vintage`, for the data that its rows are from. The last argument is the
    label that `cached_map` passes, and is not used.
    """
    parts = defaultdict(list)
    for task, design, chains in structural_results(out, plan):
        key = {"specification": task.specification, "supply_bound": task.supply_bound}
        data = {
            "sample": f"{design.months[0]}:{design.months[-1]}",
            "vintage": str(plan.study_vintages[task.name]),
        }
        for name, table in structural_tables(design, chains, plan.config.structural).items():
            columns = dict(table.reset_index(drop=True).items())
            parts[name].append(pd.DataFrame(key | columns | data))

    tasks = study_tasks(plan.config)
    for fit in plan.study_fits:
        if isinstance(tasks[fit.model], LikelihoodStudy):
            # Such a fit stores each of its tables as a NetCDF group.
            for name, group in netcdf.load(out / fit.path).children.items():
                table = group.to_dataset().to_pandas()
                vintage = str(plan.study_vintages[fit.model])
                parts[f"study_{name}"].append(table.assign(vintage=vintage))
    return {name: pd.concat(frames) for name, frames in parts.items()}


def _without_repeated_constants(paths: pd.DataFrame, tree: xr.DataTree) -> pd.DataFrame:
    """If a VAR's coefficients are constant, keep those on later lags for the last month only.

    `paths` is the table made from `tree`. The report draws none of the rows that are dropped, which
    only repeat the last month's values and are nine tenths of a 12-lag VAR's.
    """
    names = list(tree["responses"].coords["series"].values)
    drawn_terms = [*intercept_and_lag_labels(names, 1), "volatility"]
    drawn_quantities = [f"{name}: {term}" for name in names for term in drawn_terms]
    later_lags = tree["paths"].to_dataset().drop_sel(quantity=drawn_quantities, errors="ignore")
    last_month = later_lags.isel(month=-1)
    if not (later_lags == last_month).to_dataarray().all():
        return paths
    is_last_month = paths["month"] == last_month["month"].item()
    return paths[paths["quantity"].isin(drawn_quantities) | is_last_month]


def _var_dynamics_tables(out: Path, plan: Plan) -> dict[str, pd.DataFrame]:
    """Return the tables of the VARs' parameter paths and impulse responses, all VARs together."""
    parts = defaultdict(list)
    for model, fit in plan.path_fits.items():
        tree = netcdf.load(out / fit.path)
        tables = dynamics_tables(model, tree)
        if plan.config.paths.lags is None:
            tables["paths"] = _without_repeated_constants(tables["paths"], tree)
        for name, table in tables.items():
            parts[name].append(table)
    return {name: pd.concat(frames) for name, frames in parts.items()}


def write_study_tables(out: Path, plan: Plan, listing: Path) -> None:
    """Write the tables of the in-sample studies and of the VARs' dynamics.

    Which tables there are depends on the plan, so their names go to the file `listing`. New study
    tables replace all earlier ones, but a run without studies leaves those alone.
    """
    folder = out / layout.TABLES
    wait_for_files(out / fit.path for fit in plan.path_fits.values())
    # All the studies together are one cached result.
    fits = fit_versions(out, plan.study_fits)
    inputs = {"all": (fits, plan.study_vintages, plan.config.structural.model_dump())}
    results = dict(cached_map(out, study_tables, inputs, in_this_process(out, plan)))
    studies = results["all"]
    if studies:
        for pattern in _STUDY_TABLE_PATTERNS:
            for outdated in folder.glob(pattern):
                remove(outdated)
    write_tables(folder, studies, data_label=plan.study_label)

    dynamics = _var_dynamics_tables(out, plan)
    write_tables(folder, dynamics, data_label=f"in sample; {plan.provenance.label}")
    write_text(listing, "".join(f"{name}\n" for name in studies | dynamics))
