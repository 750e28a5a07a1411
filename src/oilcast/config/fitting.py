"""The sections that decide what a fit contains. A change to one refits the models that read it."""

from typing import Literal

from pydantic import Field, model_validator

from oilcast.config.base import Section


class Sampler(Section):
    burn_in: int = Field(200, ge=0, le=10_000_000)
    """Sweeps discarded at the start of each chain."""
    draws: int = Field(500, ge=8, le=100_000)
    """Draws kept for each seed, by every model."""
    thin: int = Field(1, ge=1, le=10_000)
    """Sweeps between kept draws."""
    target_ess: int | None = Field(None, ge=1)
    """Double a VAR's chain until each monitored parameter has this effective sample size."""
    max_sweeps: int = Field(20_000, ge=1)
    """The cap on that doubling, burn-in aside. A fit that stops short of the target is flagged."""
    scheme: Literal["collapsed", "textbook"] = "collapsed"
    """`textbook` is the Gibbs sweep of the thesis: the same posterior, mixed more slowly."""
    constant_prior: Literal["lasso", "normal"] = "lasso"
    """The prior on the constant parts of the coefficients."""

    @model_validator(mode="after")
    def _reachable(self) -> "Sampler":
        if self.target_ess and self.target_ess > self.draws:
            raise ValueError(f"target_ess {self.target_ess} exceeds the {self.draws} draws kept")
        return self


class Forecast(Section):
    drift: bool = True
    """Coefficients and volatilities keep drifting after the last month."""
    weighting: bool = True
    """Weigh each draw by the inverse of its in-sample CRPS."""
    trimming: bool = True
    """Drop paths that lie over three scaled median absolute deviations out at any horizon."""
