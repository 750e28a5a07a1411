"""A VAR with a Minnesota prior, Student t errors and volatility that reverts to its mean."""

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
from oilcast.kernels.tvp.draws import Draws
from oilcast.kernels.tvp.state import Variant, make_data
from oilcast.models.base import market_of
from oilcast.models.bayesian_var import BayesianVar
from oilcast.models.direct import published_changes
from oilcast.models.robust_chain import ROBUST_VARIANT, RobustChain
from oilcast.models.var_chain import Chain, target_ess
from oilcast.models.var_forms import ReducedForm
from oilcast.models.var_priors import build_prior, usual_shocks

# The two series that this VAR adds, both in percent.
_MONTH_END_GAP = "month_end_gap"
_RAW_MATERIALS_GROWTH = "raw_materials_growth"
_LEAST_RANGE = 1e-8  # An added series that moves less is constant, and cannot be standardised.
_RANDOM_WALK_ABOVE = 0.8  # A series whose autocorrelation is higher is centred on a random walk.
_NOWCAST_ERROR_MONTHS = 360  # Nowcast errors are taken from the last thirty years.


def _past_nowcast_errors(vintage: Vintage, target: str, *, market: str | None) -> Vector:
    """Return the log errors that the nowcast of a target's real price would have made in the past.

    The nowcast is the last published value, grown with the crude `market` if the target follows
    one. So its error is the change in the price, or in its ratio to that crude, over the months
    not yet published. With no such months, or too short a history, the result is a single zero.
    """
    real_name = f"real_{target}"
    nowcast_months = vintage.nowcast_months.get(target, vintage.nowcast_months.get(real_name, 0))
    held_constant = vintage[real_name]
    if market != target and f"real_{market}" in vintage:
        price, crude_price = vintage.matrix(real_name, f"real_{market}").T
        held_constant = price / crude_price
    if nowcast_months <= 0 or len(held_constant) <= 2 * nowcast_months:
        return np.zeros(1)
    published = held_constant[:-nowcast_months]
    log_values = np.log(published[-_NOWCAST_ERROR_MONTHS:])
    return np.asarray(log_values[nowcast_months:] - log_values[:-nowcast_months])


def _prior_first_lag(frame: pd.DataFrame, unit: Vector) -> Matrix:
    """Return the prior mean (series, series) of the coefficients on the first lag: no change.

    A persistent series is centred on a random walk, and any other on white noise. The coefficients
    are for the standardised series of `frame` divided by `unit`.
    """
    values = frame.to_numpy()
    centred = values - values.mean(axis=0)
    autocorrelation = (centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0)
    first_lag = np.diag(np.where(autocorrelation > _RANDOM_WALK_ABOVE, 1.0, 0.0))
    if _MONTH_END_GAP in frame:
        # For a monthly mean, no change means the last price of the month before. So a gap of one
        # percent between that price and its month's mean adds 0.01 to each crude's log price.
        original_unit = unit * frame.attrs["scale"]
        gap = frame.columns.get_loc(_MONTH_END_GAP)
        is_crude = frame.columns.isin([f"real_{name}" for name in CRUDES])
        first_lag[is_crude, gap] = 0.01 * original_unit[gap] / original_unit[is_crude]
    return first_lag


