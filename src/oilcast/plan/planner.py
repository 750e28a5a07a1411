"""Which fits a config asks for. Mistakes in data or config surface here, before any starts."""

from collections import defaultdict

import numpy as np
import pandas as pd

from oilcast.combine.pools import build_pool
from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month, month_range, parse_span
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.ex_post import outcomes
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.provenance import Provenance
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model, priced_targets
from oilcast.models.compute import visible
from oilcast.models.var import Var
from oilcast.models.var_dynamics import DynamicsTask, response_dates
from oilcast.plan.fits import Fit
from oilcast.plan.names import model_key
from oilcast.plan.plan import Plan
from oilcast.plan.registry import build_model
from oilcast.plan.tasks import study_sample, study_tasks
from oilcast.store import layout
from oilcast.structural.task import StructuralChain

# Without one of these the data folder is incomplete; without any other series, a model is skipped.
_CORE_SERIES = (*MARKET_VARIABLES, "real_wti")
_SERVES = "it serves none of the targets"


def make_plan(config: Config) -> Plan:
    plugins = [path.absolute() for path in config.plugins]
    config = config.model_copy(update={"out": config.out.absolute(), "plugins": plugins})
    pools = {name: pool for name in config.models if (pool := build_pool(name, config))}
    names = [name for name in config.models if name not in pools]
    names += [member for pool in pools.values() for member in pool.members if member not in names]
    models = {name: build_model(name, config) for name in names}
    archive, distinct = Archive.open(config), {model.name: model for model in models.values()}
    _check_names(config, archive)
    months = run_months(config, archive, list(distinct.values()))
    plan = Plan(config, archive, months, Provenance(archive.folder))
    missed = _add_fits(plan, distinct) if distinct else {}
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
    if plan.fits:
        # To refuse them now, not after the fits.
        outcomes(plan.folder, config.evaluation.last_outcome, config.targets)
    _add_paths(plan, models)
    _add_studies(plan)
    if not (plan.fits if config.models else plan.study_fits):
        if not plan.skipped:
            raise InputError("models: no model or study is listed, which a run needs")
        name, reason = next(iter(plan.skipped.items()))
        raise InputError(
            f"{name}: {reason}" if _SERVES in reason else f"{reason}, which {name} needs"
        )
    return plan


def _check_names(config: Config, archive: Archive) -> None:
    """A series that was asked for by name must be there."""
    folder = archive.folder
    known = folder.catalogue | folder.inputs
    for name in config.var_variables or ():
        if name not in known:
            raise InputError(f"var_variables: no series {name!r}. {suggest(name, known)}")
    for name in config.targets:
        if name not in CRUDES and (absent := {name, "cpi"} - folder.series_releases.keys()):
            raise InputError(
                f"targets: {name} cannot be forecast, as {folder} has no {min(absent)}"
            )


def _add_paths(plan: Plan, models: dict[str, Model]) -> None:
    """For each VAR that runs at the newest vintage. One seed will do."""
    newest = {fit.model for fit in plan.fits if fit.month == plan.months[-1]}
    for name, model in models.items():
        if isinstance(model, Var) and model.name in newest:
            task = DynamicsTask(layout.PATHS_PREFIX + model.name, model)
            seen = visible(task, plan.archive.vintage(plan.months[-1]))
            if model.varies:  # To refuse a date now, not after the fits.
                response_dates(plan.config, model.frame(seen).index[model.lags :])
            key = model_key(task, model)
            plan.path_fits[name] = _fits(task, seen, key, plan.config.seeds[:1])[0]


def _add_studies(plan: Plan) -> None:
    config, provenance = plan.config, Provenance(plan.folder)
    for name, task in study_tasks(config).items():
        try:
            plan.samples[name] = sample = study_sample(task, plan.archive, plan.months[-1])
        except InputError as error:
            plan.skipped[task.title] = str(error)
            continue
        provenance.count(plan.archive.assemble(sample.month), task.needs)
        # A likelihood study draws only its starting points, so one seed will do.
        seeds = config.seeds if isinstance(task, StructuralChain) else config.seeds[:1]
        plan.study_fits += _fits(task, sample, model_key(task), seeds)
    plan.study_label = f"in sample; {provenance.label}"


def _fits(model: Model, seen: Vintage, code_key: str, seeds: list[int]) -> list[Fit]:
    key, seconds = f"{seen.digest()[:12]}-{code_key}", model.seconds(_usable_months(model, seen))
    return [Fit(model.name, seen.month, seed, key, seconds, model.title) for seed in seeds]


