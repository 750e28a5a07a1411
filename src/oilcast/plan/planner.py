"""Which fits a config asks for. Mistakes in data or config surface here, before any starts."""

from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from oilcast.combine.pools import Pool, build_pool
from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month, month_range, parse_span
from oilcast.config.run import Config
from oilcast.config.structural import Structural
from oilcast.config.targets import CRUDES
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.ex_post import outcomes
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.provenance import Provenance
from oilcast.data.vintage import Vintage
from oilcast.headline.rule import months_nowcast
from oilcast.models.base import Model, priced_targets
from oilcast.models.compute import visible_data
from oilcast.models.readiness import Cause, explain, find_obstacle, refusal
from oilcast.models.var import Var
from oilcast.models.var_dynamics import DynamicsTask, response_positions
from oilcast.plan.fits import fits_by_seed
from oilcast.plan.names import model_key
from oilcast.plan.plan import Plan
from oilcast.plan.registry import build_model
from oilcast.plan.study_data import study_data, without_nowcasts
from oilcast.plan.tasks import study_tasks
from oilcast.store import layout
from oilcast.structural.rolling import WindowChain, cut_into_windows
from oilcast.structural.task import StructuralChain, structural_chains

# Without one of these the data folder is incomplete; without any other series, a model is skipped.
_CORE_SERIES = (*MARKET_VARIABLES, "real_wti")
_SEARCHED_MONTHS = 120  # how far back to look for a vintage that has the core series
# How many vintages a run has by default. The bundled history is long, which makes each fit slow.
_VINTAGES_OF_BUNDLED_DATA = 84
_VINTAGES_OF_OWN_DATA = 120


class Skip(NamedTuple):
    """Why something that the config lists is left out."""

    reason: str  # for the report and the log
    error: str  # for the message, should nothing at all be left to run


def make_plan(config: Config) -> Plan:
    """List every fit that a config asks for on its data, and note what must be skipped and why.

    Nothing is fitted or written. Raises InputError for a mistake in the data or the config, and
    if nothing is left to run.
    """
    plugins = [path.absolute() for path in config.plugins]
    config = config.model_copy(update={"out": config.out.absolute(), "plugins": plugins})
    pools = {name: pool for name in config.models if (pool := build_pool(name, config))}
    names = [name for name in config.models if name not in pools]
    names += [member for pool in pools.values() for member in pool.members if member not in names]
    models = {name: build_model(name, config) for name in names}

    archive = Archive.open(config)
    _check_named_series(config, archive)
    months = run_months(config, archive, list(models.values()))
    plan = Plan(
        config,
        archive,
        months,
        provenance=Provenance(archive.folder),
        study_provenance=Provenance(archive.folder),
    )
    skips = _add_models(plan, models)
    skips |= _add_pools(plan, pools)
    if plan.fits:
        # Invalid outcomes are refused now, and not after the fits.
        outcomes(plan.folder, last=config.evaluation.last_outcome, targets=config.targets)
    _add_paths(plan, {name: model for name, model in models.items() if name in config.models})
    skips |= _add_studies(plan)
    plan.skipped = {name: skip.reason for name, skip in skips.items()}

    main_fits = plan.fits if config.models else plan.study_fits
    if not main_fits:
        if not skips:
            raise InputError("models: no model or study is listed, which a run needs")
        raise InputError(next(iter(skips.values())).error)
    return plan


def _check_named_series(config: Config, archive: Archive) -> None:
    """Raise InputError for an unknown VAR variable, or a chosen target whose data are absent."""
    folder = archive.folder
    known = folder.catalogue | folder.inputs
    for name in config.var_variables or ():
        if name not in known:
            raise InputError(f"var_variables: no series {name!r}. {suggest(name, known)}")
    # The crudes are targets by default, so a folder may lack one.
    for name in config.targets:
        absent = {name, "cpi"} - folder.series_releases.keys()
        if absent and name not in CRUDES:
            raise InputError(
                f"targets: {name} cannot be forecast, as there is no {min(absent)} in {folder}"
            )


