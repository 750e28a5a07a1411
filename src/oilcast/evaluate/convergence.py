"""Convergence diagnostics of Markov chains, and the rules for reading a run's table of them."""

import numpy as np
import pandas as pd

from oilcast.common.arrays import Array, Cube, Matrix, Vector
from oilcast.common.chains import bulk_ess, normal_scores, split_chains

RHAT_LIMIT = 1.05  # Chains count as converged if their R-hat is below this.
_WINDOW_SHARE = 0.04  # The thesis's lag window, as a share of the draws.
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
    """Estimate the long-run variance, or spectrum at frequency zero, along the last axis.

    The autocovariances are tapered by a Bartlett window that spans 4% of the draws (Geweke 1992).
    """
    draws = chains.shape[-1]
    lags = max(1, round(_WINDOW_SHARE * draws))
    centred = chains - chains.mean(axis=-1, keepdims=True)
    transform = np.fft.rfft(centred, n=2 * draws)  # padded, so that lags do not wrap around
    autocovariances = np.fft.irfft(np.abs(transform) ** 2)[..., :lags] / draws
    taper = 1 - np.arange(lags) / lags
    return np.asarray(2 * autocovariances @ taper - autocovariances[..., 0])


def geweke_z(chains: Array) -> Array:
    """Return Geweke's (1992) z score for the mean of the first tenth of draws less the last half's.

    Draws run along the last axis. The score is standard normal if the chain is stationary.
    """
    draws = chains.shape[-1]
    early = chains[..., : max(2, draws // 10)]
    late = chains[..., draws // 2 :]
    early_mean_variance = spectral_variance(early) / early.shape[-1]
    late_mean_variance = spectral_variance(late) / late.shape[-1]
    difference = early.mean(axis=-1) - late.mean(axis=-1)
    return np.asarray(difference / np.sqrt(early_mean_variance + late_mean_variance))


def psrf(chains: Cube) -> Vector:
    """Return Gelman and Rubin's (1992) potential scale reduction factor for each parameter.

    `chains` is (parameter, chain, draw). Values near 1 say that the chains agree.
    """
    means = chains.mean(axis=-1)
    variances = chains.var(axis=-1, ddof=1)
    return psrf_of_moments(means, variances, draws=chains.shape[-1])


def psrf_of_moments(means: Matrix, variances: Matrix, *, draws: Vector | int) -> Vector:
    """Return the potential scale reduction factor, given each chain's mean and variance.

    `means` and `variances` are (parameter, chain), and `draws` is the length of one chain.
    """
    between_variance = means.var(axis=-1, ddof=1)
    within_variance = variances.mean(axis=-1)
    return np.asarray(np.sqrt((draws - 1) / draws + between_variance / within_variance))


def multivariate_psrf(chains: Cube) -> float:
    """Return Brooks and Gelman's (1998) multivariate potential scale reduction factor.

    `chains` is (parameter, chain, draw). The square root is taken, so that it compares with `psrf`.
    """
    _, chain_count, draws = chains.shape
    covariances = [np.atleast_2d(np.cov(chains[:, chain])) for chain in range(chain_count)]
    within: Matrix = np.mean(covariances, axis=0)
    between = np.atleast_2d(np.cov(chains.mean(axis=-1)))
    largest_eigenvalue = np.linalg.eigvals(np.linalg.solve(within, between)).real.max()
    variance_ratio = (draws - 1) / draws + (chain_count + 1) / chain_count * largest_eigenvalue
    return float(np.sqrt(variance_ratio))


def _rank_rhat(chains: Cube) -> Vector:
    """Return the rank-normalised split R-hat: the larger of the draws' and of their distances'.

    The distances are from the median, and show chains that differ in scale. A single chain is first
    cut in two, as R-hat needs chains to compare.
    """
    if chains.shape[1] == 1:
        chains = split_chains(chains)
    halves = split_chains(chains)
    distances = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    return np.asarray(np.fmax(psrf(normal_scores(halves)), psrf(normal_scores(distances))))


def diagnose(names: list[str], chains: Cube) -> pd.DataFrame:
    """Tabulate the convergence diagnostics of `chains` (parameter, chain, draw), by parameter.

    `rhat` is the rank-normalised R-hat and `ess_bulk` the bulk effective sample size, both across
    chains. `inefficiency` and `geweke_z` are those of the worst chain. A parameter that is stuck
    or has draws that are not finite gets NaN, does not count as `converged`, and has a `note`.
    """
    with np.errstate(all="ignore"):
        z_scores = geweke_z(chains)  # (parameter, chain)
        worst_chain = np.abs(z_scores).argmax(axis=1)
        inefficiency = spectral_variance(chains) / chains.var(axis=-1)
        statistics = {
            "rhat": _rank_rhat(chains),
            "ess_bulk": bulk_ess(chains),
            "inefficiency": inefficiency.max(axis=1),
            "geweke_z": z_scores[np.arange(len(z_scores)), worst_chain],
        }
    table = pd.DataFrame({"parameter": names, **statistics})

    is_stuck = (np.ptp(chains, axis=-1) == 0).any(axis=1)
    is_not_finite = ~np.isfinite(chains).all(axis=(1, 2))
    table.loc[is_stuck | is_not_finite, list(statistics)] = np.nan
    table["converged"] = table["rhat"] < RHAT_LIMIT
    table["note"] = np.select(
        [is_not_finite, is_stuck],
        ["some draws are not finite", "stuck: a chain never moved"],
        default="",
    )
    return table


def convergence_remarks(table: pd.DataFrame) -> dict[str, str]:
    """Return a remark like "not converged at 2 of 9 vintages" for each model that needs one.

    `table` is a run's convergence table. A vintage fails if the model's forecast draws have not
    converged, or if the search for its maximum likelihood has not. Other parameters do not count.
    """
    if "converged" not in table:
        return {}
    is_likelihood_row = table["parameter"] == LIKELIHOOD_PARAMETER
    deciding_rows = table[is_forecast_row(table) | is_likelihood_row]
    converged = deciding_rows.groupby(["model", "vintage"], sort=False)["converged"].all()
    remarks = {}
    for model, by_vintage in converged.groupby("model", sort=False):
        failures = (~by_vintage).sum()
        if failures:
            remarks[str(model)] = f"not converged at {failures} of {len(by_vintage)} vintages"
    return remarks
