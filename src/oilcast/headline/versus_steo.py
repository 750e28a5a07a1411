"""oilcast against EIA, each forecast made on the day that EIA's closed."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES
from oilcast.data.archive import Archive
from oilcast.data.calendars import steo_closing_day
from oilcast.data.ex_post import outcomes
from oilcast.data.provenance import Provenance
from oilcast.evaluate.cells import table
from oilcast.evaluate.overlap import Spans
from oilcast.evaluate.point import against
from oilcast.headline.any_day import INFLATION, LAST_PRICE, SO_FAR
from oilcast.headline.day import Day, known_on
from oilcast.headline.forecast import checked_paths
from oilcast.headline.model import Outlook

_MODELS = ("outlook", "last_price")


Days = dict[str, Day]  # by target
Forecasts = dict[str, list[Vector]]  # by target: each model's real prices from the issue's month on


def closing_days(archive: Archive, config: Config, issue: Month) -> Days:
    """What was known when this issue closed."""
    markets = {t: config.prices[t].market or t for t in config.targets if t in CRUDES}
    known = {}
    for market in set(markets.values()):
        with suppress(InputError):  # The data do not reach this issue's day.
            known[market] = known_on(archive, steo_closing_day(issue), market)
    return {target: known[market] for target, market in markets.items() if market in known}


def our_forecasts(config: Config, issue: Month, days: Days) -> Forecasts:
    model, months = Outlook("outlook", config), pd.period_range(issue, periods=config.horizons)
    found = {}
    for target, day in days.items():
        with suppress(InputError):
            paths = checked_paths(model, day, target)
            real = paths.parts.div(paths.cpi, axis=0).reindex(months)
            ours = real, real[[LAST_PRICE, SO_FAR, INFLATION]]
            found[target] = [parts.sum(axis=1, skipna=False).to_numpy() for parts in ours]
    return found


def eia_table(
    archive: Archive,
    config: Config,
    days: Mapping[Month, Days],
    forecasts: Mapping[Month, Forecasts],
) -> tuple[pd.DataFrame, str]:
    """The table, and the kind of data behind oilcast's side. Horizon 1 is the issue's month.

    Both sides are real prices, each deflated by its own forecast of the CPI. `last_price` is the
    outlook without its signals. The `monthly` columns leave out issues that stand alone.
    """
    model, provenance = Outlook("outlook", config), Provenance(archive.folder)
    steo_releases, horizons = archive.folder.steo_releases, config.horizons
    happened, found = outcomes(archive.folder, config.evaluation.last_outcome), defaultdict(list)
    for month, issue in steo_releases.items():
        months = pd.period_range(month, periods=horizons)
        in_a_row = np.full(horizons, not steo_releases.keys().isdisjoint({month - 1, month + 1}))
        ordinal = np.full(horizons, month.ordinal)
        for target, ours in forecasts[month].items():
            with suppress(InputError):
                theirs = issue.real_prices(target, month, horizons)
                found[target].append(
                    [*ours, theirs, happened[target].reindex(months), in_a_row, ordinal]
                )
                if target == "wti" or "wti" not in config.targets:
                    provenance.count(days[month][target].assembly, model.uses)
    rows, pseudo = [], ", ".join(provenance.caveats().pseudo_real_time_series())
    for target, by_issue in found.items():
        for h, values in enumerate(np.transpose(by_issue, (2, 1, 0)), 1):
            *ours, theirs, outcome, monthly, made = values[:, np.isfinite(values).all(axis=0)]
            spans = Spans(made.astype(int), h)
            for name, point in zip(_MODELS, ours, strict=True):
                row = {"model": name, "target": target, "horizon": h, "n": len(outcome)}
                compared = against(point, theirs, outcome, spans)
                row |= {name: compared[name] for name in ("mspe_ratio", "dm_p")}
                ratio = against(point, np.where(monthly, theirs, np.nan), outcome, spans)[
                    "mspe_ratio"
                ]
                row |= {"n_monthly": int(monthly.sum()), "mspe_ratio_monthly": ratio}
                rows.append(row | {"pseudo_real_time": pseudo})
    columns = "model", "target", "horizon", "n", "mspe_ratio", "dm_p", "pseudo_real_time"
    return table([row for row in rows if row["n"]], *columns), provenance.label
