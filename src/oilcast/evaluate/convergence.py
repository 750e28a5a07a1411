"""Diagnostics of Markov chains. Arrays are (parameter, chain, draw)."""

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube, Matrix, Vector

RHAT_LIMIT = 1.05
_WINDOW = 0.04
# The `parameter` of the one row that a fit by maximum likelihood has in the convergence table.
LIKELIHOOD_PARAMETER = "likelihood"
_FORECAST_PREFIX = "forecast["


def forecast_parameter(horizon: int) -> str:
    """Return the name under which the convergence table lists the forecast draws of a horizon."""
    return f"{_FORECAST_PREFIX}{horizon}]"


def is_forecast_row(table: pd.DataFrame) -> pd.Series:
    """Mark the rows of a convergence table that diagnose forecast draws, not model parameters.

    The stored table has no column for this. Such a row is known by its `parameter`, which
    `forecast_parameter` writes as, for example, `forecast[12]`.
    """
    return table["parameter"].astype(str).str.startswith(_FORECAST_PREFIX)


def spectral_variance(chains: Array) -> Array:
    """The spectrum at frequency zero along the last axis, with Geweke's 4% tapered window."""
    n = chains.shape[-1]
    transform = np.fft.rfft(chains - chains.mean(axis=-1, keepdims=True), 2 * n)
    lags = max(1, round(_WINDOW * n))
    covariances = np.fft.irfft(np.abs(transform) ** 2)[..., :lags] / n
    return np.asarray(2 * covariances @ (1 - np.arange(lags) / lags) - covariances[..., 0])


def geweke_z(chains: Array) -> Array:
    """The mean of the first tenth against that of the last half."""
    n = chains.shape[-1]
    early, late = chains[..., : max(2, n // 10)], chains[..., n // 2 :]
    variance = spectral_variance(early) / early.shape[-1] + spectral_variance(late) / late.shape[-1]
    return np.asarray((early.mean(axis=-1) - late.mean(axis=-1)) / np.sqrt(variance))


def psrf(chains: Cube) -> Vector:
    """Gelman and Rubin's (1992) potential scale reduction factor."""
    return psrf_of_moments(chains.mean(axis=-1), chains.var(axis=-1, ddof=1), chains.shape[-1])


def psrf_of_moments(means: Matrix, variances: Matrix, draws: Vector | int) -> Vector:
    """The same, from each chain's mean and variance (parameter, chain)."""
    between, within = means.var(axis=-1, ddof=1), variances.mean(axis=-1)
    return np.asarray(np.sqrt((draws - 1) / draws + between / within))


def multivariate_psrf(chains: Cube) -> float:
    """Brooks and Gelman's (1998), as a square root so that it compares with `psrf`."""
    _, m, n = chains.shape
    within: Matrix = np.mean([np.atleast_2d(np.cov(chains[:, c])) for c in range(m)], axis=0)
    between = np.atleast_2d(np.cov(chains.mean(axis=-1)))
    largest = np.linalg.eigvals(np.linalg.solve(within, between)).real.max()
    return float(np.sqrt((n - 1) / n + (m + 1) / m * largest))


def diagnose(names: list[str], chains: Cube) -> pd.DataFrame:
    """Rank-normalised R-hat and ESS across chains, and Geweke's figures for the worst chain."""
    from arviz_stats.base import array_stats  # A second, which the report need not pay.

    half = chains.shape[-1] // 2
    # R-hat needs two chains; one seed's is cut in two.
    compared = (
        chains
        if chains.shape[1] > 1
        else np.concatenate([chains[..., :half], chains[..., -half:]], 1)
    )
    with np.errstate(all="ignore"):
        z = geweke_z(chains)
        columns = {
            "parameter": names,
            "rhat": array_stats.rhat(compared),
            "ess_bulk": array_stats.ess(chains, method="bulk"),
            "inefficiency": (spectral_variance(chains) / chains.var(axis=-1)).max(axis=1),
            "geweke_z": z[np.arange(len(z)), np.abs(z).argmax(axis=1)],
        }
    table, stuck = pd.DataFrame(columns), (np.ptp(chains, axis=-1) == 0).any(axis=1)
    broken = ~np.isfinite(chains).all(axis=(1, 2))
    table.loc[stuck | broken, table.columns[1:]] = np.nan
    table["converged"] = table["rhat"] < RHAT_LIMIT
    notes = "some draws are not finite", "stuck: a chain never moved"
    return table.assign(note=np.select([broken, stuck], notes, ""))


def unconverged(table: pd.DataFrame) -> dict[str, str]:
    """From a run's table of convergence: the models whose forecasts are in doubt, and how often."""
    if "converged" not in table:
        return {}
    rows = table[is_forecast_row(table) | (table["parameter"] == LIKELIHOOD_PARAMETER)]
    passed = rows.groupby(["model", "vintage"], sort=False)["converged"].all()
    return {
        str(model): f"not converged at {(~own).sum()} of {len(own)} vintages"
        for model, own in passed.groupby("model", sort=False)
        if not own.all()
    }
