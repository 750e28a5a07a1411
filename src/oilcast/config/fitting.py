"""The sections that decide what a fit contains. A change to one refits the models that read it."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from oilcast.config.base import Section


class Sampler(Section):
    burn_in: int = Field(200, ge=0, le=10_000_000)
    """Sweeps discarded at the start of each chain."""
    draws: int = Field(500, ge=8, le=100_000)
    """Draws kept for each seed, by every model."""
    thin: int = Field(1, ge=1, le=10_000)
    """Sweeps between kept draws."""
    converge: bool = True
    """Lengthen a Bayesian VAR's chain until it has converged, or has met `max_sweeps`."""
    target_ess: int | None = Field(None, ge=1)
    """The effective draws that each watched quantity then needs. By default a tenth of `draws`."""
    max_sweeps: int = Field(20_000, ge=1)
    """The cap on a chain's length, burn-in aside. A fit that meets it is flagged."""
    scheme: Literal["collapsed", "textbook"] = "collapsed"
    """`textbook` is the Gibbs sweep of the thesis: the same posterior, mixed more slowly."""
    constant_prior: Literal["lasso", "normal"] = "lasso"
    """The prior on the constant parts of the coefficients."""

    @model_validator(mode="after")
    def _target_ess_is_reachable(self) -> "Sampler":
        if self.target_ess and self.target_ess > self.draws:
            raise ValueError(f"target_ess {self.target_ess} exceeds the {self.draws} draws kept")
        return self


class Forecast(Section):
    drift: bool = True
    """Coefficients and volatilities keep drifting after the last month."""
    weighting: bool = True
    """Weigh each draw by the inverse of its in-sample CRPS."""
    trimming: bool | None = None
    """Drop paths over three scaled median absolute deviations out. By default, under `thesis`."""


class Likelihood(Section):
    psi: Literal["full", "diagonal", "scalar", "phi"] = "full"
    """The form of the matrix by which scores move the level."""
    switching: Literal["mean", "level", "all"] = "level"
    """What switches with constants and errors: nothing more, the level, or the seasons too."""
    starts: int = Field(20, ge=1, le=10_000)
    """Starting points for an in-sample fit."""
    forecast_starts: int = Field(3, ge=1, le=10_000)
    """Starting points at each vintage of a real-time run."""
    max_steps: int = Field(1500, ge=1)
    """Optimiser steps from each start."""
    band_draws: int = Field(2000, ge=20, le=100_000)
    """Simulations behind the confidence intervals of impulse responses."""
    break_system: bool = True
    """Breaks follow the price's shocks (the oil and industry system), not the regression's own."""
    break_lags: Annotated[int, Field(ge=1, le=24)] | Literal["bic"] = 2
    """Lags in that system's two equations. `bic` chooses them, and the delay, from 1 to 4."""
    break_price_rises: bool = False
    """Add the price's last two rises to that system, as in Mork's regression."""
    break_delay: int | None = Field(None, ge=1, le=24)
    """Months from a shock to its break. By default 2 in the system, and otherwise 1."""
    threshold: float | None = Field(None, gt=0)
    """The size of shock that causes a break. By default it is searched for."""
    slope_bound: float | None = Field(None, gt=0)
    """No break takes the slope past this, either way."""
    persistent_breaks: bool = False
    """Let the sizes of breaks follow an AR(1)."""
