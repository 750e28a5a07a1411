"""A VAR with a Minnesota prior, Student errors and volatility that reverts to its mean."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.config.prior import PRESETS
from oilcast.config.targets import CRUDES
from oilcast.data.vintage import Vintage
from oilcast.kernels.robust.sampler import sweep
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp.sampler import Draws, make_draws
from oilcast.kernels.tvp.state import Data, Prior, Variant, make_data
from oilcast.models.base import market_of
from oilcast.models.bayesian_var import BayesianVar
from oilcast.models.direct import published_changes
from oilcast.models.var_chain import Chain, effective_target
from oilcast.models.var_forms import ReducedForm
from oilcast.models.var_priors import build_prior, lag_and_owner, usual_shocks

GAP, RAW_MATERIALS = "month_end_gap", "raw_materials_growth"
_PERSISTENT = 0.8  # A series whose autocorrelation is higher is centred on a random walk.
_MEMORY = 360
_TRAITS = Variant(drifting=False, selecting=False, volatile=True, correlated=False, lasso=False)


def minnesota_prior(data: Data) -> RobustPrior:
    lag, own = lag_and_owner(data)
    decay = (lag > 0) / np.maximum(lag, 1) ** 2
    # With one tightness for all equations, a series that once stood still would take it to zero.
    others = np.eye(data.series)[..., None] * decay * ~own
    return RobustPrior(np.stack([decay * own, *others]))


def _past_nowcast_errors(vintage: Vintage, target: str, market: str | None) -> Vector:
    """In logs. The nowcast is the last value, grown with the crude that it follows, if any."""
    late = vintage.nowcast_months.get(target, vintage.nowcast_months.get(f"real_{target}", 0))
    price = vintage[f"real_{target}"]
    if market != target and f"real_{market}" in vintage:
        price = np.divide(*vintage.matrix(f"real_{target}", f"real_{market}").T)
    if not 0 < 2 * late < len(price):
        return np.zeros(1)
    published = np.log(price[:-late][-_MEMORY:])
    return np.asarray(published[late:] - published[:-late])


class RobustChain(Chain):
    """The kernel sees each series less `first_lag` times the month before's, so its prior is
    centred on zero. The draws are put back."""

    def __init__(self, data: Data, prior: Prior, first_lag: Matrix, rng: Generator) -> None:
        series, months = data.series, len(data.rows)
        current = slice(data.shared, data.shared + series)
        data.rows[:, current] -= data.rows[:, 1 : 1 + series] @ first_lag.T
        data.columns[:, :months] = data.rows.T
        super().__init__(data, prior, _TRAITS, rng)
        self.more, self.first_lag = minnesota_prior(data), first_lag
        self.robust = RobustState(
            tightness=0.2 * 5 ** rng.uniform(-1, 1, 1 + series),
            level=self.state.log_volatility[0, :series].copy(),
            persistence=rng.uniform(0.5, 0.99, series),
            freedom=2 + 8 * 5 ** rng.uniform(-1, 1, series),
            weight=np.ones((series, months)),
        )
        variance = np.tensordot(self.robust.tightness**2, self.more.decay, 1)
        self.state.constant_variance[variance > 0] = variance[variance > 0]

    def _constants(self) -> Matrix:
        constant, series, shared = self.state.constant.copy(), self.data.series, self.data.shared
        own_part = np.eye(series) - constant[:, shared : shared + series]
        constant[:, 1 : 1 + series] += own_part @ self.first_lag
        return constant

    def run(self, draws: int, thin: int = 1, burn_in: int = 0) -> Draws:
        out, state, robust = make_draws(self.data, draws), self.state, self.robust
        for draw in range(draws):
            for _ in range(thin + (0 if draw else burn_in)):
                sweep(self.data, self.prior, self.more, state, robust, self.work, self.rng)
            out.constant[draw], out.other_tightness[draw] = self._constants(), robust.tightness[1:]
            out.shrinkage[draw, 0] = robust.tightness[0]
            out.last_log_volatility[draw] = state.log_volatility[-1, : self.data.series]
            out.volatility_root[draw], out.freedom[draw] = state.volatility_root, robust.freedom
            out.volatility_level[draw] = robust.level
            out.volatility_persistence[draw] = robust.persistence
        return out

    def reduced_form(self) -> ReducedForm:
        freedom, series = self.robust.freedom, self.data.series
        log_variance = self.state.log_volatility[1:, :series] + np.log(freedom / (freedom - 2))
        return ReducedForm.of(self._constants()[None], log_variance, self.data.shared)


class RobustVar(BayesianVar):
    """The VAR to forecast with: shrunk toward no change, and unmoved by outliers.

        y[t] = x[t]' constant + exp(h[t] / 2) e[t],    e[t] ~ t(freedom)
        h[t] = level + persistence (h[t-1] - level) + N(0, step^2)

    Symbols are those of `BayesianVar`. A coefficient on lag l has the prior deviation
    tightness / l, with one tightness learnt for own lags and one for each equation's others. On a
    vintage the growth of raw materials, and the log of WTI's month-end price over its mean, join
    the series. Both are in percent.

    Example: oilcast.fit("robust_var", vintage)
    """

    traits = _TRAITS
    uses = (*BayesianVar.uses, "wti", "wti_month_end", "raw_materials")
    weighs = trims = False
    units = "shocks"

    @property
    def variant(self) -> Variant:
        return self.traits

    def settings(self) -> Mapping[str, Any]:
        sampler = self.config.sampler
        found = sampler.model_dump(include={"burn_in", "draws", "thin"})
        if target := effective_target(sampler):
            found |= {"target_ess": target, "max_sweeps": sampler.max_sweeps}
        return found | {"variables": [self.needs, self.config.var_variables], **PRESETS["robust"]}

    def seconds(self, months: int) -> float:
        return 4 * super().seconds(months)

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        """The two added series are zero before they start. Chosen variables get no addition."""
        frame, added = super().frame(vintage), {}
        if "raw_materials" in vintage:
            added[RAW_MATERIALS] = published_changes(vintage, "raw_materials", 1)[1:, 0]
        if "wti" in vintage and "wti_month_end" in vintage:
            added[GAP] = np.log(np.divide(*vintage.matrix("wti_month_end", "wti").T))
        for name, values in added.items():
            recent = 100 * values[-len(frame) :]
            if self.config.var_variables is None and len(recent) > 1 and np.ptp(recent) > 1e-8:
                frame[name] = np.pad(recent, (len(frame) - len(recent), 0))
        return frame

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """A price that is still a nowcast is itself uncertain, by as much as past nowcasts were."""
        tree = super().fit(vintage, rng)
        draws = tree["forecast"].to_dataset()["log_price"]  # a view
        for t, target in enumerate(draws["target"].values):
            errors = _past_nowcast_errors(vintage, target, market_of(self, target))
            draws.values[0, :, t] += rng.choice(np.append(errors, -errors), (self.draws, 1))
        return tree

    def start(self, frame: pd.DataFrame, rng: Generator) -> tuple[Chain, Vector]:
        values = frame.to_numpy()
        unit = usual_shocks(values)
        data = make_data(values / unit, self.lags)
        centred = values - values.mean(axis=0)
        correlation = (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0)
        first_lag = np.diag(correlation > _PERSISTENT).astype(float)
        if GAP in frame:  # No change, for a monthly mean, is the month's last price.
            shocks, gap = unit * frame.attrs["spread"], frame.columns.get_loc(GAP)
            crudes = frame.columns.isin([f"real_{name}" for name in CRUDES])
            first_lag[crudes, gap] = 0.01 * shocks[gap] / shocks[crudes]
        return RobustChain(data, build_prior(data, PRESETS["robust"]), first_lag, rng), unit

    def _future(self, recent: Matrix, draws: Draws, rng: Generator) -> Cube:
        count, series = draws.freedom.shape
        form = ReducedForm.of(draws.constant, np.zeros((count, series)), 1 + recent.size)
        level, steps = draws.volatility_level, draws.volatility_root.diagonal(axis1=1, axis2=2)
        gap, errors = draws.last_log_volatility - level, []
        for _ in range(self.horizons):
            gap = draws.volatility_persistence * gap + steps * rng.standard_normal(gap.shape)
            shocks = np.exp((level + gap) / 2) * rng.standard_t(draws.freedom)
            errors.append(np.matvec(form.impact, shocks))
        return form.iterate(recent, np.stack(errors, axis=1))

    def watched(self, draws: Draws, focus: int) -> dict[str, Array]:
        return super().watched(draws, focus) | {
            "own_tightness": draws.shrinkage[:, 0],
            "other_tightness": draws.other_tightness,
            "volatility_level": draws.volatility_level,
            "volatility_persistence": draws.volatility_persistence,
            "freedom": draws.freedom,
        }
