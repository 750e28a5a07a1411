"""What drove the crudes' prices, and what the ready scenarios would do to them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES, MARKETS
from oilcast.data.archive import Archive
from oilcast.stages.structural_posterior import CurrentPosterior
from oilcast.structural.drivers import Span, driver_table, named_spans, recent_spans
from oilcast.structural.ready_scenarios import ready_scenario_table


def crude_prices(posterior: CurrentPosterior, archive: Archive) -> pd.DataFrame:
    """The CPI and the crudes' nominal prices, from the same release as the VAR's data.

    Without a CPI there are no dollars, and the table has no crude.
    """
    vintage = archive.vintage(posterior.vintage)
    if "cpi" not in vintage:
        return pd.DataFrame(columns=["cpi"])
    crudes = [crude for crude in CRUDES if f"real_{crude}" in vintage]
    frame = vintage.select(["cpi", *(f"real_{crude}" for crude in crudes)]).to_frame()
    nominal = {crude: frame[f"real_{crude}"] * frame["cpi"] for crude in crudes}
    return frame[["cpi"]].assign(**nominal)


def _split_spans(
    posterior: CurrentPosterior, prices: pd.DataFrame, spans: Sequence[Span]
) -> pd.DataFrame:
    """The table `drivers` for these spans, less any that the data do not cover."""
    table = driver_table(
        posterior.draws,
        prices,
        spans,
        np.random.default_rng(posterior.task.config.seeds[0]),
        shock_names=posterior.shock_names,
        nowcast_months=posterior.sample.nowcast_months,
    )
    return _with_source(table, posterior)


def split_named_spans(
    posterior: CurrentPosterior, prices: pd.DataFrame, spans: Sequence[Span], *, target: str | None
) -> pd.DataFrame:
    """The rows of `drivers` for one crude, by default the first of WTI, Brent and RAC in `prices`.

    Raises InputError if the data lack that crude or the CPI, or do not cover one of the spans.
    """
    wanted = [target] if target else [*MARKETS, "rac"]
    crude = next((name for name in wanted if name in prices), None)
    if crude is None:
        raise InputError(f"a split in dollars needs the CPI and {wanted[-1]}, which the data lack")
    prices = prices[["cpi", crude]].dropna()
    months = prices.index.intersection(posterior.draws.design.target_months)
    for span in spans:
        if span.start == span.end:
            raise InputError(f"the span {span.name} needs two different months, as FROM:TO")
        if span.start not in months or span.end not in months:
            raise InputError(
                f"the span {span.name} is not within {months[0]}:{months[-1]}, the months in which "
                f"the structural VAR explains {crude}"
            )
    return _split_spans(posterior, prices, spans)


def current_tables(
    posterior: CurrentPosterior, archive: Archive, config: Config
) -> dict[str, pd.DataFrame]:
    """The tables `drivers` and `scenarios`, less either that would be empty."""
    spans = [*recent_spans(posterior.sample.month), *named_spans(config.structural.episodes)]
    scenarios = ready_scenario_table(
        posterior.draws, config.structural, production=posterior.production, months=config.horizons
    )
    tables = {
        "drivers": _split_spans(posterior, crude_prices(posterior, archive), spans),
        "scenarios": _with_source(scenarios, posterior),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _with_source(table: pd.DataFrame, posterior: CurrentPosterior) -> pd.DataFrame:
    """Add the columns that say which model and which data a table is from."""
    return table.assign(
        specification=posterior.task.specification,
        supply_bound=posterior.task.supply_bound,
        vintage=str(posterior.vintage),
        fitted_vintage=str(posterior.fitted_vintage),
    )
