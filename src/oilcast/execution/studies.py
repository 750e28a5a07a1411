"""In-sample studies: their fits in the plan, and the stage that makes their tables."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from oilcast.config.run import Config
from oilcast.csv_output import write_tables
from oilcast.data.assemble import assemble_whole, fixed_sample
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage
from oilcast.errors import InputError
from oilcast.execution import layout, store
from oilcast.execution.plan import Plan
from oilcast.files import write_text
from oilcast.likelihood.fit import check_series
from oilcast.models.base import Model
from oilcast.models.registry import build_model
from oilcast.models.studies import STUDIES, LikelihoodStudy
from oilcast.months import Month
from oilcast.structural.task import StructuralChain, task_names

if TYPE_CHECKING:
    from oilcast.structural.problem import Design
    from oilcast.structural.tables import Chains


def build_task(name: str, config: Config) -> Model:
    """Whatever a fit of this name is computed by: a study, or a forecasting model."""
    if name in task_names(config):
        return StructuralChain(name, config)
    is_study = any(name in names for names in STUDIES.values())
    return LikelihoodStudy(name, config) if is_study else build_model(name, config)


def study_names(config: Config) -> list[str]:
    return [name for study in config.studies for name in (STUDIES.get(study) or task_names(config))]


def study_sample(task: Model, folder: DataFolder, newest: Month) -> Vintage:
    """Raises InputError where the data cannot support the study."""
    settings = task.config.structural
    if isinstance(task, LikelihoodStudy):
        sample = fixed_sample(folder, task.needs, None)
    elif settings.sample:
        sample = fixed_sample(folder, task.needs, settings.sample)
    else:
        assembly = assemble_whole(
            folder, settings.vintage or str(newest), task.config.real_time, task.needs
        )
        if lacking := task.lacks(assembly.vintage):
            raise InputError(assembly.why_missing(lacking))
        sample = assembly.vintage.select(task.needs)
    values = sample.matrix(*task.needs)
    check_series(pd.DataFrame(values, columns=task.needs), task.least_months(), str(folder.path))
    return sample


def structural_results(plan: Plan) -> Iterator[tuple[StructuralChain, "Design", "Chains"]]:
    """For each specification and supply bound: a task of it, its data, and its chains by seed."""
    groups: dict[str, dict[int, list]] = defaultdict(lambda: defaultdict(list))
    for fit in plan.study_fits:
        if fit.model in task_names(plan.config):
            groups[fit.model.rpartition("_")[0]][fit.seed].append(plan.config.out / fit.path)
    for name, paths in groups.items():
        task = StructuralChain(f"{name}_1", plan.config)
        chains = {seed: [store.load(path) for path in files] for seed, files in paths.items()}
        yield task, task.problem(plan.samples[task.name])[0], chains


def write_study_tables(plan: Plan) -> None:
    from oilcast.structural.tables import structural_tables

    parts, out = defaultdict(list), plan.config.out
    for task, design, chains in structural_results(plan):
        key = {"specification": task.specification, "supply_bound": task.supply_bound}
        sample = {"sample": f"{design.months[0]}:{design.months[-1]}"}
        for name, table in structural_tables(design, chains, plan.config.structural).items():
            parts[name].append(
                pd.DataFrame(key | dict(table.reset_index(drop=True).items()) | sample)
            )
    for fit in plan.study_fits:
        for name, group in (
            store.load(out / fit.path).children.items() if fit.model.startswith("study_") else ()
        ):
            parts[f"study_{name}"].append(group.to_dataset().to_pandas())
    listing = out / layout.STUDY_TABLES
    for pattern in ("elasticities*.csv", "structural_*.csv", "study_*.csv"):
        for stale in (out / "tables").glob(pattern) if parts else ():
            stale.unlink()
    write_tables(
        out / "tables",
        {name: pd.concat(tables) for name, tables in parts.items()},
        plan.study_label,
    )
    write_text(listing, "".join(f"{name}\n" for name in parts))
