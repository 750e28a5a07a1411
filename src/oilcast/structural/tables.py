"""The tables of one specification and supply bound, from its chains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array
from oilcast.common.months import parse_span
from oilcast.config.structural import Structural
from oilcast.data.market import MARKET_VARIABLES
from oilcast.kernels.svar.posterior import INVENTORY, PRICE_POSITION
from oilcast.structural.analysis import LEVEL_NAMES, StructuralDraws
from oilcast.structural.chains import CREDIBLE_QUANTILES, Chains, pool_draws, stack_seeds
from oilcast.structural.design import Design, least_squares_coefficients
from oilcast.structural.parameter_tables import (
    convergence_table,
    density_table,
    elasticity_table,
    rejection_table,
)
from oilcast.structural.priors import rescale_activity_priors

_RESPONSE_MONTHS = 25  # the month of impact and two years
_VARIANCE_HORIZONS = (1, 3, 6, 12, 24, 120)  # in months


def structural_tables(
    design: Design, chains: Chains, settings: Structural
) -> dict[str, pd.DataFrame]:
    """Return every table of one specification and supply bound, by the name of its file."""
    draws = pool_draws(design, chains)
    shocks = list(settings.impact)
    history = draws.historical_decomposition()
    months = design.target_months
    episodes = _locate_episodes(settings.episodes, months)
    tables = {
        "elasticities": elasticity_table(chains, group="posterior"),
        "elasticities_accept_reject": elasticity_table(chains, group="accept_reject"),
        "structural_responses": _response_table(draws, chains, shocks),
        "structural_variance": _variance_table(draws, shocks),
        "structural_densities": density_table(chains, rescale_activity_priors(design, settings)),
        "structural_convergence": convergence_table(chains, settings),
        "structural_rejections": rejection_table(chains),
        "structural_history": _history_table(history, months, shocks),
        "structural_episodes": _episode_table(history, episodes, shocks),
        "structural_episode_paths": _episode_path_table(history, months, episodes, shocks),
    }
    if draws.volatility is not None:
        deviations = np.sqrt(draws.volatility.variances.T)
        tables["structural_volatility"] = _credible_intervals(deviations, month=months.astype(str))
    return tables


def _credible_intervals(values: Array, **labels: Sequence[object]) -> pd.DataFrame:
    """Tabulate the median and the 68% credible interval over draws, the second axis of `values`.

    Each keyword names one of the other axes, in order, and gives its labels. The table has a
    column for each keyword, and a row for each combination of labels.
    """
    quantiles = np.quantile(values, list(CREDIBLE_QUANTILES.values()), axis=1)
    rows = quantiles.reshape(len(CREDIBLE_QUANTILES), -1).T
    index = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
    return pd.DataFrame(rows, index=index, columns=list(CREDIBLE_QUANTILES)).reset_index()


def _response_table(draws: StructuralDraws, chains: Chains, shocks: list[str]) -> pd.DataFrame:
    """Tabulate the impulse responses in levels, beside those of the accept-reject baseline."""
    table = _credible_intervals(
        draws.level_responses(_RESPONSE_MONTHS),
        months=range(_RESPONSE_MONTHS),
        variable=LEVEL_NAMES,
        shock=shocks,
    )
    return table.assign(accept_reject=_accept_reject_responses(draws.design, chains).ravel())


def _accept_reject_responses(design: Design, chains: Chains) -> Array:
    """Return the level responses (month, variable, shock) of the model Kilian and Murphy choose.

    It has the least-squares coefficients, and the admissible rotation whose elasticity in use is
    nearest the median. The responses are NaN if no rotation was admissible.
    """
    use_elasticities = stack_seeds(chains, "accept_reject/use")
    impact = stack_seeds(chains, "accept_reject/impact")
    if len(impact) == 0:
        return np.full((_RESPONSE_MONTHS, *impact.shape[1:]), np.nan)
    nearest = np.abs(use_elasticities - np.median(use_elasticities)).argmin()
    coefficients = least_squares_coefficients(design.regressors, design.targets)
    one_draw = StructuralDraws(design, impact=impact[[nearest]], coefficients=coefficients[None])
    return one_draw.level_responses(_RESPONSE_MONTHS)[:, 0]


def _variance_table(draws: StructuralDraws, shocks: list[str]) -> pd.DataFrame:
    """Tabulate each shock's share of each variable's forecast error variance, at a few horizons."""
    shares = draws.variance_decomposition(max(_VARIANCE_HORIZONS))
    rows = np.array(_VARIANCE_HORIZONS) - 1  # Row 0 is one month ahead.
    return _credible_intervals(
        shares[rows], months=_VARIANCE_HORIZONS, variable=MARKET_VARIABLES, shock=shocks
    )


def _history_table(history: Array, months: pd.PeriodIndex, shocks: list[str]) -> pd.DataFrame:
    """Tabulate the historical decomposition of the price and of the change in inventories.

    `history` is (month, draw, variable, part): a part for each shock, then the path without any.
    """
    return _credible_intervals(
        history[:, :, [PRICE_POSITION, INVENTORY]],
        month=months.astype(str),
        variable=[MARKET_VARIABLES[PRICE_POSITION], MARKET_VARIABLES[INVENTORY]],
        shock=[*shocks, "first months and seasons"],
    )


@dataclass(frozen=True)
class _Episode:
    """A named span of months, such as a war, within the sample."""

    name: str
    span: str
    """As the config gives it, FROM:TO."""
    rows: slice
    """Its rows in the historical decomposition."""


def _locate_episodes(spans: Mapping[str, str], months: pd.PeriodIndex) -> list[_Episode]:
    """Find each named FROM:TO span among `months`, and leave out any not wholly within them."""
    episodes = []
    for name, span in spans.items():
        first, last = months.get_indexer(list(parse_span(span)))  # -1 for a month not found
        if first >= 0 and last >= 0:
            episodes.append(_Episode(name, span, rows=slice(first, last + 1)))
    return episodes


def _episode_table(history: Array, episodes: list[_Episode], shocks: list[str]) -> pd.DataFrame:
    """Tabulate how much each shock moved the price from each episode's first month to its last.

    `history` is the historical decomposition (month, draw, variable, part), with the shocks' parts
    first. The changes are in 100 times the log real price.
    """
    draws = history.shape[1]
    changes = np.empty((len(episodes), draws, len(shocks)))
    for row, episode in enumerate(episodes):
        price_by_shock = history[episode.rows, :, PRICE_POSITION, : len(shocks)]
        changes[row] = price_by_shock[-1] - price_by_shock[0]
    labels = [f"{episode.name}, {episode.span}" for episode in episodes]
    return _credible_intervals(changes, episode=labels, shock=shocks)


def _episode_path_table(
    history: Array, months: pd.PeriodIndex, episodes: list[_Episode], shocks: list[str]
) -> pd.DataFrame:
    """Tabulate each shock's effect on the price and on inventories, month by month in an episode.

    `history` is the historical decomposition (month, draw, variable, part), with the shocks' parts
    first. Both effects are on levels, and are measured from the episode's first month.
    """
    if not episodes:
        return pd.DataFrame(columns=["month"])
    tables = []
    for episode in episodes:
        by_shock = history[episode.rows, :, :, : len(shocks)]
        price = by_shock[:, :, PRICE_POSITION]
        inventories = by_shock[:, :, INVENTORY].cumsum(axis=0)  # The VAR models their change.
        levels = np.stack([price, inventories], axis=2)
        table = _credible_intervals(
            levels - levels[0],
            month=months[episode.rows].astype(str),
            variable=[LEVEL_NAMES[PRICE_POSITION], LEVEL_NAMES[INVENTORY]],
            shock=shocks,
        )
        tables.append(table.assign(episode=episode.name))
    return pd.concat(tables)
