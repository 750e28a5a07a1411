"""The newest outlook as a table, for `oilcast forecast`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oilcast.combine.predictive import Predictive
from oilcast.config.run import Config
from oilcast.data.catalogue import HORIZONS, TARGETS
from oilcast.errors import InputError, suggest
from oilcast.execution.compute import compute
from oilcast.execution.planner import make_plan
from oilcast.models.outlook import Outlook

_BOUNDS = {"5%": 0.05, "16%": 0.16, "median": 0.5, "84%": 0.84, "95%": 0.95}
_SHOWN = [1, 2, 3, 6, 9, 12, 18, 24]


def newest_outlook(
    config: Config, target: str | None, above: Sequence[float], below: Sequence[float]
) -> str:
    """One fit, of the same numbers as a run's; nothing is stored."""
    if target and target not in TARGETS:
        raise InputError(f"--target: no target {target!r}. {suggest(target, TARGETS)}")
    if not all(0 < price < np.inf for price in (*above, *below)):
        raise InputError("--above and --below take prices above zero")
    plan = make_plan(
        config.model_copy(update={"models": ["outlook"], "studies": [], "recent_vintages": 1})
    )
    month, model = plan.fits[-1].month, Outlook("outlook", config)
    vintage = plan.vintage(month)
    target = target or next(t for t in ("wti", "brent", "rac") if f"real_{t}" in vintage)
    for series in (name for name in (f"real_{target}", "cpi") if name not in vintage):
        raise InputError(
            f"{plan.folder.path}: no {series.removeprefix('real_')} at vintage {month}, so no "
            "dollar price"
        )
    draws = (
        compute(model, vintage, config.seeds[0])["forecast"]
        .to_dataset()["log_price"]
        .sel(target=target)
        .values
    )
    forecast, cpi = Predictive.of(draws.transpose(0, 2, 1), np.ones(1)), vintage["cpi"][-1]
    index = pd.period_range(month + 1, periods=HORIZONS, name="month")
    lines = [
        f"outlook for {target} from vintage {month}, when it averaged "
        f"${vintage[f'real_{target}'][-1] * cpi:.2f} a barrel"
    ]
    levels = {
        f"In {month} dollars": np.full(HORIZONS, cpi),
        "In nominal dollars, at mean inflation": cpi * (1 + vintage.expected_inflation()),
    }
    for title, level in levels.items():
        table = pd.DataFrame(
            np.exp(forecast.quantiles(np.array(list(_BOUNDS.values())))[0]) * level[:, None],
            index,
            list(_BOUNDS),
        )
        for sign, price in [(">", p) for p in above] + [("<", p) for p in below]:
            under = forecast.below(np.log(price / level)[None])[0]
            table[f"P({sign}{price:g})"] = [
                f"{p:.1%}" for p in (1 - under if sign == ">" else under)
            ]
        lines += [
            "",
            title,
            table.iloc[np.subtract(_SHOWN, 1)]
            .reset_index()
            .to_string(index=False, float_format="{:.2f}".format, col_space=8),
        ]
    without = model.went_without(vintage, target)
    return "\n".join(
        [
            *lines,
            "",
            *[f"It went without {', '.join(without)}."] * bool(without),
            *plan.provenance.remarks(),
        ]
    ).rstrip()
