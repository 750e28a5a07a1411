"""The stage that carries the outlook to the last day with a price, and sets it against EIA's."""

from contextlib import suppress
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.calendars import last_day
from oilcast.evaluate.briefing import Briefing, brief
from oilcast.evaluate.rival import eia_table
from oilcast.plan.plan import Plan
from oilcast.store import layout
from oilcast.store.tables import write_tables


def _tables(briefing: Briefing) -> dict[str, pd.DataFrame]:
    split = {"dollars": briefing.parts.stack(), "change": briefing.changes.stack()}
    tables = {
        "outlook": briefing.months,
        "outlook_averages": briefing.averages,
        "outlook_parts": pd.DataFrame(split).rename_axis(["month", "part"]),
    }
    key = {"target": briefing.target, "as_of": f"{briefing.as_of:%Y-%m-%d}"}
    return {name: pd.DataFrame(key | dict(t.reset_index().items())) for name, t in tables.items()}


def write_today(out: Path, plan: Plan) -> None:
    month, found = plan.months[-1], []
    date = None if month == plan.folder.last_month and not plan.config.vintages else last_day(month)
    for target in plan.config.targets:
        with suppress(InputError):  # The data have no dollar price of this target.
            found.append(_tables(brief(plan.archive, plan.config, target, date)))
    for name in layout.OUTLOOK_TABLES:
        parts = [tables[name] for tables in found] or [pd.DataFrame(columns=["target", "as_of"])]
        write_tables(out / layout.TABLES, {name: pd.concat(parts)}, plan.provenance.label)
    against_eia, label = eia_table(plan.archive, plan.config)
    write_tables(out / layout.TABLES, {"eia": against_eia}, label)
