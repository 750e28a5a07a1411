"""The six Bayesian VARs of Table 3.1 of Zhang (2019), and their forecasts (section 3.2.3)."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.common.errors import InputError
from oilcast.kernels.tvp.draws import Draws
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.state import CONSTANT_LASSO, SCALE_LASSO, Variant, make_data
from oilcast.models.var import Simulation, Var
from oilcast.models.var_chain import Chain, sample_to_target_ess, target_ess
from oilcast.models.var_outliers import clip_exploded_paths, within_three_deviations
from oilcast.models.var_posterior import further_reduced_forms, posterior_dataset, rescale_draws
from oilcast.models.var_priors import build_prior, usual_shocks


class BayesianVar(Var):
    """The base class of the Bayesian VARs, which are estimated by Gibbs sampling.

    Each series y is regressed on x: an intercept, the lags of all series, and the current values
    of those before it.

        y[t] = x[t]' (constant + scale * drift[t]) + exp(h[t] / 2) e[t],    e[t] ~ N(0, 1)

    `drift` is a standard random walk for each coefficient, and h the log variance. The series
    and their units are those of `Var`. The `prior` settings give the rest.
    """

    traits: ClassVar[Variant]
    """Whether the coefficients drift, the data select which do, and the volatilities move."""

    @property
    def variant(self) -> Variant:
        """The sampler's switches: the model's own traits, and those that the config sets."""
        sampler = self.config.sampler
        return self.traits._replace(
            correlated=self.config.prior.resolved()["volatility_steps"] == "correlated",
            lasso=sampler.constant_prior == "lasso",
            collapsed=sampler.scheme == "collapsed",
        )

    @property
    def varies(self) -> bool:
        """Whether coefficients or volatilities change over time."""
        return self.traits.drifting or self.traits.volatile

    @property
    def units(self) -> str:
        """The units in which the prior measures the series: "shocks", "standardised" or "raw"."""
        return str(self.config.prior.resolved()["units"])

    @property
    def weights_draws(self) -> bool:
        """Whether each forecast draw is weighted by the inverse of its in-sample CRPS."""
        return self.config.forecast.weighting

    @property
    def trims_draws(self) -> bool:
        """Whether forecast paths far from the median are dropped."""
        return self.config.trims

    def settings(self) -> Mapping[str, Any]:
        """Return the settings that this model reads, whose change makes its stored fits stale.

        Those that have no effect on this variant are left out, so that they cause no refit.
        """
        settings = {
            **self.config.sampler.model_dump(),
            **self.config.forecast.model_dump(),
            **self.config.prior.resolved(),
            "trimming": self.trims_draws,
            "variables": self.needs,
            "target_ess": target_ess(self.config.sampler),
        }
        unused = {"converge"}  # It acts only through the target above.
        if not settings["target_ess"]:
            unused |= {"max_sweeps"}
        if not self.traits.volatile:
            unused |= {"volatility_steps", "volatility_step", "first_volatility_variance"}
        if not self.traits.drifting:
            unused |= {"drift_shrinkage", "largest_drift", "expected_drifting"}
        if self.traits.volatile or not self.traits.drifting:
            unused |= {"largest_drift_without_sv"}
        if not self.varies:
            unused |= {"drift"}
        return {key: value for key, value in settings.items() if key not in unused}

    def megabytes(self) -> float:
        """Estimate the size of one fit's file, which grows with the lags and the draws."""
        overhead = 0.03
        per_500_draws = 0.14 + 0.018 * self.lags
        return overhead + per_500_draws * self.draws / 500

    def seconds(self, months: int) -> float:
        """Estimate the time of one fit on so many months, as the sweeps times the cost of each.

        The numbers are rough and empirical. They stay inside this method because it is left out of
        the hash of a model's code, so that they can change without making stored fits stale.
        """
        sampler = self.config.sampler
        variant = self.variant
        lag_years = self.lags / 12

        microseconds = 0.05 + 0.3 * lag_years  # for one month in one sweep
        if variant.volatile:
            microseconds += 0.15
        if variant.selecting:
            microseconds += 0.1 + 0.15 * lag_years
        elif variant.drifting:
            microseconds += 0.3 + 1.8 * lag_years**1.5

        sweeps_per_effective_draw = 50.0 if variant.selecting and not variant.volatile else 15.0
        if variant.drifting and "largest_drift" not in self.config.prior.resolved():
            microseconds *= 3  # Large drift needs the general sampler, and mixes slowly even so.
            sweeps_per_effective_draw = 500.0
        sweeps_to_target = int(target_ess(sampler) * sweeps_per_effective_draw)
        sweeps = max(sampler.draws * sampler.thin, min(sampler.max_sweeps, sweeps_to_target))

        overhead = 0.05
        return overhead + 1e-6 * microseconds * months * (sampler.burn_in + sweeps)

    def _centre_and_scale(self, values: Matrix) -> tuple[Vector, Vector]:
        """Return each column's mean and standard deviation, or 0 and 1 for a prior in raw units."""
        if self.units == "raw":
            return np.zeros(values.shape[1]), np.ones(values.shape[1])
        return super()._centre_and_scale(values)

    def start(self, frame: pd.DataFrame, rng: Generator) -> tuple[Chain, Vector]:
        """Return a new Markov chain for these series, and the unit that each was divided by."""
        values = frame.to_numpy()
        unit = usual_shocks(values) if self.units == "shocks" else np.ones(values.shape[1])
        data = make_data(values / unit, self.lags)
        prior = build_prior(
            data,
            self.config.prior.resolved(),
            selecting=self.variant.selecting,
            volatile=self.variant.volatile,
        )
        return Chain(data, prior, self.variant, rng), unit

    def _simulate_standardised(
        self, frame: pd.DataFrame, rng: Generator, *, focus: int | None
    ) -> Simulation:
        """Sample the posterior, and simulate one future path for each draw, in the frame's units.

        `focus` is the position of the series whose own lag must converge and by which paths are
        trimmed. If it is None, the first series' lag is watched and all series count in trimming.
        """
        values = frame.to_numpy()
        watched_series = 0 if focus is None else focus
        chain, unit = self.start(frame, rng)

        def watched_matrix(chain_draws: Draws) -> Matrix:
            """Stack the quantities that must converge as (quantity, draw)."""
            quantities = self.watched(rescale_draws(chain_draws, chain.data, unit), watched_series)
            return np.column_stack(list(quantities.values())).T

        sample = sample_to_target_ess(chain, self.config.sampler, watch=watched_matrix)
        draws = rescale_draws(sample.draws, chain.data, unit)
        self._check_finite(draws)

        recent = np.ascontiguousarray(values[-self.lags :])
        paths, exploded = clip_exploded_paths(self._simulate_future(recent, draws, rng), values)
        kept = None
        if self.trims_draws:
            kept = within_three_deviations(paths if focus is None else paths[..., [focus]])

        watched = self.watched(draws, watched_series)
        posterior = posterior_dataset(chain, draws, watched=watched, names=list(frame))
        posterior = posterior.assign_attrs(
            sweeps=sample.sweeps,
            hit_cap=int(sample.hit_cap),
            exploded=exploded,
            units="raw" if self.units == "raw" else "standardised",
        )
        sweeps_per_draw = sample.sweeps // self.draws
        return Simulation(
            paths=paths,
            history=further_reduced_forms(chain, unit, count=self.draws, thin=sweeps_per_draw),
            posterior=posterior,
            weight=1 / draws.in_sample_crps if self.weights_draws else None,
            kept=kept,
        )

    def _check_finite(self, draws: Draws) -> None:
        """Raise an InputError if any draw's constants or in-sample CRPS are NaN or infinite."""
        checksum = draws.in_sample_crps + draws.constant.sum(axis=(1, 2))
        not_finite = np.count_nonzero(~np.isfinite(checksum))
        if not_finite:
            raise InputError(
                f"{self.name}: {not_finite} of {self.draws} draws are not finite; is a series, or "
                "a combination of them, constant for a long stretch?"
            )

    def _simulate_future(self, recent: Matrix, draws: Draws, rng: Generator) -> Cube:
        """Simulate a path for each draw, as (draw, horizon, series), after the `recent` months.

        Coefficients and volatilities start from their last values. They keep drifting, unless
        `forecast.drift` is off.
        """
        step_factor = 1.0 if self.config.forecast.drift else 0.0
        return simulate_paths(
            recent=recent,
            coefficient=draws.constant + draws.last_drift,
            scale=draws.scale * step_factor,
            log_volatility=draws.last_log_volatility,
            volatility_root=draws.volatility_root * step_factor,
            horizons=self.horizons,
            rng=rng,
        )

    def watched(self, draws: Draws, focus: int) -> dict[str, Array]:
        """Return the quantities whose convergence is checked, each (draw) or (draw, equation).

        The own lag is the coefficient of the series at position `focus` on its own first lag.
        """
        own_lag_column = 1 + focus
        own_lag_constant = draws.constant[:, focus, own_lag_column]
        watched = {"own_lag_constant": own_lag_constant}
        if self.variant.lasso:
            watched["constant_shrinkage"] = draws.shrinkage[:, CONSTANT_LASSO]
        if self.variant.drifting:
            watched["own_lag_last"] = own_lag_constant + draws.last_drift[:, focus, own_lag_column]
            watched["scale_sum"] = draws.scale.sum(axis=(1, 2))
            watched["scale_shrinkage"] = draws.shrinkage[:, SCALE_LASSO]
            watched["equation_scale"] = draws.scale.sum(axis=2)
        watched["last_log_volatility"] = draws.last_log_volatility
        if self.variant.volatile:
            watched["volatility_step"] = np.linalg.norm(draws.volatility_root, axis=2)
        return watched


