"""The forecast of the price under stated structural shocks, beside the baseline forecast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.common.errors import InputError
from oilcast.kernels.svar.posterior import PRICE_POSITION
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.conditions import Condition

_PATHS_PER_DRAW = 4  # simulated futures for each draw of the parameters
_PERCENTILES = (5, 16, 50, 84, 95)  # the median, and the 68% and 90% intervals

# The model is linear, so a scenario far outside its sample is refused. That is one whose median
# shock exceeds this many standard deviations, or one that moves the price a hundredfold at this
# quantile of the draws.
_MAX_SHOCK_DEVIATIONS = 15
_MAX_PRICE_EFFECT = np.log(100)
_PRICE_EFFECT_QUANTILE = 0.9


class ScenarioEffects(NamedTuple):
    levels: Cube
    """(month, draw, variable): the change in each variable's level."""
    shocks: Cube
    """(month, draw, shock): the shocks that bring it about, in standard deviations."""


class PriceEffect(NamedTuple):
    log_changes: Matrix
    """(month, draw): the change in the log price."""
    cautions: list[str]
    """A sentence for each shock that is larger than any in the sample."""


def price_effect(
    draws: StructuralDraws,
    conditions: Sequence[Condition],
    *,
    months: int,
    shock_names: Sequence[str],
    restore: bool = True,
) -> PriceEffect:
    """Return a scenario's effect on the price, or raise InputError if it is implausibly large."""
    effects = scenario_effects(draws, conditions, months=months, restore=restore)
    log_changes = effects.levels[:, :, PRICE_POSITION] / 100
    _check_price_effect(log_changes)
    # In a draw whose shock barely moves the held variable, holding it makes the price explode.
    log_changes = log_changes.clip(-_MAX_PRICE_EFFECT, _MAX_PRICE_EFFECT)
    return PriceEffect(log_changes, _beyond_the_sample(draws, effects.shocks, shock_names))


def _beyond_the_sample(draws: StructuralDraws, shocks: Cube, names: Sequence[str]) -> list[str]:
    """Say which of a scenario's `shocks` exceed all the sample's, comparing posterior medians."""
    needed = np.abs(np.median(shocks, axis=1)).max(axis=0)
    seen = np.abs(draws.median_shocks)  # (month, shock)
    cautions = []
    for shock, name in enumerate(names):
        row = seen[:, shock].argmax()
        if needed[shock] > seen[row, shock]:
            cautions.append(
                f"It needs a {name} shock of {needed[shock]:.1f} standard deviations in one month, "
                f"which is larger than any in the sample ({seen[row, shock]:.1f}, in "
                f"{draws.design.target_months[row]}), so the effect is an extrapolation."
            )
    return cautions


def scenario_effects(
    draws: StructuralDraws, conditions: Sequence[Condition], *, months: int, restore: bool
) -> ScenarioEffects:
    """Return the change that a scenario makes to each variable's level over `months`.

    Month by month, it sets the shocks of stated size, solves for those that hold a variable, and
    adds their responses to all later months. With `restore`, one more shock returns each held
    variable to its baseline in the month after its condition ends. Raises InputError if the
    shocks are implausibly large.
    """
    responses = draws.level_responses(months)  # (month, draw, variable, shock)
    impact = responses[0]
    draw_count, variable_count, shock_count = impact.shape
    effects = np.zeros((months, draw_count, variable_count))
    all_shocks = np.zeros((months, draw_count, shock_count))
    for month, shocks in enumerate(all_shocks):
        for condition in conditions:
            if condition.variable is None and month < condition.months:
                shocks[:, condition.shock] = condition.size

        targets = _level_targets(conditions, month, restore=restore)
        if targets:
            levels_so_far = effects[month] + np.matvec(impact, shocks)
            holding_shocks = [condition.shock for condition in targets]
            shocks[:, holding_shocks] = _solve_holding_shocks(impact, levels_so_far, targets)

        _check_shock_sizes(shocks, holds_a_variable=bool(targets))
        if shocks.any():
            effects[month:] += np.matvec(responses[: months - month], shocks)
    return ScenarioEffects(effects, all_shocks)


def _level_targets(
    conditions: Sequence[Condition], month: int, *, restore: bool
) -> dict[Condition, float]:
    """Map each condition that holds a variable in `month` to the required gap from the baseline.

    Months count from 0. With `restore`, the gap must be zero in the month after a condition ends.
    """
    targets = {}
    for condition in conditions:
        if condition.variable is None:
            continue
        if month < condition.months:
            targets[condition] = condition.size
        elif restore and month == condition.months:
            targets[condition] = 0.0
    return targets