def run_months(config: Config, archive: Archive, models: list[Model]) -> list[Month]:
    """The vintages of a run: those that the config names, or else the recent ones.

    The recent ones are counted back from the end of the main files, and include all later
    releases, so that adding a release never drops an old vintage.
    """
    folder = archive.folder
    if config.vintages:
        first, last = parse_span(config.vintages)
        last_vintage = max(map(folder.last_vintage_for, config.targets))
        if last > last_vintage:
            raise InputError(f"vintages: {last} is later than the last in {folder}, {last_vintage}")
        return month_range(first, last)
    last = newest_month(archive, models)
    main_end = folder.main_month or min(folder.releases, default=last)
    usual_count = _VINTAGES_OF_BUNDLED_DATA if folder.uses_bundled_data else _VINTAGES_OF_OWN_DATA
    count = config.recent_vintages or usual_count
    return month_range(min(main_end, last) - count + 1, last)


def newest_month(archive: Archive, models: list[Model]) -> Month:
    """The last month in which the models have a target's price and the core series they need.

    The search also stops at a month with a gap in its data, so that the gap is reported. A target
    that runs later than the oil prices takes the run with it, as far as it has a real price.
    """
    last = archive.folder.last_month
    targets = {target for model in models for target in model.targets}
    own_last = max(map(archive.folder.last_month_for, targets), default=last)
    for month in reversed(month_range(last + 1, own_last)):
        vintage = archive.vintage(month)
        later = [target for target in targets if archive.folder.last_month_for(target) >= month]
        if any(f"real_{target}" in vintage for target in later):
            return month
    if archive.folder.fetched:  # A publisher that is late must not hold back the other models.
        return last
    for month in reversed(month_range(last - _SEARCHED_MONTHS, last)):
        assembly = archive.assemble(month)
        lacking = {model.lacks(assembly.vintage) for model in models}
        has_price = any(priced_targets(model, assembly.vintage) for model in models)
        if assembly.refused or (has_price and lacking.isdisjoint(_CORE_SERIES)):
            return month
    return last


def reason_to_skip(model: Model, assembly: Assembly) -> Skip | None:
    """Why a run leaves this model out at this vintage, or None if it fits it.

    Raises InputError where the user's data are at fault: for a gap, a constant series, or a core
    series that is absent or too short. A download may be late, so its absence is no fault.
    """
    vintage = assembly.vintage
    if model.targets:
        for name in model.reads:
            assembly.raise_if_refused(name)
    obstacle = find_obstacle(model, vintage)
    if obstacle is None:
        return None
    error = refusal(obstacle, model, vintage, assembly)
    is_core = obstacle.series in _CORE_SERIES
    if obstacle.cause is Cause.CONSTANT_SERIES:
        raise InputError(error)
    if obstacle.cause is Cause.TOO_FEW_MONTHS and is_core:
        raise InputError(f"{error}; choose later vintages or fewer lags")
    is_due = not assembly.folder.fetched and vintage.month <= _last_core_month(model, assembly)
    if obstacle.cause is Cause.MISSING_SERIES and is_core and is_due:
        raise InputError(error)
    return Skip(reason=explain(obstacle, model, vintage, assembly), error=error)


def _last_core_month(model: Model, assembly: Assembly) -> Month:
    """The last vintage that must have the core series, though a target may run later than oil."""
    folder = assembly.folder
    own_last = max(map(folder.last_vintage_for, model.config.targets))
    return folder.last_month if own_last > folder.last_oil_vintage else own_last


def _add_models(plan: Plan, models: dict[str, Model]) -> dict[str, Skip]:
    """Add to the plan the models that run at any vintage, and return those that miss some.

    `models` is by the name in tables. Two names, such as `var` and `var-12`, may share their fits.
    """
    if not models:
        return {}
    missed = _add_fits(plan, {model.name: model for model in models.values()})
    skips = {}
    for name, model in models.items():
        missed_count = len(missed[model.name])
        if missed_count < len(plan.months):
            plan.models[name] = model.name
        if missed_count:
            skip = missed[model.name][-1]
            if name in plan.models:
                how_often = f"at {missed_count} of {len(plan.months)} vintages"
                skip = skip._replace(reason=f"{how_often}; {skip.reason}")
            skips[name] = skip
    return skips


