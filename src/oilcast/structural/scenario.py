"""The price under stated structural shocks, beside the baseline."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube
from oilcast.common.errors import InputError, suggest
from oilcast.config.targets import USUAL_HORIZONS
from oilcast.kernels.svar.posterior import PRICE
from oilcast.structural.analysis import Structure, in_levels
from oilcast.structural.tables import LEVELS

_FORM = re.compile(r"(.+?):(?:(\w+)=)?([+-]?\d+\.?\d*)(%?):(\d+)")
_PATHS_PER_DRAW, _LARGEST_SHOCK, _WIDEST_PERCENT = 4, 15, 100 * np.log(100)


@dataclass(frozen=True)
class Condition:
    """For `months`, a shock of `size` deviations, or one that holds a variable `size` away."""

    shock: int
    variable: int | None
    size: float
    months: int


def parse_conditions(texts: Sequence[str], shocks: Sequence[str]) -> list[Condition]:
    conditions = []
    for text in texts:
        if not (match := _FORM.fullmatch(text.replace(" ", ""))):
            raise InputError(
                f"--shock {text}: write SHOCK:VARIABLE=CHANGE:MONTHS, or SHOCK:DEVIATIONS:MONTHS"
            )
        shock, variable, size, months = match[1], match[2], float(match[3]), int(match[5])
        for name, known in ((shock, shocks), (variable or LEVELS[0], LEVELS)):
            if name not in known:
                raise InputError(f"--shock {text}: no {name!r}. {suggest(name, known)}")
        if variable in ("production", "real_rac"):
            if size <= -100:
                raise InputError(f"--shock {text}: nothing falls by 100% or more")
            size = 100 * np.log1p(size / 100)
        elif match[4]:
            raise InputError(f"--shock {text}: only production and real_rac change by percentages")
        if not 1 <= months <= USUAL_HORIZONS:
            raise InputError(f"--shock {text}: the months must be from 1 to {USUAL_HORIZONS}")
        conditions.append(
            Condition(
                shocks.index(shock), LEVELS.index(variable) if variable else None, size, months
            )
        )
    held = [c.variable for c in conditions if c.variable is not None]
    if len({c.shock for c in conditions}) < len(conditions) or len(set(held)) < len(held):
        raise InputError("--shock: name each shock and each variable once")
    return conditions


def effects(structure: Structure, conditions: Sequence[Condition], *, restore: bool) -> Cube:
    """The change in each level (month, draw, variable). `restore` then undoes a held change."""
    responses = in_levels(structure.responses(USUAL_HORIZONS))
    total = np.zeros(responses.shape[:3])
    for t in range(USUAL_HORIZONS):
        shocks = np.zeros(responses.shape[1:3])
        for c in conditions:
            if c.variable is None and t < c.months:
                shocks[:, c.shock] = c.size
        if held := [c for c in conditions if c.variable is not None and t < c.months + restore]:
            rows, columns = [c.variable for c in held], [c.shock for c in held]
            reached = total[t] + np.matvec(responses[0], shocks)
            gaps = np.array([c.size if t < c.months else 0.0 for c in held]) - reached[:, rows]
            shocks[:, columns] = np.linalg.solve(
                responses[0][:, rows][..., columns], gaps[..., None]
            )[..., 0]
        if (size := np.median(np.abs(shocks), axis=0).max()) > _LARGEST_SHOCK:
            cause = (
                "this shock barely moves that variable, or the change is too large: "
                if held
                else ""
            )
            raise InputError(
                f"--shock: {cause}it takes a shock of {size:,.0f} standard deviations, and the "
                f"model says nothing beyond {_LARGEST_SHOCK}"
            )
        total[t:] += np.matvec(responses[: USUAL_HORIZONS - t], shocks)
    return total


def scenario_table(
    structure: Structure,
    conditions: Sequence[Condition],
    cpi: float,
    rng: Generator,
    *,
    restore: bool,
) -> pd.DataFrame:
    """Percentiles of RAC times `cpi`. Both fans share their shocks; `effect_percent` is the gap."""
    design = structure.design
    months = pd.period_range(design.months[-1] + 1, periods=USUAL_HORIZONS)
    noise = structure.impact @ rng.standard_normal(
        (USUAL_HORIZONS, *structure.impact.shape[:2], _PATHS_PER_DRAW)
    )
    baseline = structure.propagate(
        noise + structure.deterministic(months), design.values[-design.lags :]
    )[:, :, PRICE]
    effect = effects(structure, conditions, restore=restore)[:, :, PRICE, None]
    if not np.quantile(np.abs(effect), 0.9, axis=(1, 2)).max() < _WIDEST_PERCENT:
        raise InputError(
            "--shock: in over a tenth of the draws this moves the price a hundredfold; the shock "
            "barely moves that variable, or the change is too large or too long"
        )

    def fan(case: str, logs: Array, factor: float, less: float = 0) -> pd.DataFrame:
        percentiles = {
            f"q{p:02}": np.percentile(logs.reshape(USUAL_HORIZONS, -1), p, axis=1)
            for p in (5, 16, 50, 84, 95)
        }
        columns = {
            name: factor * (np.exp(values / 100) - less) for name, values in percentiles.items()
        }
        return pd.DataFrame(
            {"case": case, "horizon": range(1, USUAL_HORIZONS + 1), "month": months.astype(str)}
            | columns
        )

    return pd.concat(
        [
            fan("baseline", baseline, cpi),
            fan("scenario", baseline + effect, cpi),
            fan("effect_percent", effect, 100, 1),
        ]
    )
