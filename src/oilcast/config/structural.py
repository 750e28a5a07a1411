"""The structural VAR's priors and restrictions. The defaults are Kilian and Murphy's."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from oilcast.common.errors import suggest
from oilcast.config.base import MonthText, Section, SpanText

Variable = Literal["production_growth", "rea", "real_rac", "inventory_change"]
Sign = Literal["positive", "negative"]


class Prior(Section):
    """A Student t, truncated to one sign if given, and skewed by the factor Phi(skew x / scale)."""

    location: float
    scale: float = Field(0.2, gt=0)
    freedom: float = Field(3, gt=0)
    skew: float = 0
    sign: Sign | None = None


class DynamicSign(Section):
    variable: Variable
    shock: str
    sign: Sign
    months: int = Field(12, ge=0, le=120)
    cumulative: bool = False


def _signed(location: float, scale: float = 0.2) -> Prior:
    return Prior(location=location, scale=scale, sign="positive" if location > 0 else "negative")


def _column(*priors: Prior | float) -> dict[Variable, Prior]:
    variables: tuple[Variable, ...] = ("production_growth", "rea", "real_rac", "inventory_change")
    given = (p if isinstance(p, Prior) else Prior(location=p) for p in priors)
    return dict(zip(variables, given, strict=True))


# Table C.2, its first column turned round so that a supply shock is a disruption.
_IMPACT = {
    "flow_supply": _column(_signed(-0.8), _signed(-0.1), _signed(1.5), 1.0),
    "flow_demand": _column(_signed(0.01), _signed(0.8), _signed(0.8), 0.0),
    "speculative_demand": _column(_signed(0.01), _signed(-0.1), _signed(0.8), _signed(2.0, 0.8)),
    "other": _column(0.0, 0.0, 0.0, 0.8),
}
_DYNAMIC = [
    DynamicSign(
        variable="production_growth", shock="flow_supply", sign="negative", cumulative=True
    ),
    DynamicSign(variable="rea", shock="flow_supply", sign="negative"),
    DynamicSign(variable="real_rac", shock="flow_supply", sign="positive"),
]
_EPISODES = {
    "Iranian revolution": "1978-09:1980-06",
    "Iran-Iraq war": "1980-09:1981-06",
    "Collapse of OPEC": "1985-12:1986-07",
    "Persian Gulf war": "1990-07:1990-10",
    "Venezuela and Iraq": "2002-11:2003-02",
}


class Structural(Section):
    specifications: list[Literal["I", "II"]] = Field(["II"], min_length=1)
    """I fixes the lower bound on the elasticity in use; II draws it from `use_bound_prior`."""
    supply_bounds: list[Annotated[float, Field(gt=0)]] = Field([0.0258], min_length=1)
    """Upper bounds on the supply elasticity. The thesis tries 0.0258, 0.05, 0.1 and 0.5."""
    vintage: MonthText | None = None
    """By default the run's newest."""
    sample: SpanText | None = None
    """The newest release over these months, in place of a vintage."""
    lags: int = Field(24, ge=1, le=60)
    """The lag order."""
    seasonal_dummies: bool = True
    """Monthly dummies, as Kilian and Murphy have."""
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
    impact: dict[str, dict[Variable, Prior]] = _IMPACT
    """Four shocks, each with a t prior by variable: location, scale, freedom, skew and sign."""
    determinant: Prior = Prior(location=0.6, scale=1.6, skew=2)
    """The prior on the determinant of the inverse impact matrix, signed as the prior diagonal."""
    dynamic_signs: list[DynamicSign] = _DYNAMIC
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
    episodes: dict[str, SpanText] = _EPISODES
    """Spans whose price change is split by shock."""

    @model_validator(mode="after")
    def _coherent(self) -> "Structural":
        if len(self.impact) != 4 or any(len(column) != 4 for column in self.impact.values()):
            raise ValueError("impact needs four shocks, each with a prior for all four variables")
        for shock in (
            self.supply_shock,
            *self.demand_shocks,
            *(d.shock for d in self.dynamic_signs),
        ):
            if shock not in self.impact:
                raise ValueError(f"no shock {shock!r}. {suggest(shock, self.impact)}")
        highest = (
            self.use_bound_prior.location if "II" in self.specifications else self.use_bounds[0]
        )
        if not self.use_bounds[0] <= highest < self.use_bounds[1]:
            raise ValueError("use_bounds must rise, and hold the location of use_bound_prior")
        if self.vintage and self.sample:
            raise ValueError("give a vintage or a sample, not both")
        return self
