"""The six Bayesian VARs of Table 3.1, and their forecasts (section 3.2.3)."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix, Vector
from oilcast.common.errors import InputError
from oilcast.data.market import HORIZONS
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.kernels.tvp.sampler import Draws, make_draws, run_chain
from oilcast.kernels.tvp.state import (
    Data,
    Variant,
    make_data,
    make_state,
    make_work,
    thesis_prior,
    used_columns,
)
from oilcast.models.base import COARSE, FINE
from oilcast.models.var import Simulation, Var

_MAD_TO_DEVIATION = 1.482602218505602
# Where a series stands still its errors can be zero, and its log volatility would sink for ever.
_FLAT_MONTHS, _FLAT_OFFSET = 8, 1e-4
_EXPLODED = 1e6  # standard deviations; past this a path would overflow its storage


class BayesianVar(Var):
    """What the six share. Each standardised series y is regressed on x: an intercept, the lags
    of all series, and the current values of those before it.

        y[t] = x[t]' (constant + scale * drift[t]) + exp(h[t] / 2) e[t],    e[t] ~ N(0, 1)

    `drift` is a standard random walk for each coefficient, and h the log variance. The series
    and their units are those of `Var`. The constants have a lasso prior, or a normal one.
    """

    traits: ClassVar[Variant]

    @property
    def variant(self) -> Variant:
        sampler = self.config.sampler
        return self.traits._replace(
            lasso=sampler.constant_prior == "lasso", collapsed=sampler.scheme == "collapsed"
        )

    def settings(self) -> Mapping[str, Any]:
        found = self.config.sampler.model_dump() | self.config.forecast.model_dump()
        if not found["target_ess"]:
            del found["max_sweeps"]
        if not (self.traits.drifting or self.traits.volatile):
            del found["drift"], found["scheme"]  # Nothing moves, so the schemes coincide.
        return found

    def megabytes(self) -> float:
        return 0.03 + (0.14 + 0.018 * self.lags) * self.draws / 500

    def seconds(self, months: int) -> float:
        sampler, variant, size = self.config.sampler, self.variant, self.lags / 12
        drift = 0.5 + 0.8 * size if variant.selecting else 0.5 + 5.5 * size**1.5
        microseconds = 0.05 + 0.35 * size + (0.25 if variant.volatile else 0)
        if variant.drifting:
            microseconds += drift
        return 0.05 + 1e-6 * microseconds * months * (sampler.burn_in + self.draws * sampler.thin)

    def _simulate(
        self, values: Matrix, names: list[str], focus: int | None, rng: Generator
    ) -> Simulation:
        data, options = make_data(values, self.lags), self.config.forecast
        draws, attrs = self._sample(data, focus or 0, rng, flat=_has_flat_stretch(values))
        if broken := int((~np.isfinite(draws.in_sample_crps)).sum()):
            raise InputError(
                f"{self.name}: {broken} of {self.draws} draws are not finite; is a series, or a "
                "combination of them, constant for a long stretch?"
            )
        paths = simulate_paths(
            np.ascontiguousarray(values[-self.lags :]),
            draws.constant + draws.last_drift,
            draws.scale * options.drift,
            draws.last_log_volatility,
            draws.volatility_root * options.drift,
            HORIZONS,
            rng,
        )
        attrs["exploded"] = int((~(np.abs(paths) < _EXPLODED)).any(axis=(1, 2)).sum())
        paths = np.nan_to_num(paths, nan=_EXPLODED).clip(-_EXPLODED, _EXPLODED)
        watched = paths if focus is None else paths[..., [focus]]
        return Simulation(
            paths,
            self._posterior(data, draws, names, focus or 0).assign_attrs(attrs),
            weight=1 / draws.in_sample_crps if options.weighting else None,
            kept=within_three_deviations(watched) if options.trimming else None,
        )

    def _sample(
        self, data: Data, focus: int, rng: Generator, *, flat: bool
    ) -> tuple[Draws, dict[str, int]]:
        """With a target ESS, double the chain and its thinning until it is met or capped."""
        sampler, variant, prior = self.config.sampler, self.variant, thesis_prior(data.series)
        if flat:
            prior = prior._replace(square_offset=_FLAT_OFFSET)
        chain = data, prior, variant, make_state(data, prior, variant), make_work(data)
        draws, thin, capped = make_draws(data, self.draws), sampler.thin, False
        run_chain(*chain, sampler.burn_in, thin, draws, rng)
        while sampler.target_ess and self._least_ess(data, draws, focus) < sampler.target_ess:
            if capped := 2 * thin * self.draws > sampler.max_sweeps:
                break
            thin *= 2
            more = make_draws(data, self.draws // 2)
            run_chain(*chain, 0, thin, more, rng)
            draws = Draws(
                *(np.concatenate([a[::-2][::-1], b]) for a, b in zip(draws, more, strict=True))
            )
        return draws, {"sweeps": thin * self.draws, "hit_cap": int(capped)}

    def _least_ess(self, data: Data, draws: Draws, focus: int) -> float:
        from arviz_stats.base import array_stats

        chains = np.column_stack(
            [*self._summaries(draws, focus).values(), draws.last_log_volatility]
        )
        return float(np.min(array_stats.ess(chains.T[:, None], method="bulk")))

    def _summaries(self, draws: Draws, focus: int) -> dict[str, Vector]:
        """The scalars whose mixing is watched. The own lag is that of the series in focus."""
        found = {"own_lag_constant": draws.constant[:, focus, 1 + focus]}
        if self.variant.lasso:
            found["constant_shrinkage"] = draws.shrinkage[:, 1]
        if self.variant.drifting:
            found["own_lag_last"] = (
                found["own_lag_constant"] + draws.last_drift[:, focus, 1 + focus]
            )
            found["scale_sum"] = draws.scale.sum(axis=(1, 2))
            found["scale_shrinkage"] = draws.shrinkage[:, 0]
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
        variables |= {
            name: ("draw", values) for name, values in self._summaries(draws, focus).items()
        }
        variables["last_log_volatility"] = (("draw", "equation"), draws.last_log_volatility, FINE)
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

    Symbols and units are those of `BayesianVar`; Q ties the equations together.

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


def _has_flat_stretch(values: Matrix) -> bool:
    windows = np.lib.stride_tricks.sliding_window_view(values, _FLAT_MONTHS, axis=0)
    return bool((np.ptp(windows, axis=-1) == 0).any())


def within_three_deviations(paths: Cube) -> Mask:
    """Paths that stay within three scaled median absolute deviations at every horizon."""
    distance = np.abs(paths - np.median(paths, axis=0))
    kept = (distance <= 3 * _MAD_TO_DEVIATION * np.median(distance, axis=0)).all(axis=(1, 2))
    return np.asarray(kept if kept.any() else ~kept)
