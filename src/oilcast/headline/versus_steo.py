"""A backtest of the headline forecast against EIA's, each made on the day that a STEO closed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES
from oilcast.data.archive import Archive
from oilcast.data.ex_post import outcomes
from oilcast.data.provenance import Provenance
from oilcast.evaluate.cells import table_with_notes
from oilcast.evaluate.overlap import Spans
from oilcast.evaluate.point import compare_squared_errors
from oilcast.headline.any_day import forecast_on_day
from oilcast.headline.day import Day, known_on
from oilcast.headline.model import Outlook
from oilcast.headline.parts import NO_CHANGE_PARTS

_COLUMNS = ("model", "target", "horizon", "n", "mspe_ratio", "dm_p", "pseudo_real_time")


class OurForecasts(NamedTuple):
    """Median real prices by horizon, from the month of a STEO release on."""

    outlook: Vector
    last_price: Vector  # the same forecast without its signals


DaysByTarget = dict[str, Day]
ForecastsByTarget = dict[str, OurForecasts]


def closing_days(archive: Archive, config: Config, release: Month) -> DaysByTarget:
    """What was known about each crude among the targets when this month's STEO closed.

    A target is left out if the data do not reach that day.
    """
    markets = {t: config.prices[t].market or t for t in config.targets if t in CRUDES}
    closing_day = archive.folder.steo_releases[release].closing_day
    days = {}
    for market in set(markets.values()):
        with suppress(InputError):
            days[market] = known_on(archive, closing_day, market)
    return {target: days[market] for target, market in markets.items() if market in days}


def our_forecasts(config: Config, release: Month, days: DaysByTarget) -> ForecastsByTarget:
    """Forecast each target from its day. One whose data cannot support that is left out."""
    model = Outlook("outlook", config)
    months = pd.period_range(release, periods=config.horizons)
    forecasts = {}
    for target, day in days.items():
        try:
            paths = forecast_on_day(model, day, target)
        except InputError:
            continue
        real_parts = paths.parts.div(paths.cpi, axis=0).reindex(months)
        forecasts[target] = OurForecasts(
            outlook=real_parts.sum(axis=1, skipna=False).to_numpy(),
            last_price=real_parts[list(NO_CHANGE_PARTS)].sum(axis=1, skipna=False).to_numpy(),
        )
    return forecasts


def eia_table(
    archive: Archive,
    config: Config,
    days: Mapping[Month, DaysByTarget],
    forecasts: Mapping[Month, ForecastsByTarget],
) -> tuple[pd.DataFrame, str]:
    """Our mean squared errors over EIA's, and the label of the data behind our forecasts.

    `days` and `forecasts` are by the month of each STEO release, which is horizon 1. Both sides
    are real prices, each deflated by its own forecast of the CPI. The table has a row for each
    of our two forecasts, target and horizon that has an outcome.
    """
    releases = archive.folder.steo_releases
    real_prices = outcomes(archive.folder, last=config.evaluation.last_outcome)
    provenance = Provenance(archive.folder)
    cases = defaultdict(list)
    for month, steo in releases.items():
        months = pd.period_range(month, periods=config.horizons)
        for target, ours in forecasts[month].items():
            case = {
                "horizon": np.arange(1, config.horizons + 1),
                "release": month.ordinal,
                "is_monthly": month - 1 in releases or month + 1 in releases,
                "eia": steo.real_prices(target, month, config.horizons),
                "outcome": real_prices[target].reindex(months).to_numpy(),
            }
            cases[target].append(pd.DataFrame(case | ours._asdict()))
            # Counting WTI alone, where it is a target, counts each release once.
            if target == "wti" or "wti" not in config.targets:
                provenance.count(days[month][target].assembly, Outlook.uses)

    pseudo_real_time = ", ".join(provenance.caveats().pseudo_real_time_series())
    rows = [
        row | {"pseudo_real_time": pseudo_real_time}
        for target, by_release in cases.items()
        for row in _compare_with_eia(target, pd.concat(by_release))
    ]
    return table_with_notes(rows, *_COLUMNS), provenance.label


def _compare_with_eia(target: str, cases: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """A row of MSPE ratios and Diebold-Mariano p-values for each horizon and forecast of ours.

    `cases` has a row for each release and horizon; those that lack a forecast or the outcome are
    dropped. The `monthly` columns leave out releases with none in the month before or after.
    """
    complete = cases[np.isfinite(cases).all(axis=1)]
    for horizon, rows in complete.groupby("horizon"):
        spans = Spans(rows["release"].to_numpy(), int(horizon))
        outcome = rows["outcome"].to_numpy()
        eia = rows["eia"].to_numpy()
        eia_if_monthly = np.where(rows["is_monthly"], eia, np.nan)
        for name in OurForecasts._fields:
            ours = rows[name].to_numpy()
            on_all = compare_squared_errors(ours, eia, outcome, spans)
            on_monthly = compare_squared_errors(ours, eia_if_monthly, outcome, spans)
            yield {
                "model": name,
                "target": target,
                "horizon": horizon,
                "n": len(rows),
                "mspe_ratio": on_all["mspe_ratio"],
                "dm_p": on_all["dm_p"],
                "n_monthly": int(rows["is_monthly"].sum()),
                "mspe_ratio_monthly": on_monthly["mspe_ratio"],
            }
