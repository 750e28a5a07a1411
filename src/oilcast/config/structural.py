"""The structural VAR's priors and restrictions. The defaults are Kilian and Murphy's."""

from typing import Annotated, Literal, get_args

from pydantic import Field, model_validator

from oilcast.common.errors import suggest
from oilcast.config.base import MonthText, Section, SpanText

Variable = Literal["production_growth", "rea", "real_rac", "inventory_change"]
Sign = Literal["positive", "negative"]
VARIABLES: tuple[Variable, ...] = get_args(Variable)


class Prior(Section):
    """A Student t prior with `freedom` degrees of freedom, truncated to `sign` if that is given.

    Its density at x is multiplied by the normal distribution function at `skew * x / scale`, so a
    positive `skew` favours positive values.
    """

    location: float
    scale: float = Field(0.2, gt=0)
    freedom: float = Field(3, gt=0)
    skew: float = 0
    sign: Sign | None = None


class DynamicSign(Section):
    """A sign that the response of `variable` to `shock` keeps from impact through `months`.

    If `cumulative`, the sign is that of the response's running sum.
    """

    variable: Variable
    shock: str
    sign: Sign
    months: int = Field(12, ge=0, le=120)
    cumulative: bool = False


def _signed_prior(location: float, *, scale: float = 0.2) -> Prior:
    """Return a Student t prior that is truncated to the sign of its location."""
    sign: Sign = "positive" if location > 0 else "negative"
    return Prior(location=location, scale=scale, sign=sign)


# Table C.2 of the thesis, with its first column negated so that a supply shock is a disruption.
_DEFAULT_IMPACT_PRIORS: dict[str, dict[Variable, Prior]] = {
    "flow_supply": {
        "production_growth": _signed_prior(-0.8),
        "rea": _signed_prior(-0.1),
        "real_rac": _signed_prior(1.5),
        "inventory_change": Prior(location=1.0),
    },
    "flow_demand": {
        "production_growth": _signed_prior(0.01),
        "rea": _signed_prior(0.8),
        "real_rac": _signed_prior(0.8),
        "inventory_change": Prior(location=0.0),
    },
    "speculative_demand": {
        "production_growth": _signed_prior(0.01),
        "rea": _signed_prior(-0.1),
        "real_rac": _signed_prior(0.8),
        "inventory_change": _signed_prior(2.0, scale=0.8),
    },
    "other": {
        "production_growth": Prior(location=0.0),
        "rea": Prior(location=0.0),
        "real_rac": Prior(location=0.0),
        "inventory_change": Prior(location=0.8),
    },
}
_DEFAULT_DYNAMIC_SIGNS = [
    DynamicSign(
        variable="production_growth", shock="flow_supply", sign="negative", cumulative=True
    ),
    DynamicSign(variable="rea", shock="flow_supply", sign="negative"),
    DynamicSign(variable="real_rac", shock="flow_supply", sign="positive"),
]
_DEFAULT_EPISODES = {
    "Iranian revolution": "1978-09:1980-06",
    "Iran-Iraq war": "1980-09:1981-06",
    "Collapse of OPEC": "1985-12:1986-07",
    "Persian Gulf war": "1990-07:1990-10",
    "Venezuela and Iraq": "2002-11:2003-02",
    "Boom to 2008": "2003-06:2008-06",
    "Crash of 2008": "2008-06:2008-12",
    "Slump of 2014": "2014-06:2015-01",
    "Pandemic": "2020-01:2020-04",
    "Invasion of Ukraine": "2021-12:2022-06",
    "Spike of 2026": "2026-02:2026-04",
}