def _solve_holding_shocks(
    impact: Cube, levels_so_far: Matrix, targets: dict[Condition, float]
) -> Matrix:
    """Return the shocks (draw, condition) that move the held variables to their targets at once.

    `impact` is (draw, variable, shock). `levels_so_far` (draw, variable) and the targets are gaps
    from the baseline, the former before these shocks.
    """
    held_variables = np.array([condition.variable for condition in targets])
    holding_shocks = [condition.shock for condition in targets]
    shortfalls = np.array(list(targets.values())) - levels_so_far[:, held_variables]
    held_impact = impact[:, held_variables][..., holding_shocks]
    return np.asarray(np.linalg.solve(held_impact, shortfalls[..., None])[..., 0], float)


def _check_shock_sizes(shocks: Matrix, *, holds_a_variable: bool) -> None:
    """Raise InputError if one of `shocks` (draw, shock) is implausibly large in the median draw."""
    largest: float = np.median(np.abs(shocks), axis=0).max()
    if largest > _MAX_SHOCK_DEVIATIONS:
        message = (
            f"--shock: the scenario needs a shock of {largest:,.0f} standard deviations, and the "
            f"model is not reliable beyond {_MAX_SHOCK_DEVIATIONS}"
        )
        if holds_a_variable:
            message += ". Either this shock barely moves that variable, or the change is too large"
        raise InputError(message)


def _check_price_effect(log_changes: Matrix) -> None:
    """Raise InputError if, in any month, too many draws move the price a hundredfold.

    `log_changes` (month, draw) is the change in the log price.
    """
    by_month: Vector = np.quantile(np.abs(log_changes), _PRICE_EFFECT_QUANTILE, axis=1)
    if not by_month.max() < _MAX_PRICE_EFFECT:
        raise InputError(
            "--shock: in over a tenth of the draws this moves the price a hundredfold; the shock "
            "barely moves that variable, or the change is too large or too long"
        )


def _simulate_baseline(draws: StructuralDraws, months: pd.PeriodIndex, rng: Generator) -> Cube:
    """Simulate the log real price (month, draw, path) under random shocks.

    `months` are those that follow the sample.
    """
    design = draws.design
    draw_count, _, shock_count = draws.impact.shape
    shocks = rng.standard_normal((len(months), draw_count, shock_count, _PATHS_PER_DRAW))
    if draws.volatility is not None:
        variances = draws.volatility.simulate(
            rng, months=len(months), paths=_PATHS_PER_DRAW, gap=draws.months_since_fit
        )
        shocks *= np.sqrt(variances)[:, :, None]
    inputs = draws.impact @ shocks + draws.intercepts(months)
    paths = draws.propagate(inputs, initial_values=design.values[-design.lags :])
    return paths[:, :, PRICE_POSITION] / 100


def _level_percentiles(log_values: Array) -> pd.DataFrame:
    """Return each month's percentiles in levels, from draws of the logs (month, draw, ...)."""
    by_month = log_values.reshape(len(log_values), -1)
    columns = {}
    for percentile in _PERCENTILES:
        log_percentile = np.percentile(by_month, percentile, axis=1)
        columns[f"q{percentile:02}"] = np.exp(log_percentile)
    return pd.DataFrame(columns)


def percent_percentiles(log_changes: Matrix) -> pd.DataFrame:
    """Return each month's percentiles of a change in percent, from its logs (month, draw)."""
    return 100 * (_level_percentiles(log_changes) - 1)


def scenario_table(
    draws: StructuralDraws, log_changes: Matrix, rng: Generator, *, cpi: float
) -> pd.DataFrame:
    """Tabulate percentiles of the VAR's price forecast with and without a scenario, by month.

    `log_changes` (month, draw) is the scenario's effect. The cases `baseline` and `scenario` are
    the real price (RAC) times `cpi`, and share their random shocks. The case `effect_percent` is
    the percentage by which the scenario exceeds the baseline.
    """
    months = pd.period_range(draws.design.months[-1] + 1, periods=len(log_changes))
    baseline = _simulate_baseline(draws, months, rng)
    cases = {
        "baseline": cpi * _level_percentiles(baseline),
        "scenario": cpi * _level_percentiles(baseline + log_changes[:, :, None]),
        "effect_percent": percent_percentiles(log_changes),
    }
    tables = []
    for case, percentiles in cases.items():
        labels = {"case": case, "horizon": range(1, len(months) + 1), "month": months.astype(str)}
        tables.append(pd.DataFrame(labels).join(percentiles))
    return pd.concat(tables)