class Bvar(BayesianVar):
    """Constant coefficients and variances.

        y[t] = x[t]' constant + exp(h / 2) e[t]

    Symbols and units are those of `BayesianVar`.

    Example: oilcast.fit("bvar-4", vintage)
    """

    traits = Variant(drifting=False, selecting=False, volatile=False)


class Sv(BayesianVar):
    """Constant coefficients, and stochastic volatility.

        y[t] = x[t]' constant + exp(h[t] / 2) e[t],    h[t] = h[t-1] + N(0, Q)

    Symbols and units are those of `BayesianVar`. Q is diagonal under the `robust` prior.

    Example: oilcast.fit("sv-4", vintage)
    """

    traits = Variant(drifting=False, selecting=False, volatile=True)


class Tvp(BayesianVar):
    """Every coefficient drifts; variances are constant.

        y[t] = x[t]' (constant + scale * drift[t]) + exp(h / 2) e[t]

    Symbols and units are those of `BayesianVar`.

    Example: oilcast.fit("tvp-2", vintage)
    """

    traits = Variant(drifting=True, selecting=False, volatile=False)


class TvpSmss(BayesianVar):
    """The data select which coefficients drift (Eisenstat, Chan and Strachan).

        y[t] = x[t]' (constant + max(scale, 0) * drift[t]) + exp(h / 2) e[t]

    Symbols and units are those of `BayesianVar`. A scale of zero holds its coefficient still.

    Example: oilcast.fit("tvp_smss-2", vintage)
    """

    traits = Variant(drifting=True, selecting=True, volatile=False)


class TvpSv(BayesianVar):
    """Every coefficient drifts, and so do the variances.

        y[t] = x[t]' (constant + scale * drift[t]) + exp(h[t] / 2) e[t]

    Symbols and units are those of `BayesianVar`; h moves as in `Sv`.

    Example: oilcast.fit("tvp_sv-2", vintage)
    """

    traits = Variant(drifting=True, selecting=False, volatile=True)


class TvpSvSmss(BayesianVar):
    """The data select which coefficients drift, and the variances drift too.

        y[t] = x[t]' (constant + max(scale, 0) * drift[t]) + exp(h[t] / 2) e[t]

    Symbols and units are those of `BayesianVar`; h moves as in `Sv`.

    Example: oilcast.fit("tvp_sv_smss-2", vintage)
    """

    traits = Variant(drifting=True, selecting=True, volatile=True)


BAYESIAN_VARS: dict[str, type[BayesianVar]] = {
    "bvar": Bvar,
    "sv": Sv,
    "tvp": Tvp,
    "tvp_smss": TvpSmss,
    "tvp_sv": TvpSv,
    "tvp_sv_smss": TvpSvSmss,
}
VARIANTS = {name: model.traits for name, model in BAYESIAN_VARS.items()}