def run_months(config: Config, archive: Archive, models: list[Model]) -> list[Month]:
    folder = archive.folder
    if config.vintages:
        first, last = parse_span(config.vintages)
        if last > (newest := folder.last_vintage):
            raise InputError(f"vintages: {last} is later than {folder} reaches, which is {newest}")
        return month_range(first, last)
    last = newest_month(archive, models)
    main_end = min(folder.main_month or min(folder.releases, default=last), last)
    # The record is long, which makes each fit slow, and a first run should take minutes.
    count = config.recent_vintages or (84 if folder.uses_bundled_data else 120)
    return month_range(main_end - count + 1, last)


def newest_month(archive: Archive, models: list[Model]) -> Month:
    """The last month in which the models still have a target, and the core series they need."""
    last = archive.folder.last_month
    if archive.folder.fetched:  # A publisher that is late must not hold back the other models.
        return last
    for month in reversed(month_range(last - 120, last)):
        assembly = archive.assemble(month)
        lacking = {model.lacks(assembly.vintage) for model in models}
        is_priced = any(priced_targets(model, assembly.vintage) for model in models)
        if assembly.gaps or (is_priced and lacking.isdisjoint(_CORE_SERIES)):
            return month
    return last


def _add_fits(plan: Plan, models: dict[str, Model]) -> dict[str, list[str]]:
    keys = {name: model_key(model) for name, model in models.items()}
    missed, settled, delay = defaultdict(list), [], plan.config.pools.delay
    for month in plan.months:
        assembly = plan.archive.assemble(month)
        plan.vintage_digests.append(assembly.vintage.digest())
        settled.append(_real_prices(assembly.vintage, plan.config.targets, delay))
        used: set[str] = set()
        for name, model in models.items():
            if reason := obstacle(model, assembly):
                missed[name].append(reason)
                continue
            seen = visible(model, assembly.vintage)
            used |= seen.series.keys()
            plan.fits += _fits(model, seen, keys[name], plan.config.seeds)
        plan.provenance.count(assembly, used)
    months = pd.PeriodIndex(plan.months, freq="M") - delay
    plan.settled = pd.DataFrame(settled, months, plan.config.targets, dtype=float)
    return missed


def _real_prices(vintage: Vintage, targets: list[str], months_back: int) -> dict[str, float]:
    prices = {target: vintage.series.get(f"real_{target}", ()) for target in targets}
    return {t: p[-1 - months_back] for t, p in prices.items() if len(p) > months_back}


def _usable_months(model: Model, seen: Vintage) -> int:
    lengths = [len(seen[name]) for name in model.needs]
    return min(lengths) if lengths else max(map(len, seen.series.values()))


def obstacle(model: Model, assembly: Assembly) -> str | None:
    """Why a model must sit a vintage out, if so. Raises where the data are at fault."""
    vintage = assembly.vintage
    if not model.targets:
        return f"{_SERVES} ({', '.join(model.config.targets)})"
    for name in model.reads:
        assembly.refuse_gaps(name)
    if lacking := model.lacks(vintage):
        if lacking in _CORE_SERIES and not assembly.folder.fetched:
            raise InputError(f"{assembly.why_missing(lacking)}, which {model.name} needs")
        return assembly.why_missing(lacking)
    if not priced_targets(model, vintage):
        return assembly.why_missing(f"real_{model.targets[0]}")
    seen = visible(model, vintage)
    months = _usable_months(model, seen)
    for name in model.needs or [max(seen.series, key=lambda name: len(seen[name]))]:
        sources = [assembly.sources[origin] for origin in assembly.origins(name)]
        place = max(sources, key=lambda source: source.start).place
        if len(seen[name]) < model.least_months():
            reason = (
                f"{place}: too few months for {model.name} at vintage {vintage.month}: "
                f"{months}, and it needs {model.least_months()}"
            )
            if name in _CORE_SERIES:
                raise InputError(f"{reason}; choose later vintages or fewer lags")
            return reason
        is_variable = name in MARKET_VARIABLES or isinstance(model, Var)
        if is_variable and np.ptp(seen[name][-months:]) <= 1e-10:
            raise InputError(
                f"{place}: {name} is constant at vintage {vintage.month}, "
                f"so {model.name} cannot be fitted"
            )
    return None