class RobustVar(BayesianVar):
    """The VAR to forecast with: shrunk toward no change, and unmoved by outliers.

        y[t] = x[t]' constant + exp(h[t] / 2) e[t],    e[t] ~ t(freedom)
        h[t] = level + persistence (h[t-1] - level) + N(0, step^2)

    Symbols are those of `BayesianVar`, and `freedom` is the degrees of freedom. A coefficient on
    lag l has the prior standard deviation tightness / l, with one tightness learnt for own lags and
    one for each equation's others. On a vintage the growth of raw materials, and the log of WTI's
    month-end price over its mean, join the series. Both are in percent.

    Example: oilcast.fit("robust_var", vintage)
    """

    traits = ROBUST_VARIANT
    uses = (*BayesianVar.uses, "wti", "wti_month_end", "raw_materials")
    weights_draws = False
    trims_draws = False
    units = "shocks"

    @property
    def variant(self) -> Variant:
        """The sampler's switches, which the config cannot change for this model."""
        return self.traits

    def settings(self) -> Mapping[str, Any]:
        """Return the settings whose change makes stored fits stale. The prior is a fixed preset."""
        sampler = self.config.sampler
        settings = sampler.model_dump(include={"burn_in", "draws", "thin"})
        target = target_ess(sampler)
        if target:
            settings |= {"target_ess": target, "max_sweeps": sampler.max_sweeps}
        settings["variables"] = [self.needs, self.config.var_variables]
        return settings | PRESETS["robust"]

    def seconds(self, months: int) -> float:
        """Estimate the time of one fit, as three times that of the VAR with normal errors, `sv`."""
        return 3 * super().seconds(months)

    def frame(self, vintage: Vintage) -> pd.DataFrame:
        """Return the VAR's series, with raw materials' growth and WTI's month-end gap added.

        Each is in percent, and is zero before its data start. It is left out if the vintage lacks
        it or it is constant. Nothing is added if the config chooses the variables.
        """
        frame = super().frame(vintage)
        if self.config.var_variables is not None:
            return frame
        added = {}
        if "raw_materials" in vintage:
            monthly_growth = published_changes(vintage, "raw_materials", horizons=1)[:, 0]
            added[_RAW_MATERIALS_GROWTH] = monthly_growth[1:]  # The first month has no growth.
        if "wti" in vintage and "wti_month_end" in vintage:
            month_end, monthly_mean = vintage.matrix("wti_month_end", "wti").T
            added[_MONTH_END_GAP] = np.log(month_end / monthly_mean)
        for name, log_ratios in added.items():
            percent = 100 * log_ratios[-len(frame) :]
            if len(percent) > 1 and np.ptp(percent) > _LEAST_RANGE:
                missing_months = len(frame) - len(percent)
                frame[name] = np.pad(percent, (missing_months, 0))
        return frame

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Fit the VAR and forecast, allowing for the error in a price that is still a nowcast.

        Each path of such a price is shifted by one past nowcast error, with a random sign.
        """
        tree = super().fit(vintage, rng)
        log_price = tree["forecast"].to_dataset()["log_price"]
        paths = log_price.values[0]  # (draw, target, horizon); a view, so the tree changes with it
        for position, target in enumerate(log_price["target"].values):
            errors = _past_nowcast_errors(vintage, target, market=market_of(self, target))
            symmetric_errors = np.append(errors, -errors)
            paths[:, position] += rng.choice(symmetric_errors, size=(self.draws, 1))
        return tree

    def start(self, frame: pd.DataFrame, rng: Generator) -> tuple[Chain, Vector]:
        """Return a new Markov chain for these series, and the unit that each was divided by."""
        values = frame.to_numpy()
        unit = usual_shocks(values)
        data = make_data(values / unit, self.lags)
        prior = build_prior(data, PRESETS["robust"])
        return RobustChain(data, prior, _prior_first_lag(frame, unit), rng), unit

    def _simulate_future(self, recent: Matrix, draws: Draws, rng: Generator) -> Cube:
        """Simulate a path for each draw, as (draw, horizon, series), after the `recent` months.

        The errors are Student t, and their log volatilities revert to their long-run levels.
        """
        level = draws.volatility_level  # (draw, series)
        step_size = draws.volatility_root.diagonal(axis1=1, axis2=2)
        # With unit variances, the impact matrix only passes each shock on to the later series.
        form = ReducedForm.from_triangular(
            draws.constant, log_variance=np.zeros(level.shape), shared_columns=1 + recent.size
        )
        gap = draws.last_log_volatility - level
        errors = []
        for _ in range(self.horizons):
            gap = draws.volatility_persistence * gap + step_size * rng.standard_normal(gap.shape)
            shocks = np.exp((level + gap) / 2) * rng.standard_t(draws.degrees_of_freedom)
            errors.append(np.matvec(form.impact, shocks))
        return form.iterate(recent, np.stack(errors, axis=1))

    def watched(self, draws: Draws, focus: int) -> dict[str, Array]:
        """Return the quantities whose convergence is checked, with this model's own added."""
        return super().watched(draws, focus) | {
            "own_tightness": draws.own_tightness,
            "other_tightness": draws.other_tightness,
            "volatility_level": draws.volatility_level,
            "volatility_persistence": draws.volatility_persistence,
            "freedom": draws.degrees_of_freedom,
        }
