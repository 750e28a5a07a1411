"""The tables of one specification and supply bound, from its chains."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from oilcast.common.arrays import Array
from oilcast.common.months import parse_span
from oilcast.config.structural import Prior, Structural, Variable
from oilcast.data.market import MARKET_VARIABLES
from oilcast.evaluate.convergence import diagnose, multivariate_psrf, psrf
from oilcast.kernels.svar.posterior import INVENTORY, PRICE
from oilcast.structural.analysis import Structure, in_levels
from oilcast.structural.problem import Design, in_units_of

LEVELS = ("production", "rea", "real_rac", "inventories")
_PERCENTILES = {"q2_5": 0.025, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q97_5": 0.975}
_RESPONSE_MONTHS, _VARIANCE_MONTHS = 25, (1, 3, 6, 12, 24, 120)
Chains = Mapping[int, Sequence[xr.DataTree]]


def structure_of(design: Design, chains: Chains) -> Structure:
    whole = [tree["whole_draws"] for trees in chains.values() for tree in trees]
    impact, coefficients = (
        np.concatenate([w[name].values for w in whole]) for name in ("impact", "lag_coefficients")
    )
    step = -(-len(impact) // 1000)
    return Structure(design, impact[::step], coefficients[::step])


def _bands(values: Array, **labels: Sequence[object]) -> pd.DataFrame:
    """Percentiles over the second axis, with a column for each other axis."""
    bands = np.quantile(values, [0.16, 0.5, 0.84], axis=1).reshape(3, -1).T
    return pd.DataFrame(
        bands,
        pd.MultiIndex.from_product(list(labels.values()), names=list(labels)),
        ["q16", "q50", "q84"],
    ).reset_index()


def _joined(chains: Chains, path: str, axis: int) -> dict[int, Array]:
    return {
        seed: np.concatenate([tree[path].values for tree in trees], axis)
        for seed, trees in chains.items()
    }


def _elasticities(chains: Chains, group: str) -> pd.DataFrame:
    rows = [
        {"seed": seed, "elasticity": name, "draws": values.size}
        | {
            column: np.quantile(values, p) if values.size else np.nan
            for column, p in _PERCENTILES.items()
        }
        for name in ("use", "production")
        for seed, values in _joined(chains, f"{group}/{name}", -1).items()
    ]
    return pd.DataFrame(rows)


def _baseline_responses(design: Design, chains: Chains) -> Array:
    """Kilian and Murphy's choice: least squares, rotated to the median elasticity in use."""
    use, impact = (
        np.concatenate(list(_joined(chains, f"accept_reject/{name}", 0).values()))
        for name in ("use", "impact")
    )
    if not len(use):
        return np.full((_RESPONSE_MONTHS, *impact.shape[1:]), np.nan)
    coefficients = np.asarray(np.linalg.lstsq(design.regressors, design.targets)[0].T, float)
    chosen = Structure(design, impact[[np.abs(use - np.median(use)).argmin()]], coefficients[None])
    return in_levels(chosen.responses(_RESPONSE_MONTHS))


def _prior_density(prior: Prior, grid: Array) -> Array:
    def shape(x: Array) -> Array:
        allowed = {"positive": x > 0, "negative": x < 0, None: True}[prior.sign]
        return np.asarray(allowed * stats.norm.cdf(prior.skew * x / prior.scale))

    t = stats.t(prior.freedom, prior.location, prior.scale)
    return np.asarray(
        t.pdf(grid) * shape(grid) / shape(t.ppf((np.arange(4000) + 0.5) / 4000)).mean()
    )


def _densities(draws: Mapping[str, Array], priors: Mapping[str, Prior]) -> pd.DataFrame:
    parts = []
    for name, values in draws.items():
        prior = priors.get(name)
        reach = (
            [prior.location - 3 * prior.scale, prior.location + 3 * prior.scale] if prior else []
        )
        ends = [*np.quantile(values, [0.005, 0.995]), *reach]
        counts, edges = np.histogram(values, 60, (min(ends), max(ends)))
        grid = (edges[1:] + edges[:-1]) / 2
        curves = {"posterior": counts / values.size / np.diff(edges)} | (
            {"prior": _prior_density(prior, grid)} if prior else {}
        )
        parts += [
            pd.DataFrame({"parameter": name, "distribution": kind, "value": grid, "density": d})
            for kind, d in curves.items()
        ]
    return pd.concat(parts)


