"""The stage that tabulates the in-sample studies, and the VARs' paths over time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import xarray as xr

from oilcast.common.files import remove, wait_for_files, write_text
from oilcast.common.months import Month
from oilcast.models.studies import LikelihoodStudy
from oilcast.models.var_dynamics import dynamics_tables
from oilcast.models.var_forms import intercept_and_lag_labels
from oilcast.plan.fits import Fit
from oilcast.plan.plan import Plan
from oilcast.plan.study_data import StudyData
from oilcast.plan.tasks import study_tasks
from oilcast.stages.cached_map import cached_map, fit_versions, in_this_process
from oilcast.stages.drivers import current_tables
from oilcast.stages.structural_posterior import apply_to_newest_data
from oilcast.store import layout, netcdf
from oilcast.store.tables import write_tables
from oilcast.structural.chains import Chains
from oilcast.structural.design import Design
from oilcast.structural.rolling import WindowChain, window_table
from oilcast.structural.tables import structural_tables
from oilcast.structural.task import StructuralChain

_STUDY_TABLE_PATTERNS = (
    *("elasticities*.csv", "structural_*.csv", "study_*.csv"),
    *("drivers.csv", "scenarios.csv"),
)


class StructuralResult(NamedTuple):
    """The stored fits of the structural VAR for one specification, supply bound and sample."""

    task: StructuralChain  # the first of its chains, which all share their settings
    last_month: Month  # of the data that it was fitted to
    chains: Chains  # the loaded fits, by seed


def _load_chains(out: Path, fits: Sequence[Fit]) -> Chains:
    chains = defaultdict(list)
    for fit in fits:
        chains[fit.seed].append(netcdf.load(out / fit.path))
    return dict(chains)


def structural_results(
    out: Path, plan: Plan, *, kind: type[StructuralChain]
) -> Iterator[StructuralResult]:
    """Load the plan's fits of one `kind`, by specification, supply bound and last month."""
    tasks = study_tasks(plan.config)
    first_tasks: dict[tuple[str, float, Month], StructuralChain] = {}
    groups = defaultdict(list)
    for fit in plan.study_fits:
        task = tasks[fit.model]
        if isinstance(task, StructuralChain) and type(task) is kind:
            key = (task.specification, task.supply_bound, fit.month)
            first_tasks.setdefault(key, task)
            groups[key].append(fit)
    for key, fits in groups.items():
        yield StructuralResult(first_tasks[key], fits[0].month, _load_chains(out, fits))


def _with_model_columns(table: pd.DataFrame, task: StructuralChain, **last: str) -> pd.DataFrame:
    """Put the specification and supply bound before a table's columns, and `last` after them."""
    first = {"specification": task.specification, "supply_bound": task.supply_bound}
    return pd.DataFrame(first | dict(table.reset_index(drop=True).items()) | last)


def _current_tables(out: Path, plan: Plan) -> dict[str, pd.DataFrame]:
    """The drivers and ready scenarios of the first structural VAR, on the run's newest data."""
    result = next(structural_results(out, plan, kind=StructuralChain), None)
    if result is None:
        return {}
    task, _, chains = result
    fitted = StudyData(plan.samples[task.name], plan.study_vintages[task.name])
    posterior = apply_to_newest_data(
        task, chains, fitted, archive=plan.archive, month=plan.months[-1]
    )
    return current_tables(posterior, plan.archive, plan.config)


def study_tables(out: Path, plan: Plan, _label: str) -> dict[str, pd.DataFrame]:
    """Return the tables of the plan's structural VARs and maximum-likelihood studies, by name.

    Each has the column `vintage`, for the data that its rows are from. The last argument is the
    label that `cached_map` passes, and is not used.
    """
    parts = defaultdict(list)
    settings = plan.config.structural
    for task, _, chains in structural_results(out, plan, kind=StructuralChain):
        design = Design.from_vintage(plan.samples[task.name], settings)
        sample = f"{design.months[0]}:{design.months[-1]}"
        vintage = str(plan.study_vintages[task.name])
        for name, table in structural_tables(design, chains, settings).items():
            parts[name].append(_with_model_columns(table, task, sample=sample, vintage=vintage))
    for task, last_month, chains in structural_results(out, plan, kind=WindowChain):
        table = window_table(chains, settings, last_month=last_month)
        vintage = str(plan.study_vintages[task.name])
        parts["elasticities_rolling"].append(_with_model_columns(table, task, vintage=vintage))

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
    # These two follow the newest vintage, and so change while the fits stay as they are.
    studies = results["all"] | _current_tables(out, plan)
    if studies:
        for pattern in _STUDY_TABLE_PATTERNS:
            for outdated in folder.glob(pattern):
                remove(outdated)
    write_tables(folder, studies, data_label=plan.study_label)

    dynamics = _var_dynamics_tables(out, plan)
    write_tables(folder, dynamics, data_label=f"in sample; {plan.provenance.label}")
    write_text(listing, "".join(f"{name}\n" for name in studies | dynamics))
