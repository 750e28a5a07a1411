"""`oilcast fit`: one model on one table, in this process."""

from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.errors import InputError
from oilcast.common.periods import is_quarterly, period_word
from oilcast.config.run import Config
from oilcast.evaluate.convergence import diagnose
from oilcast.likelihood import fit
from oilcast.likelihood.estimate import Estimate
from oilcast.models.robust_var import RobustVar
from oilcast.models.var import Simulation, Var, least_months
from oilcast.models.var_dynamics import dynamics, dynamics_tables, response_positions
from oilcast.models.var_quarterly import QUARTERLY_LAGS, with_quarterly_prior
from oilcast.plan.registry import build_model


def simulate_var(
    name: str, frame: pd.DataFrame, config: Config, *, source: str
) -> tuple[Var, Simulation]:
    """Fit the VAR of this name to a table and simulate it, with the config's first seed.

    On quarters, the default is four lags, and the priors on drift are restated per quarter.
    Raises InputError if the model is not a VAR or cannot use the table, which `source` names.
    """
    model = build_model(name, config)
    if not isinstance(model, Var):
        raise InputError(
            f"{name} needs a data folder. The models that can be fitted to a table are "
            f"the VARs and {', '.join(fit.MODELS)}"
        )
    if is_quarterly(frame.index):
        name_with_lags = name if "-" in name else f"{name}-{QUARTERLY_LAGS}"
        model = cast(Var, build_model(name_with_lags, with_quarterly_prior(config)))
    n_series = frame.shape[1]
    fit.check_series(frame, least_months=least_months(n_series, model.lags), source=source)
    if model.varies:
        # This raises for a response date outside the sample, before the slow fit and not after it.
        response_positions(config, frame.index[model.lags :])
    rng = np.random.default_rng(config.seeds[0])
    return model, model.simulate(frame, rng)


def fit_table(
    name: str, frame: pd.DataFrame, config: Config, *, source: str, with_paths: bool = False
) -> tuple[Estimate, dict[str, pd.DataFrame]]:
    """Fit a likelihood model or a VAR to a table, which `source` names in messages.

    Returns the estimate, and the tables of a VAR's coefficient paths and impulse responses. There
    are no such tables for other models, or without `with_paths`.
    """
    if name in fit.MODELS:
        rng = np.random.default_rng(config.seeds[0])
        return fit.estimate(name, frame, config.likelihood, rng, source=source), {}

    model, simulation = simulate_var(name, frame, config, source=source)
    path_tables = {}
    if with_paths:
        tree = xr.DataTree.from_dict(dynamics(model, frame, simulation))
        path_tables = dynamics_tables(name, tree)
    if simulation.posterior is None:
        estimate = _least_squares_var_estimate(name, frame, lags=model.lags)
    else:
        estimate = _bayesian_var_estimate(name, frame, simulation.posterior, lags=model.lags)
    estimate.remarks += frequency_remarks(model, frame)
    return estimate, path_tables


def frequency_remarks(model: Var, frame: pd.DataFrame) -> list[str]:
    """Return a sentence on any prior that was made for months and is used on quarters as it is."""
    if isinstance(model, RobustVar) and is_quarterly(frame.index):
        return [
            "The priors of robust_var on the persistence and steps of volatility were chosen for "
            "months, and are applied to quarters unchanged."
        ]
    return []


def _bayesian_var_estimate(
    name: str, frame: pd.DataFrame, posterior: xr.Dataset, *, lags: int
) -> Estimate:
    """Summarise one chain's draws of a Bayesian VAR's coefficients in the sample's last month.

    Each coefficient gets its posterior mean and standard deviation, a 95% credible interval, R-hat
    and its effective sample size. The fit has converged if every coefficient has.
    """
    # (draw, coefficient). A model whose coefficients are constant has no drift.
    draws = posterior["constant"] + posterior.get("last_drift", 0)
    table = pd.DataFrame(
        {
            "parameter": draws["coefficient"],
            "estimate": draws.mean("draw"),
            "std_error": draws.std("draw"),
        }
    )
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    table["q025"] = lower
    table["q975"] = upper

    chains = draws.values.T[:, None]  # (coefficient, chain, draw)
    convergence = diagnose(list(table["parameter"]), chains)
    table[["rhat", "ess_bulk"]] = convergence[["rhat", "ess_bulk"]]

    period = period_word(frame.index)
    remarks = [f"The coefficients are those of {posterior.units} series, in the last {period}."]
    remarks += [f"{row.parameter}: {row.note}." for row in convergence.itertuples() if row.note]
    return Estimate(
        model=name,
        columns=list(frame.columns),
        months=frame.index[lags:],
        loglik_per_obs=np.nan,
        converged=bool(convergence["converged"].all()),
        parameters=table,
        remarks=remarks,
    )


def _least_squares_var_estimate(name: str, frame: pd.DataFrame, *, lags: int) -> Estimate:
    """Estimate a VAR with an intercept by least squares, one equation at a time.

    The log likelihood is Gaussian, and conditional on the first `lags` months.
    """
    from statsmodels.regression.linear_model import OLS

    columns: dict[str, float | pd.Series] = {"intercept": 1.0}
    for lag in range(1, lags + 1):
        for series in frame.columns:
            columns[f"{series} lag {lag}"] = frame[series].shift(lag)
    regressors = pd.DataFrame(columns).iloc[lags:]

    rows = []
    residuals_by_series = []
    for series in frame.columns:
        equation = OLS(frame[series].iloc[lags:], regressors).fit()
        residuals_by_series.append(equation.resid)
        for term in regressors.columns:
            rows.append((f"{series}: {term}", equation.params[term], equation.bse[term]))

    residuals = np.column_stack(residuals_by_series)
    n_months, n_series = residuals.shape
    scaled_covariance = 2 * np.pi * residuals.T @ residuals / n_months
    loglik_per_obs = -0.5 * (np.linalg.slogdet(scaled_covariance).logabsdet + n_series)
    return Estimate(
        model=name,
        columns=list(frame.columns),
        months=regressors.index,
        loglik_per_obs=float(loglik_per_obs),
        converged=True,
        parameters=pd.DataFrame(rows, columns=["parameter", "estimate", "std_error"]),
    )
