"""The six Bayesian VARs of Table 3.1, and their forecasts (section 3.2.3)."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Mask, Matrix, Vector
from oilcast.common.errors import InputError
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.sampler import Draws
from oilcast.kernels.tvp.state import Data, Variant, make_data, used_columns
from oilcast.models.base import COARSE, FINE
from oilcast.models.var import Simulation, Var
from oilcast.models.var_chain import Chain, effective_target, sample
from oilcast.models.var_forms import ReducedForm
from oilcast.models.var_priors import build_prior, usual_shocks

_MAD_TO_DEVIATION = 1.482602218505602
_EXPLODED = 1e6  # times the largest value seen; past this a path would overflow its storage


class BayesianVar(Var):
    """What the six share. Each series y is regressed on x: an intercept, the lags
    of all series, and the current values of those before it.

        y[t] = x[t]' (constant + scale * drift[t]) + exp(h[t] / 2) e[t],    e[t] ~ N(0, 1)

    `drift` is a standard random walk for each coefficient, and h the log variance. The series
    and their units are those of `Var`. The `prior` settings give the rest.
    """

    traits: ClassVar[Variant]

    @property
    def variant(self) -> Variant:
        sampler = self.config.sampler
        return self.traits._replace(
            correlated=self.config.prior.resolved()["volatility_steps"] == "correlated",
            lasso=sampler.constant_prior == "lasso",
            collapsed=sampler.scheme == "collapsed",
        )

    @property
    def varies(self) -> bool:
        return self.traits.drifting or self.traits.volatile

    @property
    def units(self) -> str:
        return str(self.config.prior.resolved()["units"])

    @property
    def weighs(self) -> bool:
        return self.config.forecast.weighting

    @property
    def trims(self) -> bool:
        return self.config.trims

    def settings(self) -> Mapping[str, Any]:
        """Only what this variant reads, so that no other key refits it."""
        found = self.config.sampler.model_dump() | self.config.forecast.model_dump()
        found |= self.config.prior.resolved() | {"trimming": self.trims, "variables": self.needs}
        variant, idle = self.variant, {"converge"}
        found["target_ess"] = effective_target(self.config.sampler)
        if not found["target_ess"]:
            idle |= {"max_sweeps"}
        if not variant.volatile:
            idle |= {"volatility_steps", "volatility_step", "first_volatility_variance"}
        if not variant.drifting:
            idle |= {"drift_shrinkage", "largest_drift", "expected_drifting"}
        if not (variant.drifting or variant.volatile):
            idle |= {"drift"}
        return {key: value for key, value in found.items() if key not in idle}

    def megabytes(self) -> float:
        return 0.03 + (0.14 + 0.018 * self.lags) * self.draws / 500

    def seconds(self, months: int) -> float:
        sampler, variant, size = self.config.sampler, self.variant, self.lags / 12
        drift = 0.35 + 0.3 * size if variant.selecting else 0.5 + 5.5 * size**1.5
        microseconds = 0.05 + 0.5 * size + (0.25 if variant.volatile else 0)
        if variant.drifting:
            microseconds += drift
        sweeps = sampler.draws * sampler.thin
        if target := effective_target(sampler):
            inefficiency = 12 if not variant.drifting else 15 + 25 * size
            if variant.drifting and (variant.correlated or not variant.volatile):
                inefficiency = 500
            sweeps = max(sweeps, min(sampler.max_sweeps, int(target * inefficiency)))
        return 0.05 + 1e-6 * microseconds * months * (sampler.burn_in + sweeps)

    def _centre_and_spread(self, values: Matrix) -> tuple[Vector, Vector]:
        if self.units == "raw":
            return np.zeros(values.shape[1]), np.ones(values.shape[1])
        return super()._centre_and_spread(values)

    def start(self, frame: pd.DataFrame, rng: Generator) -> tuple[Chain, Vector]:
        """A chain on these series, and the unit in which it measures each."""
        settings, values = self.config.prior.resolved(), frame.to_numpy()
        unit = usual_shocks(values) if self.units == "shocks" else np.ones(values.shape[1])
        data = make_data(values / unit, self.lags)
        prior = build_prior(data, settings, selecting=self.variant.selecting)
        return Chain(data, prior, self.variant, rng), unit

    def _simulate(self, frame: pd.DataFrame, focus: int | None, rng: Generator) -> Simulation:
        (chain, unit), values = self.start(frame, rng), frame.to_numpy()

        def watch(draws: Draws) -> Matrix:
            watched = self.watched(_rescaled(chain.data, draws, unit), focus or 0)
            return np.column_stack(list(watched.values())).T

        found = sample(chain, self.config.sampler, watch)
        draws = _rescaled(chain.data, found.draws, unit)
        if broken := int(
            (~np.isfinite(draws.in_sample_crps + draws.constant.sum(axis=(1, 2)))).sum()
        ):
            raise InputError(
                f"{self.name}: {broken} of {self.draws} draws are not finite; is a series, or a "
                "combination of them, constant for a long stretch?"
            )
        paths = self._future(np.ascontiguousarray(values[-self.lags :]), draws, rng)
        bound = _EXPLODED * np.abs(values).max(axis=0)
        attrs = {
            "sweeps": found.sweeps,
            "hit_cap": int(found.hit_cap),
            "exploded": int((~(np.abs(paths) < bound)).any(axis=(1, 2)).sum()),
            "units": "raw" if self.units == "raw" else "standardised",
        }
        paths = np.where(np.isnan(paths), bound, paths).clip(-bound, bound)
        watched = paths if focus is None else paths[..., [focus]]
        posterior = self._posterior(chain.data, draws, list(frame), focus or 0)
        return Simulation(
            paths,
            _history(chain, unit, self.draws, found.sweeps // self.draws),
            posterior=posterior.assign_attrs(attrs),
            weight=1 / draws.in_sample_crps if self.weighs else None,
            kept=within_three_deviations(watched) if self.trims else None,
        )

    def _future(self, recent: Matrix, draws: Draws, rng: Generator) -> Cube:
        drift = self.config.forecast.drift
        return simulate_paths(
            recent,
            draws.constant + draws.last_drift,
            draws.scale * drift,
            draws.last_log_volatility,
            draws.volatility_root * drift,
            self.horizons,
            rng,
        )

    def watched(self, draws: Draws, focus: int) -> dict[str, Array]:
        """What must converge, by draw or by draw and equation. The own lag is that of `focus`."""
        found = {"own_lag_constant": draws.constant[:, focus, 1 + focus]}
        if self.variant.lasso:
            found["constant_shrinkage"] = draws.shrinkage[:, 1]
        if self.variant.drifting:
            found["own_lag_last"] = (
                found["own_lag_constant"] + draws.last_drift[:, focus, 1 + focus]
            )
            found["scale_sum"] = draws.scale.sum(axis=(1, 2))
            found["scale_shrinkage"] = draws.shrinkage[:, 0]
            found["equation_scale"] = draws.scale.sum(axis=2)
        found["last_log_volatility"] = draws.last_log_volatility
        if self.variant.volatile:
            found["volatility_step"] = np.linalg.norm(draws.volatility_root, axis=2)
        return found

    def _posterior(self, data: Data, draws: Draws, names: list[str], focus: int) -> xr.Dataset:
        used = used_columns(data)
        lagged = [f"{name} lag {lag}" for lag in range(1, self.lags + 1) for name in names]
        regressors = ["intercept", *lagged, *names]
        labels = [f"{names[i]}: {regressors[j]}" for i, j in np.argwhere(used)]
        wide = ["constant", "scale", "last_drift"] if self.variant.drifting else ["constant"]
        variables: dict[str, Any] = {
            n: (("draw", "coefficient"), getattr(draws, n)[:, used], COARSE) for n in wide
        }
        for name, values in self.watched(draws, focus).items():
            variables[name] = (("draw", "equation")[: values.ndim], values, FINE)
        if self.variant.volatile:
            covariance = draws.volatility_root @ draws.volatility_root.transpose(0, 2, 1)
            variables["volatility_covariance"] = (("draw", "equation", "other"), covariance, FINE)
        return xr.Dataset(variables, {"coefficient": labels, "equation": names})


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


def _history(chain: Chain, unit: Vector, count: int, thin: int) -> Iterator[ReducedForm]:
    for _ in range(count):
        chain.run(1, thin)
        yield chain.reduced_form().in_units(0 * unit, unit)


def _rescaled(data: Data, draws: Draws, unit: Vector) -> Draws:
    """The draws for the series times `unit`."""
    regressors = np.ones(data.rows.shape[1])
    regressors[1 : data.shared + data.series] = np.resize(unit, data.shared + data.series - 1)
    factor = unit[:, None] / regressors
    return draws._replace(
        constant=draws.constant * factor,
        scale=draws.scale * factor,
        last_drift=draws.last_drift * factor,
        last_log_volatility=draws.last_log_volatility + 2 * np.log(unit),
        volatility_level=draws.volatility_level + 2 * np.log(unit),
    )


def within_three_deviations(paths: Cube) -> Mask:
    """Paths that stay within three scaled median absolute deviations at every horizon."""
    distance = np.abs(paths - np.median(paths, axis=0))
    kept = (distance <= 3 * _MAD_TO_DEVIATION * np.median(distance, axis=0)).all(axis=(1, 2))
    return np.asarray(kept if kept.any() else ~kept)
