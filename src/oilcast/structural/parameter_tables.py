"""Tables of the elasticities and the impact matrix: their distributions and their convergence."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from oilcast.common.arrays import Array, Matrix, Vector
from oilcast.config.structural import VARIABLES, Prior, Structural
from oilcast.evaluate.convergence import diagnose, multivariate_psrf, psrf
from oilcast.structural.chains import Chains, draws_by_seed, has_volatility, stack_seeds
from oilcast.structural.volatility import PARAMETER_WORDS

_ELASTICITIES = ("use", "production")
_ELASTICITY_QUANTILES = {"q2_5": 0.025, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q97_5": 0.975}

# A density's grid covers the draws between these quantiles, and this many prior scales on each
# side of the prior location. The t's far tails would leave few bins for the rest.
_GRID_QUANTILES = (0.005, 0.995)
_GRID_PRIOR_SCALES = 3
_GRID_BINS = 60
# The number of quantiles of a t over which a prior's normalising constant is integrated.
_INTEGRATION_POINTS = 4000


def elasticity_table(chains: Chains, *, group: str) -> pd.DataFrame:
    """Tabulate the quantiles of both demand elasticities for each seed.

    `group` is "posterior" or "accept_reject". The quantiles are NaN where there are no draws.
    """
    rows = []
    for name in _ELASTICITIES:
        for seed, draws in draws_by_seed(chains, f"{group}/{name}").items():
            row: dict[str, Any] = {"seed": seed, "elasticity": name, "draws": draws.size}
            for column, probability in _ELASTICITY_QUANTILES.items():
                row[column] = np.quantile(draws, probability) if draws.size else np.nan
            rows.append(row)
    return pd.DataFrame(rows)


def _impact_name(shock: str, variable: str) -> str:
    """Return what the tables call one entry of the impact matrix."""
    return f"{shock} on {variable}"


def _impact_draws(chains: Chains, settings: Structural) -> dict[str, Matrix]:
    """Return the posterior draws (seed, draw) of each entry of the impact matrix, by name."""
    impact = stack_seeds(chains, "posterior/impact")
    draws = {}
    for column, shock in enumerate(settings.impact):
        for row, variable in enumerate(VARIABLES):
            draws[_impact_name(shock, variable)] = impact[..., row, column]
    return draws


def _elasticity_draws(chains: Chains) -> dict[str, Matrix]:
    """Return the posterior draws (seed, draw) of both demand elasticities, by name."""
    return {
        f"elasticity in {name}": stack_seeds(chains, f"posterior/{name}") for name in _ELASTICITIES
    }


def _volatility_draws(chains: Chains) -> dict[str, Matrix]:
    """Return the posterior draws (seed, draw) of the common volatility's parameters, by name."""
    draws = {}
    for name, words in PARAMETER_WORDS.items():
        by_seed = draws_by_seed(chains, f"volatility/{name}").values()
        fewest = min(map(len, by_seed))  # Short chains may keep different numbers of whole draws.
        draws[words] = np.array([values[:fewest] for values in by_seed])
    return draws


def _skew_and_sign_weight(prior: Prior, values: Vector) -> Vector:
    """Return the factor by which a prior departs from a plain Student t at each of the values.

    It is the skewing normal distribution function, or zero where a value has the wrong sign.
    """
    weight = stats.norm.cdf(prior.skew * values / prior.scale)
    if prior.sign == "positive":
        return np.where(values > 0, weight, 0.0)
    if prior.sign == "negative":
        return np.where(values < 0, weight, 0.0)
    return np.asarray(weight)


def _prior_density(prior: Prior, grid: Vector) -> Vector:
    """Return the normalised density of a skewed, sign-truncated Student t prior on a grid."""
    student = stats.t(df=prior.freedom, loc=prior.location, scale=prior.scale)
    # The normalising constant is the weight's mean under the plain t, by the midpoint rule.
    probabilities = (np.arange(_INTEGRATION_POINTS) + 0.5) / _INTEGRATION_POINTS
    normaliser = _skew_and_sign_weight(prior, student.ppf(probabilities)).mean()
    return np.asarray(student.pdf(grid) * _skew_and_sign_weight(prior, grid) / normaliser)


def _density_curves(parameter: str, draws: Array, prior: Prior | None) -> pd.DataFrame:
    """Tabulate a histogram of one parameter's draws, and any prior's density on the same grid."""
    covered = list(np.quantile(draws, _GRID_QUANTILES))
    if prior is not None:
        covered.append(prior.location - _GRID_PRIOR_SCALES * prior.scale)
        covered.append(prior.location + _GRID_PRIOR_SCALES * prior.scale)
    counts, edges = np.histogram(draws, bins=_GRID_BINS, range=(min(covered), max(covered)))
    midpoints = (edges[1:] + edges[:-1]) / 2

    densities = {"posterior": counts / draws.size / np.diff(edges)}
    if prior is not None:
        densities["prior"] = _prior_density(prior, midpoints)
    return pd.concat(
        pd.DataFrame(
            {"parameter": parameter, "distribution": name, "value": midpoints, "density": density}
        )
        for name, density in densities.items()
    )


def density_table(chains: Chains, settings: Structural) -> pd.DataFrame:
    """Tabulate each impact's prior and posterior density, and each elasticity's posterior density.

    The priors in `settings` must be in the data's units, as `rescale_activity_priors` gives them.
    """
    priors = {}
    for shock, column in settings.impact.items():
        for variable, prior in column.items():
            priors[_impact_name(shock, variable)] = prior
    draws = _impact_draws(chains, settings) | _elasticity_draws(chains)
    return pd.concat(
        _density_curves(name, values, priors.get(name)) for name, values in draws.items()
    )


def _stack_parameters(draws: Mapping[str, Matrix]) -> Array:
    """Stack draws (seed, draw) as (parameter, seed, draw), in double precision."""
    return np.array(list(draws.values()), float)


def convergence_table(chains: Chains, settings: Structural) -> pd.DataFrame:
    """Tabulate convergence diagnostics for each impact and elasticity, with one chain a seed.

    With several seeds it adds potential scale reduction factors (PSRF): one for each parameter,
    one for the impacts jointly, and one for the elasticities jointly. The parameters of a common
    volatility are a third such group.
    """
    groups = [_impact_draws(chains, settings), _elasticity_draws(chains)]
    if has_volatility(chains):
        groups.append(_volatility_draws(chains))
    tables = []
    for group in groups:
        draws = _stack_parameters(group)
        table = diagnose(list(group), draws)
        if len(chains) > 1:
            table["psrf"] = psrf(draws)
            table["multivariate_psrf"] = multivariate_psrf(draws)
        tables.append(table)
    return pd.concat(tables)


def rejection_table(chains: Chains) -> pd.DataFrame:
    """Count the posterior draws that each restriction rejected, over all seeds and chains."""
    counts = []
    for trees in chains.values():
        counts += [tree["rejections/rejected"].to_series() for tree in trees]
    return pd.Series(sum(counts)).rename("draws").reset_index()
