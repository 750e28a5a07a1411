"""The Bayesian VARs' priors: two presets, and keys that overrule one part of either."""

from typing import Annotated, Any, Literal

from pydantic import Field

from oilcast.config.base import Section

Positive = Annotated[float, Field(ge=1e-12, le=1e6)]

PRESETS: dict[str, dict[str, Any]] = {
    "robust": {
        "units": "shocks",
        "volatility_steps": "independent",
        "volatility_step": 0.3,
        "first_volatility_variance": 10.0,
        "lasso_on": "other_lags",
        "constant_shrinkage": (0.5, 1e-4),
        "drift_shrinkage": (0.5, 1e-6),
        "expected_drifting": 2.0,
        "largest_drift": 0.03,
        # With constant variances, larger drift would be used to imitate changes of volatility.
        "largest_drift_without_sv": 0.006,
    },
    "thesis": {
        "units": "raw",
        "volatility_steps": "correlated",
        "volatility_step": 0.01,
        "first_volatility_variance": 1.0,
        "lasso_on": "all",
        "constant_shrinkage": (0.1, 0.1),
        "drift_shrinkage": (0.1, 0.1),
    },
}


class PriorSettings(Section):
    preset: Literal["robust", "thesis"] = "robust"
    """`robust` agrees with the data, and `thesis` is section 3.2.1. Null keys below follow it."""
    units: Literal["shocks", "standardised", "raw"] | None = None
    """Measure each series in its usual monthly shock, in its standard deviation, or as it is."""
    volatility_steps: Literal["independent", "correlated"] | None = None
    """Each log variance walks with a half-normal step size, or all with an inverse Wishart."""
    volatility_step: Annotated[float, Field(ge=1e-4, le=2)] | None = None
    """The typical monthly step of a log variance."""
    first_volatility_variance: Annotated[float, Field(ge=0.01, le=100)] | None = None
    """The variance, about zero, of the log variances before the first month."""
    lasso_on: Literal["other_lags", "all"] | None = None
    """Which constants the lasso shrinks: those on other series' lags, or all."""
    constant_shrinkage: tuple[Positive, Positive] | None = None
    """The shape and rate of the gamma prior on that lasso's squared strength."""
    drift_shrinkage: tuple[Positive, Positive] | None = None
    """The same for the lasso on the coefficients' monthly steps."""
    expected_drifting: Positive | None = None
    """How many of an equation's coefficients drift, at most half. If all do, they share that."""
    largest_drift: Positive | None = None
    """The bound on the standard deviation of a coefficient's monthly step."""

    def resolved(self) -> dict[str, Any]:
        """The preset with your changes. A bound that neither sets is absent."""
        changes = self.model_dump(exclude={"preset"}, exclude_none=True)
        resolved = PRESETS[self.preset] | changes
        if "largest_drift" in changes:  # Your bound holds for every model.
            resolved.pop("largest_drift_without_sv", None)
        return resolved
