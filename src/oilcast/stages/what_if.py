"""Today's headline forecast under shocks that the user states."""

from collections.abc import Callable, Sequence

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.headline.forecast import HeadlineForecast
from oilcast.headline.scenario import ScenarioForecast, add_scenario
from oilcast.stages.structural_posterior import load_or_estimate
from oilcast.structural.conditions import check_conditions, describe_volumes, parse_conditions
from oilcast.structural.scenario import price_effect


def forecast_scenario(
    baseline: HeadlineForecast,
    shocks: Sequence[str],
    *,
    archive: Archive,
    config: Config,
    restore: bool,
    tell: Callable[[str], object],
) -> ScenarioForecast:
    """Add to a forecast the effect of these `shocks`, each written as `--shock` takes it.

    The structural VAR gives the percentage effect on RAC, which is passed on whole to the target.
    Raises InputError for a target that follows no crude, and for a shock that the model cannot
    answer. `tell` is given a line for the user if the model must first be estimated.
    """
    target = baseline.target
    if config.prices[target].market is None:
        raise InputError(
            f"--shock: {target} follows no crude, so the oil market's shocks say nothing about it. "
            f"If it does follow one, declare that with series.{target}.follows"
        )
    check_conditions(shocks, list(config.structural.impact))  # before any slow fit
    month = min(baseline.vintage, archive.folder.last_month)
    posterior = load_or_estimate(archive, config, month=month, tell=tell)
    names = posterior.shock_names
    conditions = parse_conditions(shocks, names, production=posterior.production)
    effect = price_effect(
        posterior.draws, conditions, months=len(baseline.months), shock_names=names, restore=restore
    )

    notes = [
        f"The scenario {' and '.join(shocks)} starts in {baseline.months.index[0]}, and counts for "
        "the whole of that month.",
        *describe_volumes(conditions, production=posterior.production),
        *effect.cautions,
        posterior.describe(),
    ]
    if target != "rac":
        notes.append(f"It is a model of RAC, and {target} is taken to move by the same percentage.")
    return add_scenario(baseline, effect.log_changes, notes=notes)