def _convergence(draws: Mapping[str, Array]) -> pd.DataFrame:
    chains = np.array(list(draws.values()), float)
    table = diagnose(list(draws), chains)
    if chains.shape[1] > 1:
        table["psrf"] = psrf(chains)
        groups = chains[:-2], chains[-2:]  # The two elasticities come last.
        table["multivariate_psrf"] = np.repeat(
            [*map(multivariate_psrf, groups)], [*map(len, groups)]
        )
    return table


def _history(structure: Structure, settings: Structural) -> dict[str, pd.DataFrame]:
    design, shocks = structure.design, list(settings.impact)
    parts, months = structure.history()[:, :, [PRICE, INVENTORY]], design.months[design.lags :]
    variables, episodes = [MARKET_VARIABLES[PRICE], MARKET_VARIABLES[INVENTORY]], {}
    paths = []
    for name, span in settings.episodes.items():
        first, last = months.get_indexer(list(parse_span(span)))
        if min(first, last) >= 0:
            episodes[f"{name}, {span}"] = parts[last, :, 0, :-1] - parts[first, :, 0, :-1]
            within = parts[first : last + 1, ..., :-1].copy()
            within[:, :, 1] = within[:, :, 1].cumsum(axis=0)  # from inventories' change to level
            labels = {"month": months[first : last + 1].astype(str), "variable": LEVELS[2:]}
            paths.append(_bands(within - within[0], **labels, shock=shocks).assign(episode=name))
    changes = np.reshape(list(episodes.values()), (len(episodes), parts.shape[1], len(shocks)))
    return {
        "structural_history": _bands(
            parts,
            month=months.astype(str),
            variable=variables,
            shock=[*shocks, "first months and seasons"],
        ),
        "structural_episodes": _bands(changes, episode=list(episodes), shock=shocks),
        "structural_episode_paths": pd.concat(paths or [pd.DataFrame(columns=["month"])]),
    }


def structural_tables(
    design: Design, chains: Chains, settings: Structural
) -> dict[str, pd.DataFrame]:
    settings = in_units_of(design, settings)
    structure, shocks = structure_of(design, chains), list(settings.impact)
    impact = np.concatenate(list(_joined(chains, "posterior/impact", 1).values()))
    cells = {
        f"{s} on {v}": (i, j, settings.impact[s][cast(Variable, v)])
        for j, s in enumerate(shocks)
        for i, v in enumerate(MARKET_VARIABLES)
    }
    draws = {name: impact[..., i, j] for name, (i, j, _) in cells.items()}
    draws |= {
        f"elasticity in {n}": np.concatenate(list(_joined(chains, f"posterior/{n}", 1).values()))
        for n in ("use", "production")
    }
    rejected = sum(
        tree["rejections/rejected"].to_series() for trees in chains.values() for tree in trees
    )
    shares = structure.variance_shares(_VARIANCE_MONTHS[-1])[np.array(_VARIANCE_MONTHS) - 1]
    return {
        "elasticities": _elasticities(chains, "posterior"),
        "elasticities_accept_reject": _elasticities(chains, "accept_reject"),
        "structural_responses": _bands(
            in_levels(structure.responses(_RESPONSE_MONTHS)),
            months=range(_RESPONSE_MONTHS),
            variable=LEVELS,
            shock=shocks,
        ).assign(accept_reject=_baseline_responses(design, chains).ravel()),
        "structural_variance": _bands(
            shares, months=_VARIANCE_MONTHS, variable=MARKET_VARIABLES, shock=shocks
        ),
        "structural_densities": _densities(
            draws, {name: prior for name, (_, _, prior) in cells.items()}
        ),
        "structural_convergence": _convergence(draws),
        "structural_rejections": pd.Series(rejected).rename("draws").reset_index(),
        **_history(structure, settings),
    }
