"""A simulated oil market whose shocks are known, and small samplers for it."""

import numpy as np
import pandas as pd
from scipy import stats

from oilcast.config.structural import Structural
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.structural.task import StructuralChain
from tests.synthetic import quick_config

IMPACT = np.array(
    [[-0.8, 0.01, 0.01, 0], [-0.3, 0.8, -0.1, 0], [1.5, 0.8, 0.8, 0], [-8, 0, 2, 0.8]]
)
DEVIATION, SLOPES = np.array([1.5, 4, 3, 10]), np.diag([0.1, 0.9, 0.9, 0.1])
SHOCKS = ["flow_supply", "flow_demand", "speculative_demand", "other"]


def simulated(months=1500):
    rng = np.random.default_rng(0)
    return market_of(DEVIATION * rng.normal(size=(months - 1, 4)) @ IMPACT.T)


def accumulate(errors):
    """The VAR's values (month, variable) from its errors, after a first month of zeros."""
    values = np.zeros((len(errors) + 1, 4))
    for t, error in enumerate(errors):
        values[t + 1] = SLOPES @ values[t] + error
    return values


def market_of(errors):
    values = accumulate(errors)
    months = len(values)
    values[:, 2] = np.exp(values[:, 2] / 100)
    series = dict(zip(MARKET_VARIABLES, values.T, strict=True))
    return Vintage(pd.Period("2009-08"), series | {"production": np.full(months, 60_000.0)})


def as_stated(impact=None, market=None):
    """Priors in the simulated units, restated for an activity index of deviation 25.81."""
    stated = Structural(**{"impact": impact} if impact else {}).model_dump()
    factor = 25.81 / (market or simulated())["rea"].std()
    for key in ("location", "scale"):
        stated["determinant"][key] /= factor
        for column in stated["impact"].values():
            column["rea"][key] *= factor
    return {key: stated[key] for key in ("impact", "determinant")}


def task(specification="I", *, market=None, kind=StructuralChain, **settings):
    usual = {"lags": 2, "draws": 2000, "chains": 1, "restarts": 8, "rotations": 300_000}
    return kind(
        specification,
        0.0258,
        1,
        quick_config(structural=usual | settings | as_stated(settings.get("impact"), market)),
    )


def impacts_from_the_prior(rng, *, count, inventory_weight=100 / 1800):
    """Draw impact matrices from the default priors under specification I, by rejection."""
    settings = Structural()
    columns = []
    for shock, priors in settings.impact.items():
        entries = [priors[variable] for variable in MARKET_VARIABLES]
        column = np.array([p.location + p.scale * rng.standard_t(3, 200 * count) for p in entries])
        signs = np.array([{"positive": 1, "negative": -1, None: 0}[p.sign] for p in entries])
        column = column[:, (column * signs[:, None] >= 0).all(axis=0)]
        if shock == "flow_supply":
            in_use = (column[0] - inventory_weight * column[3]) / column[2]
            column = column[:, (in_use >= -0.8) & (in_use <= 0)]
        elif shock != "other":
            column = column[:, column[0] / column[2] <= 0.0258]
        columns.append(column)
    fewest = min(column.shape[1] for column in columns)
    impact = np.stack([column[:, :fewest].T for column in columns], axis=-1)
    determinant = -1 / np.linalg.det(impact)
    weight = stats.t.pdf(determinant, 3, 0.6, 1.6) * stats.norm.cdf(2 * determinant / 1.6)
    return impact[rng.random(fewest) * weight.max() < weight][:count]
