"""The findings of chapters 2 and 3 of the thesis, on forecasts of the price."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.evaluate.trading import strategies, trading_opportunities
from oilcast.replication.claims.verdicts import (
    Claim,
    Evidence,
    Period,
    judge_interval,
    mean_of,
)
from oilcast.replication.runs import Run, Runs, Unavailable

# Longer horizons overlap so much that the years since the thesis could decide nothing.
HORIZONS = [1, 3, 6, 12]
_TRADING_THRESHOLD = 0.68
_RUN_NAMES = {Period.PAPER: "thesis", Period.SINCE: "thesis_since"}

Loss = Callable[[xr.Dataset], xr.DataArray]
"""From one target's backtest to each model's loss (model, vintage, horizon)."""


def squared_error(backtest: xr.Dataset) -> xr.DataArray:
    """The squared errors, with those of `no_change` whether or not the run lists that model."""
    no_change = backtest["benchmark_point"].sel(benchmark="no_change", drop=True)
    others = backtest["point"].drop_sel(model="no_change", errors="ignore")
    points = xr.concat([others, no_change.expand_dims(model=["no_change"])], "model")
    return (points - backtest["outcome"]) ** 2


def crps(backtest: xr.Dataset) -> xr.DataArray:
    return backtest["crps"]


def brier_score(backtest: xr.Dataset) -> xr.DataArray:
    """The Brier scores of an extremely high and an extremely low price, added up."""
    outcome = backtest["outcome"]
    high = (backtest["chance_high"] - (outcome > backtest["high"])) ** 2
    low = (backtest["chance_low"] - (outcome < backtest["low"])) ** 2
    return (high + low).where(outcome.notnull())


def judge_losses(losses: pd.DataFrame, benchmark: pd.DataFrame, *, figure: str) -> Evidence:
    """Judge the finding that a forecast's losses are smaller than a benchmark's.

    Both have a row for each origin and a column for each horizon. The figure is the ratio of their
    means, averaged over the horizons. Its interval excludes 1 when a Diebold-Mariano test rejects.
    """
    is_scored = losses.notna().all(axis=1) & benchmark.notna().all(axis=1)
    losses = losses[is_scored]
    benchmark = benchmark[is_scored]
    ratios = 1 + ((losses - benchmark) / benchmark.mean()).mean(axis=1)
    interval = mean_of(ratios, overlap=max(losses.columns)).interval
    return judge_interval(interval, claimed="below", neutral=1, figure=figure, months=ratios.index)


def _target_backtest(run: Run, target: str) -> xr.Dataset:
    backtest = run.results.forecasts
    if target not in backtest["target"] or backtest.sizes["horizon"] < max(HORIZONS):
        raise Unavailable(f"the run has no forecasts of {target} a year ahead")
    return backtest.sel(target=target)


def _compare_models(
    runs: Runs,
    period: Period,
    *,
    model: str,
    benchmark: str,
    loss: Loss,
    figure: str,
    target: str = "rac",
) -> Evidence:
    """Judge the finding that `model` has a smaller `loss` than `benchmark`."""
    losses = loss(_target_backtest(runs[_RUN_NAMES[period]], target)).sel(horizon=HORIZONS)
    tables = []
    for name in (model, benchmark):
        if name not in losses["model"]:
            raise Unavailable(f"the run has no model {name}")
        table = losses.sel(model=name).transpose("vintage", "horizon").to_pandas()
        tables.append(table.to_period("M"))
    return judge_losses(*tables, figure=figure)


def judge_trades(opportunities: pd.DataFrame, months: pd.PeriodIndex) -> Evidence:
    """Judge the finding that trades earn a positive return, with every origin weighted alike.

    `opportunities` are those of `trading_opportunities`, with the `position` taken in each.
    """
    trades = opportunities[opportunities["position"] != 0]
    returns = 100 * trades["position"] * trades["monthly_return"]
    by_origin = returns.groupby(trades["origin"].to_numpy()).mean()
    origins = months[by_origin.index.to_numpy(int)]
    interval = mean_of(by_origin.set_axis(origins), overlap=max(HORIZONS)).interval
    figure = "monthly return in percent"
    evidence = judge_interval(interval, claimed="above", neutral=0, figure=figure, months=origins)
    if monthly := trades.loc[trades["is_monthly"], "origin"].nunique():
        remark = f", at {len(origins)} origins, of which {monthly} on monthly mean prices"
        return evidence._replace(text=evidence.text + remark)
    return evidence


def _trade_futures(runs: Runs, period: Period) -> Evidence:
    """Judge the returns of following the VAR with changing volatility in WTI futures."""
    run = runs[_RUN_NAMES[period]]
    backtest = _target_backtest(run, "wti")
    if "sv" not in backtest["model"]:
        raise Unavailable("the run has no model sv")
    months = backtest.indexes["vintage"].to_period("M")
    release_day = run.plan.config.evaluation.release_day
    opportunities = trading_opportunities(run.plan.folder, "wti", months, release_day=release_day)
    if opportunities.empty:
        raise Unavailable("the data have no futures prices")
    opportunities = opportunities[opportunities["horizon"] <= max(HORIZONS)]
    positions = np.zeros(len(opportunities))
    for strategy in strategies(backtest.sel(model=["sv"]), opportunities):
        if strategy.threshold == _TRADING_THRESHOLD:
            positions = strategy.positions
    return judge_trades(opportunities.assign(position=positions), months)


_OVER_HORIZONS = "averaged over 1, 3, 6 and 12 months ahead, is below 1"
_by_squared_error = partial(_compare_models, loss=squared_error, figure="MSPE ratio")
_by_crps = partial(_compare_models, loss=crps, figure="CRPS ratio")
CLAIMS = [
    Claim(
        statement="The equal-weight pool forecasts RAC better than no change",
        test=f"The pool's MSPE over the no-change forecast's, {_OVER_HORIZONS}.",
        judge=partial(_by_squared_error, model="bk_equal", benchmark="no_change"),
    ),
    Claim(
        statement="The equal-weight pool also forecasts Brent better than no change",
        test=f"The pool's MSPE for Brent over the no-change forecast's, {_OVER_HORIZONS}.",
        judge=partial(_by_squared_error, model="bk_equal", benchmark="no_change", target="brent"),
    ),
    Claim(
        statement="Equal weights beat weights from past accuracy",
        test="The equal-weight pool's MSPE for RAC over that of the pool with recursive inverse-"
        f"MSPE weights, {_OVER_HORIZONS}. Those weights are learnt anew in each period.",
        judge=partial(_by_squared_error, model="bk_equal", benchmark="bk_inverse_mspe"),
    ),
    Claim(
        statement="Stochastic volatility improves density forecasts",
        test="The CRPS for RAC of the Bayesian VAR with stochastic volatility, over that of the "
        f"least-squares VAR with the right variance at each horizon, {_OVER_HORIZONS}.",
        judge=partial(_by_crps, model="sv", benchmark="var"),
    ),
    Claim(
        statement="Drifting coefficients help, if the model selects which may drift",
        test="The CRPS for RAC of the 12-lag VAR with selected drift and stochastic volatility, "
        f"over that of the VAR with stochastic volatility alone, {_OVER_HORIZONS}.",
        judge=partial(_by_crps, model="tvp_sv_smss-12", benchmark="sv"),
    ),
    Claim(
        statement="Stochastic volatility improves forecasts of extreme prices",
        test="The Brier scores of an extremely high and an extremely low RAC, added up, for the "
        "VAR with stochastic volatility over those of the least-squares VAR with the right "
        f"variance, {_OVER_HORIZONS}.",
        judge=partial(
            _compare_models, model="sv", benchmark="var", loss=brier_score, figure="Brier ratio"
        ),
    ),
    Claim(
        statement="Trading futures on these forecasts earns excess returns",
        test="The mean monthly return before costs is above 0, for the VAR with stochastic "
        f"volatility, WTI contracts of up to 12 months and the threshold {_TRADING_THRESHOLD}.",
        judge=_trade_futures,
    ),
]
