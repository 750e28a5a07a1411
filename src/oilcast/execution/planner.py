"""Which fits a config asks for. Mistakes in data or config surface here, before any starts."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from oilcast.combine.pools import build_pool
from oilcast.config.run import Config
from oilcast.data.assemble import Assembly, assemble
from oilcast.data.catalogue import MARKET_VARIABLES
from oilcast.data.folder import DataFolder
from oilcast.data.provenance import Provenance
from oilcast.data.release import RELEASES, data_files
from oilcast.data.starter import starter_folder
from oilcast.data.vintage import Vintage
from oilcast.errors import InputError
from oilcast.execution.compute import model_key, visible
from oilcast.execution.fits import Fit
from oilcast.execution.plan import Plan
from oilcast.execution.studies import build_task, study_names, study_sample
from oilcast.models.base import Model
from oilcast.models.registry import build_model
from oilcast.months import Month, month_range, parse_span

# Without one of these the data folder is incomplete; without any other series, a model is skipped.
_CORE_SERIES = (*MARKET_VARIABLES, "real_wti")


def open_folder(path: Path | None) -> DataFolder:
    if path is None:
        own = Path("data")
        path = own if data_files(own) or (own / RELEASES).is_dir() else starter_folder()
    return DataFolder(path)


def make_plan(config: Config, folder: DataFolder | None = None) -> Plan:
    plugins = [path.absolute() for path in config.plugins]
    config = config.model_copy(update={"out": config.out.absolute(), "plugins": plugins})
    pools = {name: pool for name in config.models if (pool := build_pool(name, config))}
    names = [name for name in config.models if name not in pools]
    names += [member for pool in pools.values() for member in pool.members if member not in names]
    models = {name: build_model(name, config) for name in names}
    folder = folder or open_folder(config.data)
    plan = Plan(
        config, folder, run_months(config, folder, list(models.values())), Provenance(folder)
    )
    distinct = {model.name: model for model in models.values()}
    missed = _add_fits(plan, distinct)
    for name, model in models.items():
        if reasons := missed.get(model.name):
            everywhere = len(reasons) == len(plan.months)
            some = "" if everywhere else f"at {len(reasons)} of {len(plan.months)} vintages; "
            plan.skipped[name] = some + reasons[-1]
        if len(reasons or ()) < len(plan.months):
            plan.models[name] = model.name
    for name, pool in pools.items():
        if any(member in plan.models for member in pool.members):
            plan.pools[name] = pool
        else:
            plan.skipped[name] = "none of its members can run"
    _add_studies(plan)
    if not (plan.fits if config.models else plan.study_fits):
        name, reason = next(
            iter(plan.skipped.items()), ("a run", "models: no model or study is listed")
        )
        raise InputError(f"{reason}, which {name} needs")
    return plan


def _add_studies(plan: Plan) -> None:
    config, provenance = plan.config, Provenance(plan.folder)
    for name in study_names(config):
        task = build_task(name, config)
        is_structural = name.startswith("structural")
        try:
            plan.samples[name] = sample = study_sample(task, plan.folder, plan.months[-1])
        except InputError as error:
            plan.skipped["the structural VAR" if is_structural else name] = str(error)
            continue
        provenance.count(assemble(plan.folder, sample.month, config.real_time), task.needs)
        seeds = (
            config.seeds if is_structural else config.seeds[:1]
        )  # The others only seed their starts.
        plan.study_fits += _fits(task, sample, model_key(task), seeds)
    plan.study_label = f"in sample; {provenance.label}"


def _fits(model: Model, seen: Vintage, code_key: str, seeds: list[int]) -> list[Fit]:
    key, seconds = f"{seen.digest()[:12]}-{code_key}", model.seconds(_usable_months(model, seen))
    return [Fit(model.name, seen.month, seed, key, seconds) for seed in seeds]


def run_months(config: Config, folder: DataFolder, models: list[Model]) -> list[Month]:
    if config.vintages:
        first, last = parse_span(config.vintages)
        if last > (newest := folder.last_vintage):
            raise InputError(
                f"vintages: {last} is later than {folder.path} reaches, which is {newest}"
            )
        return month_range(first, last)
    last = newest_month(config, folder, models)
    return month_range(
        min(folder.main_month or min(folder.releases, default=last), last)
        - config.recent_vintages
        + 1,
        last,
    )


def newest_month(config: Config, folder: DataFolder, models: list[Model]) -> Month:
    """The last month in which no core series that the models need has yet run out."""
    for month in reversed(month_range(folder.last_month - 120, folder.last_month)):
        assembly = assemble(folder, month, config.real_time)
        lacking = {model.lacks(assembly.vintage) for model in models}
        if assembly.gaps or lacking.isdisjoint(_CORE_SERIES):
            return month
    return folder.last_month


def _add_fits(plan: Plan, models: dict[str, Model]) -> dict[str, list[str]]:
    keys = {name: model_key(model) for name, model in models.items()}
    missed = defaultdict(list)
    for month in plan.months if models else ():
        assembly = assemble(plan.folder, month, plan.config.real_time)
        plan.vintage_digests.append(assembly.vintage.digest())
        used: set[str] = set()
        for name, model in models.items():
            if reason := obstacle(model, assembly):
                missed[name].append(reason)
                continue
            seen = visible(model, assembly.vintage)
            used |= seen.series.keys()
            plan.fits += _fits(model, seen, keys[name], plan.config.seeds)
        plan.provenance.count(assembly, used)
    return missed


def _usable_months(model: Model, seen: Vintage) -> int:
    lengths = [len(seen[name]) for name in model.needs]
    return min(lengths) if lengths else max(map(len, seen.series.values()))


def obstacle(model: Model, assembly: Assembly) -> str | None:
    """Why a model must sit a vintage out, if so. Raises where the data are at fault."""
    vintage = assembly.vintage
    for name in (*model.needs, *model.uses):
        assembly.refuse_gaps(name)
    if lacking := model.lacks(vintage):
        if lacking in _CORE_SERIES:
            raise InputError(f"{assembly.why_missing(lacking)}, which {model.name} needs")
        return assembly.why_missing(lacking)
    seen = visible(model, vintage)
    months = _usable_months(model, seen)
    for name in model.needs or [max(seen.series, key=lambda name: len(seen[name]))]:
        place = assembly.sources[
            max(assembly.origins(name), key=lambda o: assembly.sources[o].start)
        ].place
        if len(seen[name]) < model.least_months():
            reason = (
                f"{place}: too few months for {model.name} at vintage {vintage.month}: "
                f"{months}, and it needs {model.least_months()}"
            )
            if name in _CORE_SERIES:
                raise InputError(f"{reason}; choose later vintages or fewer lags")
            return reason
        if name in MARKET_VARIABLES and np.ptp(seen[name][-months:]) <= 1e-10:
            raise InputError(
                f"{place}: {name} is constant at vintage {vintage.month}, "
                f"so {model.name} cannot be fitted"
            )
    return None
