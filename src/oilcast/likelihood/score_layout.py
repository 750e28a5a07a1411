"""The five score-driven models, and the free parameters of each."""

import calendar
from itertools import product
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.likelihood.parameters import Cell, Layout


class Form(NamedTuple):
    """What sets one score-driven model apart from the others."""

    student: bool  # The errors are Student t, and otherwise Gaussian.
    seasonal: bool
    n_regimes: int = 1
    # Only the replication of the papers changes these two.
    seasons_accumulate: bool = True  # as printed; otherwise a score moves one month's effect once
    diagonal_moving_average: bool = False  # psi - phi is diagonal, whatever the option `psi`


FORMS = {
    "qvar": Form(student=True, seasonal=False),
    "varma": Form(student=False, seasonal=False),
    "seasonal_qvar": Form(student=True, seasonal=True),
    "seasonal_varma": Form(student=False, seasonal=True),
    "ms_seasonal_qvar": Form(student=True, seasonal=True, n_regimes=2),
}

# By regime, the errors' starting scale as a share of the series' standard deviation. The two
# differ so that the search can tell a turbulent regime from a calm one.
_START_ERROR_SHARES = (0.9, 0.5)
# On the free scale: nu = 2 + exp(1.2) is about 5, and a regime stays with probability 0.98.
_START_LOG_EXCESS_NU = 1.2
_START_LOGIT_STAY = 4.0


class RegimeGroup(NamedTuple):
    """Regimes that share a parameter, and what is appended to that parameter's name."""

    regimes: list[int]
    suffix: str


def regime_suffix(regime: int, n_regimes: int) -> str:
    """Return the label that ends a regime's names, such as "(1)", or "" if there is one regime."""
    return f"({regime + 1})" if n_regimes > 1 else ""


def _regime_groups(n_regimes: int, *, switches: bool) -> list[RegimeGroup]:
    """Return a group for each regime if the parameter switches, or else one group of them all."""
    regimes = list(range(n_regimes))
    if switches:
        return [RegimeGroup([regime], regime_suffix(regime, n_regimes)) for regime in regimes]
    return [RegimeGroup(regimes, suffix="")]


def _level_groups(form: Form, options: Likelihood) -> list[RegimeGroup]:
    """Return the groups of regimes that share the level's matrices, phi and psi."""
    return _regime_groups(form.n_regimes, switches=options.switching in ("level", "all"))


def build_layout(form: Form, observed: Matrix, options: Likelihood) -> Layout:
    """List a score-driven model's free parameters, scaled to the data `observed` (month, series).

    The constants and the errors' distribution always differ between regimes, and
    `options.switching` says what else does. Without parameters of their own, the degrees of
    freedom stay infinite (Gaussian errors) and gamma stays zero (no moving seasons).
    """
    n_regimes = form.n_regimes
    n_series = observed.shape[1]
    series_sd = observed.std(axis=0)
    layout = Layout(
        constant=np.zeros((n_regimes, n_series)),
        phi=np.zeros((n_regimes, n_series, n_series)),
        psi=np.zeros((n_regimes, n_series, n_series)),
        root=np.zeros((n_regimes, n_series, n_series)),
        nu=np.full(n_regimes, np.inf),
        gamma=np.zeros((n_regimes, n_series, SEASONS)),
        transition=np.eye(n_regimes),
    )
    for regime, series in product(range(n_regimes), range(n_series)):
        layout.add(
            f"c[{series + 1}]{regime_suffix(regime, n_regimes)}",
            [Cell("constant", (regime, series))],
            start=observed[:, series].mean() / series_sd[series],
            start_sd=0.05,
            unit=series_sd[series],
        )
    for group in _level_groups(form, options):
        structure = "diagonal" if form.diagonal_moving_average else options.psi
        shared_with_psi = np.full((n_series, n_series), structure == "phi")
        if form.diagonal_moving_average:
            shared_with_psi = ~np.eye(n_series, dtype=bool)
        _add_phi(layout, group, series_sd, shared_with_psi=shared_with_psi)
        if structure != "phi":
            _add_psi(layout, group, series_sd, structure=structure)
    for regime in range(n_regimes):
        _add_errors_and_persistence(layout, form, regime, series_sd)
    if form.seasonal:
        for group in _regime_groups(n_regimes, switches=options.switching == "all"):
            _add_gamma(layout, group, n_series)
    return layout


