"""`oilcast fit`: one model on one table, in this process."""

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.evaluate.convergence import diagnose
from oilcast.likelihood import fit
from oilcast.likelihood.estimate import Estimate
from oilcast.models.var import Simulation, Var, least_months
from oilcast.models.var_dynamics import dynamics, dynamics_tables, response_dates
from oilcast.plan.registry import build_model


def simulate_var(
    name: str, frame: pd.DataFrame, config: Config, source: str
) -> tuple[Var, Simulation]:
    model = build_model(name, config)
    if not isinstance(model, Var):
        raise InputError(
            f"{name} needs a data folder; a table serves the VARs and {', '.join(fit.MODELS)}"
        )
    fit.check_series(frame, least_months(frame.shape[1], model.lags), source)
    if model.varies:  # To refuse a date before the fit.
        response_dates(config, frame.index[model.lags :])
    return model, model.simulate(frame, np.random.default_rng(config.seeds[0]))


def fit_table(
    name: str, frame: pd.DataFrame, config: Config, source: str, *, with_paths: bool = False
) -> tuple[Estimate, dict[str, pd.DataFrame]]:
    """The estimate, and on request the tables of a VAR's paths and responses."""
    if name in fit.MODELS:
        rng = np.random.default_rng(config.seeds[0])
        return fit.estimate(name, frame, config.likelihood, rng, source), {}
    (model, fitted), tables = simulate_var(name, frame, config, source), {}
    if with_paths:
        tables = dynamics_tables(name, xr.DataTree.from_dict(dynamics(model, frame, fitted)))
    if fitted.posterior is None:
        return _least_squares(name, frame, model.lags), tables
    return _bayesian(name, frame, model.lags, fitted.posterior), tables


def _bayesian(name: str, frame: pd.DataFrame, lags: int, posterior: xr.Dataset) -> Estimate:
    last = posterior["constant"] + posterior.get("last_drift", 0)
    moments = {"estimate": last.mean("draw"), "std_error": last.std("draw")}
    table = pd.DataFrame({"parameter": last["coefficient"]} | moments)
    mixing = diagnose(list(table["parameter"]), last.values.T[:, None])
    table["q025"], table["q975"] = np.quantile(last, [0.025, 0.975], axis=0)
    table[["rhat", "ess_bulk"]] = mixing[["rhat", "ess_bulk"]]
    remarks = [f"The coefficients are those of {posterior.units} series, in the last month."]
    remarks += [f"{row.parameter}: {row.note}." for row in mixing.itertuples() if row.note]
    months, converged = frame.index[lags:], bool(mixing["converged"].all())
    return Estimate(name, list(frame), months, np.nan, converged, table, remarks=remarks)


def _least_squares(name: str, frame: pd.DataFrame, lags: int) -> Estimate:
    from statsmodels.regression.linear_model import OLS

    lagged = {
        f"{column} lag {lag}": frame[column].shift(lag)
        for lag in range(1, lags + 1)
        for column in frame
    }
    x = pd.DataFrame({"intercept": 1.0} | lagged)[lags:]
    fits = {column: OLS(frame[column][lags:], x).fit() for column in frame}
    rows = [
        (f"{column}: {term}", f.params[term], f.bse[term])
        for column, f in fits.items()
        for term in x
    ]
    errors = np.column_stack([f.resid for f in fits.values()])
    loglik = -0.5 * (np.linalg.slogdet(2 * np.pi * errors.T @ errors / len(x))[1] + frame.shape[1])
    table = pd.DataFrame(rows, columns=["parameter", "estimate", "std_error"])
    return Estimate(name, list(frame), x.index, float(loglik), True, table)
