"""The newest outlook as a table, for `oilcast forecast`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oilcast.combine.predictive import Predictive
from oilcast.common.errors import InputError, suggest
from oilcast.config.run import Config
from oilcast.data.age import age_warning
from oilcast.data.market import HORIZONS, TARGETS
from oilcast.models.compute import compute
from oilcast.models.outlook import Outlook
from oilcast.plan.planner import make_plan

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
    vintage = plan.archive.vintage(month)
    target = target or next(t for t in ("wti", "brent", "rac") if f"real_{t}" in vintage)
    for series, name in ((f"real_{target}", target), ("cpi", "cpi")):
        if series not in vintage:
            raise InputError(f"{plan.folder}: no {name} at vintage {month}, so no dollar price")
    fitted = compute(model, vintage, config.seeds[0])["forecast"].to_dataset()
    draws = fitted["log_price"].sel(target=target).values
    forecast, cpi = Predictive.of(draws.transpose(0, 2, 1), np.ones(1)), vintage["cpi"][-1]
    index = pd.period_range(month + 1, periods=HORIZONS, name="month")
    lines = [] if config.vintages else age_warning(month)
    lines += [
        f"outlook for {target} from vintage {month}, when it averaged "
        f"${vintage[f'real_{target}'][-1] * cpi:.2f} a barrel"
    ]
    levels = {
        f"In {month} dollars": np.full(HORIZONS, cpi),
        "In nominal dollars, at mean inflation": cpi * (1 + vintage.expected_inflation()),
    }
    quantiles = np.exp(forecast.quantiles(np.array(list(_BOUNDS.values())))[0])
    for title, level in levels.items():
        table = pd.DataFrame(quantiles * level[:, None], index, list(_BOUNDS))
        for sign, price in [(">", p) for p in above] + [("<", p) for p in below]:
            under = forecast.below(np.log(price / level)[None])[0]
            chances = 1 - under if sign == ">" else under
            table[f"P({sign}{price:g})"] = [f"{chance:.1%}" for chance in chances]
        shown = table.iloc[np.subtract(_SHOWN, 1)].reset_index()
        lines += [
            "",
            title,
            shown.to_string(index=False, float_format="{:.2f}".format, col_space=8),
        ]
    lines.append("")
    if without := model.went_without(vintage, target):
        lines.append(f"It went without {', '.join(without)}.")
    return "\n".join(lines + plan.provenance.remarks()).rstrip()
