"""The protocol that every model follows, and the tree that it returns."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.config.run import Config
from oilcast.config.targets import CRUDES, USUAL_HORIZONS
from oilcast.data.vintage import Vintage

REAL_PRICES = tuple(f"real_{target}" for target in CRUDES)
# The precision at which draws are stored, which is far finer than their standard deviation.
FINE = {"significant_bits": 13}  # 0.006%
COARSE = {"significant_bits": 7}  # 0.4%


class Model:
    """Turns one vintage and one Generator into draws, and depends on nothing else.

    Subclass it, name the series that it `needs`, and return `forecast_tree` from `fit`. Real prices
    are dollars over the CPI. This one is a random walk with monthly steps of 8%:

    >>> import numpy as np
    >>> @oilcast.register("random_walk")
    ... class RandomWalk(oilcast.Model):
    ...     needs = ("real_wti",)
    ...
    ...     def fit(self, vintage, rng):
    ...         steps = rng.normal(0, 0.08, (self.draws, self.horizons)).cumsum(axis=1)
    ...         return oilcast.forecast_tree({"wti": np.log(vintage["real_wti"][-1]) + steps})
    >>> fitted = oilcast.fit("random_walk", oilcast.take_vintage(oilcast.load_data()))
    >>> len(oilcast.forecast(fitted))
    24
    """

    needs: tuple[str, ...] = ()
    """Series without which the model is skipped."""
    uses: tuple[str, ...] = REAL_PRICES
    """Series that it is also given where they exist, beside the real prices of other targets."""
    default_lags: ClassVar[int | None] = None
    """Set to accept a lag order, as in `var-6`."""

    def __init__(self, name: str, config: Config, lags: int = 0) -> None:
        self.name = name
        self.config = config
        self.lags = lags
        self.draws = config.sampler.draws

    @cached_property
    def horizons(self) -> int:
        """How many horizons a fit has. It is at least 24, so that shorter runs share their fits."""
        return max(self.config.horizons, USUAL_HORIZONS)

    def serves(self, target: str) -> bool:
        """Whether it can forecast this price."""
        return True

    @cached_property
    def targets(self) -> list[str]:
        """The config's targets that it serves."""
        return [target for target in self.config.targets if self.serves(target)]

    @cached_property
    def reads(self) -> tuple[str, ...]:
        """All the series that it may see."""
        others = (f"real_{target}" for target in self.targets if target not in CRUDES)
        return (*self.needs, *self.uses, *others)

    @property
    def title(self) -> str:
        """What messages call it."""
        return self.name

    def settings(self) -> Mapping[str, Any]:
        """All of the config that a fit reads: a change to it makes the stored fits stale."""
        return {"draws": self.draws}

    def least_months(self) -> int:
        """The shortest history of the needed series that the model can be fitted on."""
        return self.horizons + 12

    def lacks(self, vintage: Vintage) -> str | None:
        """The name of a needed series that this vintage lacks, or None if it has them all."""
        return next((name for name in self.needs if name not in vintage), None)

    def seconds(self, months: int) -> float:
        """Roughly how long a fit on this many months takes, so that long fits can start first."""
        return 0.02

    def megabytes(self) -> float:
        """A rough size of its file, to estimate the disk that a run needs."""
        return 0.03 + 0.07 * self.draws / 500 * self.horizons / USUAL_HORIZONS

    def compile(self) -> None:
        """Compile kernels once, before the workers each would."""

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Estimate the model and return `forecast_tree(...)`. All randomness comes from `rng`."""
        raise NotImplementedError


def forecast_tree(
    log_prices: Mapping[str, Matrix],
    *,
    points: Mapping[str, Vector] | None = None,
    weight: Vector | None = None,
    kept: Mask | None = None,
    posterior: xr.Dataset | None = None,
) -> xr.DataTree:
    """What `Model.fit` returns.

    `log_prices` maps a target to draws of its log real price, shaped (draw, horizon); a horizon
    without a forecast is NaN. `points` are real prices in levels, by default the draws' median.
    A real price is dollars over the CPI. `weight` and `kept` weigh and drop draws, and `posterior`
    may hold draws of parameters along a dimension `draw`.

    >>> import numpy as np
    >>> tree = oilcast.forecast_tree({"wti": np.full((500, 24), np.log(80 / 320))})
    >>> tree["forecast/log_price"].shape
    (1, 500, 1, 24)
    """
    targets = list(log_prices)
    shapes = {np.shape(draws) for draws in log_prices.values()}
    if len(shapes) != 1 or len(shapes.pop()) != 2:
        raise ValueError("a forecast maps each target to draws of one shape, (draw, horizon)")
    draws = np.stack([log_prices[target] for target in targets], axis=1).astype(np.float32)
    count = len(draws)
    variables: dict[str, Any] = {
        "log_price": (("chain", "draw", "target", "horizon"), draws[None], FINE),
        "weight": (("chain", "draw"), [np.ones(count) if weight is None else weight]),
        "kept": (("chain", "draw"), [np.ones(count, bool) if kept is None else kept]),
    }
    if points is not None:
        variables["point"] = (("target", "horizon"), [points[target] for target in targets])
    chains = {"chain": [0], "draw": np.arange(count, dtype=np.int32)}
    coords = chains | {"target": targets, "horizon": np.arange(1, draws.shape[-1] + 1)}
    groups = {"forecast": xr.Dataset(variables, coords)}
    if posterior is not None:
        groups["posterior"] = posterior.expand_dims("chain").assign_coords(chains)
    return xr.DataTree.from_dict(groups)


def with_student_t(
    tree: xr.DataTree, scales: Mapping[str, Vector], *, degrees_of_freedom: float
) -> xr.DataTree:
    """Note in the tree that each log price is its log point forecast plus a scaled Student t.

    The log score can then be computed exactly, and not from the draws. `scales` gives each
    target's scale by horizon. Infinite degrees of freedom mean a normal distribution.
    """
    targets = tree["forecast"].coords["target"].values
    tree["forecast/scale"] = xr.DataArray(
        [scales[str(target)] for target in targets],
        dims=("target", "horizon"),
        attrs={"freedom": degrees_of_freedom},
    )
    return tree


def priced_targets(model: Model, vintage: Vintage) -> list[str]:
    """The model's targets whose real price the vintage has."""
    return [t for t in model.targets if len(vintage.series.get(f"real_{t}", ())) > 1]


def market_of(model: Model, target: str) -> str | None:
    """The crude whose daily prices and futures move this target, if any does."""
    return model.config.prices[target].market


def extend_to_targets(
    model: Model, vintage: Vintage, log_prices: Mapping[str, Matrix]
) -> dict[str, Matrix]:
    """Draws of the log real price for each of a model's targets, from those of some prices.

    A target that is not in `log_prices` keeps its last ratio to the first crude that is.
    """
    by_target = {}
    for target in priced_targets(model, vintage):
        source = next(name for name in (target, *CRUDES) if name in log_prices)
        last_log_ratio = np.log(vintage[f"real_{target}"][-1]) - np.log(
            vintage[f"real_{source}"][-1]
        )
        by_target[target] = log_prices[source] + last_log_ratio
    return by_target
