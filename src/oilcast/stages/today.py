"""The stage that carries the outlook to the last day with a price, and sets it against EIA's."""

import hashlib
from contextlib import suppress
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.calendars import last_day
from oilcast.headline.forecast import Briefing, brief
from oilcast.headline.model import Outlook
from oilcast.headline.versus_steo import Days, Forecasts, closing_days, eia_table, our_forecasts
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map
from oilcast.store import layout
from oilcast.store.tables import write_tables


def _tables(briefing: Briefing) -> dict[str, pd.DataFrame]:
    split = {"dollars": briefing.parts.stack(), "change": briefing.changes.stack()}
    tables = {
        "outlook": briefing.months.assign(eia_issue=briefing.eia_issue),
        "outlook_averages": briefing.averages,
        "outlook_parts": pd.DataFrame(split).rename_axis(["month", "part"]),
    }
    key = {"target": briefing.target, "as_of": f"{briefing.as_of:%Y-%m-%d}"}
    return {name: pd.DataFrame(key | dict(t.reset_index().items())) for name, t in tables.items()}


def issue_forecasts(out: Path, plan: Plan, issue: Month) -> Forecasts:
    return our_forecasts(plan.config, issue, closing_days(plan.archive, plan.config, issue))


def _contents(days: Days) -> dict[str, object]:
    found: dict[str, object] = {}
    for target, day in days.items():
        prices = hashlib.sha256(day.prices.to_numpy().tobytes() + day.prices.index.values.tobytes())
        curve = None if day.curve is None else day.curve.tolist()
        found[target] = day.vintage.digest(), sorted(day.assembly.gaps), prices.hexdigest(), curve
    return found


def _against_eia(out: Path, plan: Plan, execute: Executor) -> tuple[pd.DataFrame, str]:
    archive, config = plan.archive, plan.config
    days = {issue: closing_days(archive, config, issue) for issue in plan.folder.steo_releases}
    settings = (
        Outlook("outlook", config).settings(),
        config.seeds[0],
        config.horizons,
        config.prices,
    )
    inputs = {issue: (settings, _contents(known)) for issue, known in days.items()}
    return eia_table(archive, config, days, dict(cached_map(out, issue_forecasts, inputs, execute)))


def write_today(out: Path, plan: Plan, execute: Executor) -> None:
    month, found = plan.months[-1], []
    date = None if month == plan.folder.last_month and not plan.config.vintages else last_day(month)
    for target in plan.config.targets:
        with suppress(InputError):  # The data have no dollar price of this target.
            found.append(_tables(brief(plan.archive, plan.config, target, date)))
    for name in layout.OUTLOOK_TABLES:
        parts = [tables[name] for tables in found] or [pd.DataFrame(columns=["target", "as_of"])]
        write_tables(out / layout.TABLES, {name: pd.concat(parts)}, plan.provenance.label)
    against_eia, label = _against_eia(out, plan, execute)
    write_tables(out / layout.TABLES, {"eia": against_eia}, label)