def _phi_start(row: int, column: int) -> tuple[float, float]:
    """Return the mean and standard deviation of the starting values of an element of phi."""
    if row == column:
        return 0.2, 0.5
    return 0.0, 0.3


def _add_phi(
    layout: Layout, group: RegimeGroup, series_sd: Vector, *, shared_with_psi: Mask
) -> None:
    """Add the elements of phi, the level's autoregressive matrix, for one group of regimes.

    Those that `shared_with_psi` marks are also the same elements of psi.
    """
    for row, column in product(range(len(series_sd)), repeat=2):
        arrays = ["phi", "psi"] if shared_with_psi[row, column] else ["phi"]
        start, start_sd = _phi_start(row, column)
        layout.add(
            f"phi[{row + 1},{column + 1}]{group.suffix}",
            [Cell(array, (regime, row, column)) for array in arrays for regime in group.regimes],
            start=start,
            start_sd=start_sd,
            unit=series_sd[row] / series_sd[column],
        )


def _add_psi(layout: Layout, group: RegimeGroup, series_sd: Vector, *, structure: str) -> None:
    """Add psi, the level's response to the score, as a "full", "diagonal" or "scalar" matrix."""
    n_series = len(series_sd)
    diagonal = [(series, series) for series in range(n_series)]
    # Each parameter is listed as the elements that it fills, and is named after the first.
    if structure == "scalar":
        parameters = [diagonal]
    elif structure == "diagonal":
        parameters = [[element] for element in diagonal]
    else:
        parameters = [[(row, column)] for row, column in product(range(n_series), repeat=2)]

    for elements in parameters:
        row, column = elements[0]
        # psi starts nearer to zero than phi does, and its starts vary less.
        phi_start, phi_start_sd = _phi_start(row, column)
        layout.add(
            f"psi[{row + 1},{column + 1}]{group.suffix}",
            [Cell("psi", (regime, *element)) for regime in group.regimes for element in elements],
            start=phi_start / 3,
            start_sd=0.6 * phi_start_sd,
            unit=series_sd[row] / series_sd[column],
        )


def _add_errors_and_persistence(layout: Layout, form: Form, regime: int, series_sd: Vector) -> None:
    """Add a regime's error scale and, if it has them, degrees of freedom and chance of staying."""
    suffix = regime_suffix(regime, form.n_regimes)
    layout.add_cholesky_factor(
        "root",
        series_sd=series_sd,
        start_share=_START_ERROR_SHARES[regime],
        leading_index=(regime,),
        suffix=suffix,
    )
    if form.student:
        layout.add(
            f"nu{suffix}",
            [Cell("nu", (regime,))],
            start=_START_LOG_EXCESS_NU,
            start_sd=0.5,
            domain="above_two",
        )
    if form.n_regimes > 1:
        layout.add(
            f"stay{suffix}",
            [Cell("transition", (regime, regime))],
            start=_START_LOGIT_STAY,
            start_sd=1.0,
            domain="probability",
        )


def _add_gamma(layout: Layout, group: RegimeGroup, n_series: int) -> None:
    """Add gamma, each seasonal effect's response to the score, for one group of regimes."""
    for series, season in product(range(n_series), range(SEASONS)):
        month_name = calendar.month_abbr[season + 1]
        layout.add(
            f"gamma[{series + 1},{month_name}]{group.suffix}",
            [Cell("gamma", (regime, series, season)) for regime in group.regimes],
            start=0.0,
            start_sd=0.03,
        )


def restart_blocks(layout: Layout, form: Form, options: Likelihood, *, n_series: int) -> list[Mask]:
    """Return masks of the groups of parameters that a search may restart one at a time.

    They are phi and psi together, for each regime that has its own, and each series' gamma.
    """
    blocks = []
    for group in _level_groups(form, options):
        in_phi = layout.parameters_in("phi", group.regimes)
        in_psi = layout.parameters_in("psi", group.regimes)
        blocks.append(in_phi | in_psi)
    if form.seasonal:
        for series in range(n_series):
            blocks.append(layout.parameters_in("gamma", np.s_[:, series]))
    return blocks