def _add_fits(plan: Plan, models: dict[str, Model]) -> dict[str, list[Skip]]:
    """Add each model's fits at every vintage, and return each one's skips, oldest first.

    While each vintage is at hand, the plan also gets its digest, its provenance, and the prices
    that the pools may learn from at that date.
    """
    config = plan.config
    code_keys = {name: model_key(model) for name, model in models.items()}
    missed = defaultdict(list)
    settled_prices = []
    for month in plan.months:
        assembly = plan.archive.assemble(month)
        series_used: set[str] = set()
        for name, model in models.items():
            if skip := reason_to_skip(model, assembly):
                missed[name].append(skip)
                continue
            seen = visible_data(model, assembly.vintage)
            series_used |= seen.series.keys()
            plan.fits += fits_by_seed(model, seen, code_keys[name], config.seeds)
        for target in config.targets:
            if months_nowcast(assembly.vintage, target):
                plan.estimated.setdefault(target, []).append(str(month))
        plan.vintage_digests.append(assembly.vintage.digest())
        plan.provenance.count(assembly, series_used)
        settled_prices.append(_real_prices(assembly.vintage, config.targets, config.pools.delay))
    settled_months = pd.PeriodIndex(plan.months, freq="M") - config.pools.delay
    plan.settled = pd.DataFrame(settled_prices, settled_months, config.targets, dtype=float)
    return missed


def _real_prices(vintage: Vintage, targets: list[str], months_back: int) -> dict[str, float]:
    """Each target's real price that many months before the vintage's, where it has one."""
    prices = {}
    for target in targets:
        history = vintage.series.get(f"real_{target}", ())
        if len(history) > months_back:
            prices[target] = history[-1 - months_back]
    return prices


def _add_pools(plan: Plan, pools: dict[str, Pool]) -> dict[str, Skip]:
    """Add to the plan the pools that have a member that runs, and return the others."""
    skips = {}
    for name, pool in pools.items():
        if any(member in plan.models for member in pool.members):
            plan.pools[name] = pool
        else:
            reason = "none of its members can run"
            skips[name] = Skip(reason=reason, error=f"{name}: {reason}")
    return skips


def _add_paths(plan: Plan, models: dict[str, Model]) -> None:
    """Add a fit of coefficient and volatility paths for each VAR that runs at the last vintage.

    `models` are those that the config names. A VAR that is only a pool's member gets no paths.
    """
    last_month = plan.months[-1]
    running = {fit.model for fit in plan.fits if fit.month == last_month}
    for name, model in models.items():
        if isinstance(model, Var) and model.name in running:
            task = DynamicsTask(layout.PATHS_PREFIX + model.name, model)
            seen = visible_data(task, plan.archive.vintage(last_month))
            if model.varies:  # A date outside the sample is refused now, and not after the fits.
                response_positions(plan.config, model.frame(seen).index[model.lags :])
            first_seed = plan.config.seeds[:1]
            (plan.path_fits[name],) = fits_by_seed(task, seen, model_key(task, model), first_seed)


def _add_studies(plan: Plan) -> dict[str, Skip]:
    """Add to the plan the in-sample studies' fits and data, and return those that lack data."""
    config = plan.config
    skips = {}
    for name, task in study_tasks(config).items():
        try:
            sample, vintage = study_data(task, plan.archive, plan.months[-1])
            if isinstance(task, WindowChain):
                plan.windows = cut_into_windows(task, without_nowcasts(sample))
        except InputError as error:
            skips[task.title] = Skip(reason=str(error), error=f"{error}, which {task.title} needs")
            continue
        plan.samples[name] = sample
        plan.study_vintages[name] = vintage
        plan.study_provenance.count(plan.archive.assemble(sample.month), task.needs)
        # A likelihood study draws only its starting points, so one seed will do.
        seeds = config.seeds if isinstance(task, StructuralChain) else config.seeds[:1]
        code_key = model_key(task)
        for data in plan.windows.values() if isinstance(task, WindowChain) else [sample]:
            plan.study_fits += fits_by_seed(task, data, code_key, seeds)
    return skips | _episodes_outside_the_data(plan)


def _episodes_outside_the_data(plan: Plan) -> dict[str, Skip]:
    """The episodes that the user added, but whose months the structural VAR does not explain."""
    settings = plan.config.structural
    task = structural_chains(plan.config)[0]
    if task.name not in plan.samples:
        return {}
    sample = plan.samples[task.name]
    first = sample.month - len(sample.matrix(*MARKET_VARIABLES)) + settings.lags + 1
    last = sample.month if settings.sample or settings.vintage else plan.months[-1]
    skips = {}
    for name, span in settings.episodes.items() - Structural().episodes.items():
        start, end = parse_span(span)
        if start < first or end > last:
            reason = f"{span} is not within {first}:{last}, the months that {task.title} explains"
            skips[f"episode {name}"] = Skip(reason=reason, error=reason)
    return dict(sorted(skips.items()))
