"""The forecast of the price under stated structural shocks, beside the baseline forecast."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.common.errors import InputError
from oilcast.config.targets import USUAL_HORIZONS
from oilcast.kernels.svar.posterior import PRICE_POSITION
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.conditions import Condition

_PATHS_PER_DRAW = 4  # simulated futures for each draw of the parameters
_PERCENTILES = (5, 16, 50, 84, 95)  # the median, and the 68% and 90% intervals

# The model is linear, so a scenario far outside its sample is refused. That is one whose median
# shock exceeds this many standard deviations, or one that moves the price a hundredfold at this
# quantile of the draws.
_MAX_SHOCK_DEVIATIONS = 15
_MAX_PRICE_EFFECT = 100 * np.log(100)
_PRICE_EFFECT_QUANTILE = 0.9


def scenario_effects(
    draws: StructuralDraws, conditions: Sequence[Condition], *, restore: bool
) -> Cube:
    """Return the change that a scenario makes to each variable's level (month, draw, variable).

    Month by month, it sets the shocks of stated size, solves for those that hold a variable, and
    adds their responses to all later months. With `restore`, one more shock returns each held
    variable to its baseline in the month after its condition ends. Raises InputError if the
    shocks are implausibly large.
    """
    responses = draws.level_responses(USUAL_HORIZONS)  # (month, draw, variable, shock)
    impact = responses[0]
    draw_count, variable_count, shock_count = impact.shape
    effects = np.zeros((USUAL_HORIZONS, draw_count, variable_count))
    for month in range(USUAL_HORIZONS):
        shocks = np.zeros((draw_count, shock_count))
        for condition in conditions:
            if condition.variable is None and month < condition.months:
                shocks[:, condition.shock] = condition.size

        targets = _level_targets(conditions, month, restore=restore)
        if targets:
            levels_so_far = effects[month] + np.matvec(impact, shocks)
            holding_shocks = [condition.shock for condition in targets]
            shocks[:, holding_shocks] = _solve_holding_shocks(impact, levels_so_far, targets)

        _check_shock_sizes(shocks, holds_a_variable=bool(targets))
        effects[month:] += np.matvec(responses[: USUAL_HORIZONS - month], shocks)
    return effects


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


def _check_price_effect(price_effect: Cube) -> None:
    """Raise InputError if, in any month, too many draws move the price a hundredfold.

    `price_effect` (month, draw, path) is the change in 100 times the log price.
    """
    by_month: Vector = np.quantile(np.abs(price_effect), _PRICE_EFFECT_QUANTILE, axis=(1, 2))
    if not by_month.max() < _MAX_PRICE_EFFECT:
        raise InputError(
            "--shock: in over a tenth of the draws this moves the price a hundredfold; the shock "
            "barely moves that variable, or the change is too large or too long"
        )


def _simulate_baseline(draws: StructuralDraws, months: pd.PeriodIndex, rng: Generator) -> Cube:
    """Simulate 100 times the log real price (month, draw, path) under random shocks.

    `months` are those that follow the sample.
    """
    design = draws.design
    draw_count, _, shock_count = draws.impact.shape
    shocks = rng.standard_normal((len(months), draw_count, shock_count, _PATHS_PER_DRAW))
    inputs = draws.impact @ shocks + draws.intercepts(months)
    paths = draws.propagate(inputs, initial_values=design.values[-design.lags :])
    return paths[:, :, PRICE_POSITION]


def _level_percentiles(log_values: Cube) -> pd.DataFrame:
    """Return each month's percentiles in levels, from 100 times the logs (month, draw, path)."""
    by_month = log_values.reshape(len(log_values), -1)
    columns = {}
    for percentile in _PERCENTILES:
        log_percentile = np.percentile(by_month, percentile, axis=1)
        columns[f"q{percentile:02}"] = np.exp(log_percentile / 100)
    return pd.DataFrame(columns)


def scenario_table(
    draws: StructuralDraws,
    conditions: Sequence[Condition],
    rng: Generator,
    *,
    cpi: float,
    restore: bool,
) -> pd.DataFrame:
    """Tabulate percentiles of the price forecast with and without a scenario, month by month.

    The cases `baseline` and `scenario` are the real price (RAC) times `cpi`, and share their random
    shocks. The case `effect_percent` is the percentage by which the scenario exceeds the baseline.
    With `restore`, each held variable returns to its baseline the month after its condition ends.
    """
    months = pd.period_range(draws.design.months[-1] + 1, periods=USUAL_HORIZONS)
    baseline = _simulate_baseline(draws, months, rng)
    effects = scenario_effects(draws, conditions, restore=restore)
    price_effect = effects[:, :, PRICE_POSITION, None]  # It is the same on every path of a draw.
    _check_price_effect(price_effect)

    cases = {
        "baseline": cpi * _level_percentiles(baseline),
        "scenario": cpi * _level_percentiles(baseline + price_effect),
        "effect_percent": 100 * (_level_percentiles(price_effect) - 1),
    }
    tables = []
    for case, percentiles in cases.items():
        labels = {"case": case, "horizon": range(1, len(months) + 1), "month": months.astype(str)}
        tables.append(pd.DataFrame(labels).join(percentiles))
    return pd.concat(tables)
