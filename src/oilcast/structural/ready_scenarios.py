"""The scenarios that the report offers, each at several sizes."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.structural import Structural
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.conditions import parse_conditions
from oilcast.structural.scenario import percent_percentiles, price_effect


class ReadyScenario(NamedTuple):
    name: str
    template: str  # as `--shock` takes it, with braces for the size
    sizes: tuple[float, ...]  # The first is shown first.
    unit: str


_BARRELS = "million barrels a day"
_DEVIATIONS = "standard deviations a month"
_READY_SCENARIOS = (
    ReadyScenario(
        "Supply is lost for 6 months",
        template="flow_supply:production=-{:g}mb/d:6",
        sizes=(3, 1, 2, 4, 5, 7, 10),
        unit=_BARRELS,
    ),
    ReadyScenario(
        "Supply is added for a year",
        template="flow_supply:production=+{:g}mb/d:12",
        sizes=(1, 0.5, 1.5, 2, 3),
        unit=_BARRELS,
    ),
    ReadyScenario(
        "World demand weakens for 6 months",
        template="flow_demand:-{:g}:6",
        sizes=(1, 0.5, 1.5, 2, 3),
        unit=_DEVIATIONS,
    ),
    ReadyScenario(
        "Buyers build stocks for 3 months",
        template="speculative_demand:{:g}:3",
        sizes=(1, 0.5, 1.5, 2, 3),
        unit=_DEVIATIONS,
    ),
)


def ready_scenario_table(
    draws: StructuralDraws, settings: Structural, *, production: float, months: int
) -> pd.DataFrame:
    """Tabulate the percentage effect on the price of each ready scenario, by size and horizon.

    `production` is the world's, in thousand barrels a day. A scenario is left out if the model has
    no shock of its name, and a size if it is beyond what the model can answer.
    """
    shocks = list(settings.impact)
    tables = []
    for scenario in _READY_SCENARIOS:
        for size in scenario.sizes:
            text = scenario.template.format(size)
            with suppress(InputError):
                conditions = parse_conditions([text], shocks, production=production)
                effect = price_effect(draws, conditions, months=months, shock_names=shocks)
                labels = {
                    "scenario": scenario.name,
                    "size": size,
                    "unit": scenario.unit,
                    "shocks": text,
                    "horizon": range(1, months + 1),
                }
                table = pd.DataFrame(labels).join(percent_percentiles(effect.log_changes))
                tables.append(table.assign(note=" ".join(effect.cautions)))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