class Structural(Section):
    """The structural VAR's sample, sampler, priors and identifying restrictions."""

    specifications: list[Literal["I", "II"]] = Field(["II"], min_length=1)
    """I fixes the lower bound on the elasticity in use; II draws it from `use_bound_prior`."""
    supply_bounds: list[Annotated[float, Field(gt=0)]] = Field([0.0258], min_length=1)
    """Upper bounds on the supply elasticity. The thesis tries 0.0258, 0.05, 0.1 and 0.5."""
    vintage: MonthText | None = None
    """By default the run's last on the schedule of `studies_every`."""
    sample: SpanText | None = None
    """The newest release over these months, in place of a vintage."""
    lags: int = Field(24, ge=1, le=60)
    """The lag order."""
    seasonal_dummies: bool = True
    """Monthly dummies, as Kilian and Murphy have."""
    volatility: Literal["common", "constant"] = "common"
    """`common` scales all four shocks by one volatility with fat tails. The thesis has none."""
    draws: int = Field(20_000, ge=16, le=5_000_000)
    """Admissible draws for each seed."""
    chains: int = Field(2, ge=1, le=1000)
    """Tasks that share those draws. Each restarts many times."""
    restarts: int = Field(100, ge=1)
    """Starting points for each chain; under II, each with its own bound."""
    burn_in: int = Field(1500, ge=0)
    """Sweeps after each start, during which step sizes adapt."""
    most_tries: int = Field(200, ge=1)
    """Give up when fewer than one draw in this many is admissible."""
    rotations: int = Field(1_000_000, ge=0)
    """Random rotations for the accept-reject baseline, for each seed."""
    impact: dict[str, dict[Variable, Prior]] = _DEFAULT_IMPACT_PRIORS
    """Four shocks, each with a t prior by variable: location, scale, freedom, skew and sign."""
    determinant: Prior = Prior(location=0.6, scale=1.6, skew=2)
    """The prior on the determinant of the inverse impact matrix, signed as the prior diagonal."""
    dynamic_signs: list[DynamicSign] = _DEFAULT_DYNAMIC_SIGNS
    """Signs that responses keep from impact through `months`."""
    supply_shock: str = "flow_supply"
    """The shock that traces out the demand curve."""
    demand_shocks: list[str] = ["flow_demand", "speculative_demand"]
    """The shocks whose supply elasticity is bounded."""
    use_bounds: tuple[float, float] = (-0.8, 0.0)
    """Bounds on the demand elasticity in use."""
    use_bound_prior: Prior = Prior(location=-0.1)
    """Under II the lower bound follows this t, from the first of `use_bounds` to its location."""
    stable: bool = True
    """Keep only draws whose responses die out."""
    likelihood_tolerance: float | None = Field(None, gt=0)
    """Keep only draws whose log likelihood is within this of the least-squares maximum."""
    episodes: dict[str, SpanText] = _DEFAULT_EPISODES
    """Spans whose price change is split by shock, besides the last 3 and 12 months."""
    window: int = Field(180, ge=24, le=1200)
    """The months that each fit of the study `rolling` explains."""
    window_step: int = Field(12, ge=1, le=1200)
    """The months from the end of one window to the end of the next."""

    @property
    def use_lower_bound(self) -> float:
        """The elasticity in use's lower bound under I, and the lowest that II can draw."""
        return self.use_bounds[0]

    @property
    def use_upper_bound(self) -> float:
        return self.use_bounds[1]

    @model_validator(mode="after")
    def _check_shocks(self) -> "Structural":
        """Require a square impact matrix, and restrictions that name only its shocks."""
        size = len(VARIABLES)
        has_all_variables = all(len(priors) == size for priors in self.impact.values())
        if len(self.impact) != size or not has_all_variables:
            raise ValueError("impact needs four shocks, each with a prior for all four variables")
        dynamic_shocks = [restriction.shock for restriction in self.dynamic_signs]
        for shock in (self.supply_shock, *self.demand_shocks, *dynamic_shocks):
            if shock not in self.impact:
                raise ValueError(f"there is no shock {shock!r}. {suggest(shock, self.impact)}")
        return self

    @model_validator(mode="after")
    def _check_use_bounds(self) -> "Structural":
        """Require every possible lower bound on the elasticity in use to be below the upper one."""
        if "II" in self.specifications:
            highest_lower_bound = self.use_bound_prior.location
        else:
            highest_lower_bound = self.use_lower_bound
        if not self.use_lower_bound <= highest_lower_bound < self.use_upper_bound:
            raise ValueError(
                "use_bounds must be in increasing order, and under specification II the location "
                "of use_bound_prior must lie between them"
            )
        return self

    @model_validator(mode="after")
    def _check_vintage_or_sample(self) -> "Structural":
        if self.vintage and self.sample:
            raise ValueError("give a vintage or a sample, not both")
        return self
