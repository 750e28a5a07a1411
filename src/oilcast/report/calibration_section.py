"""The section on whether the density forecasts were calibrated."""

import pandas as pd
import xarray as xr

from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.chart import BY_MODEL, Chart, Layer, Section
from oilcast.report.results import SIGNIFICANCE_LEVEL, Results

_DECILES = 10


def calibration_section(results: Results) -> Section:
    """Build the section with the PIT histograms, the intervals' coverage, and tests of both."""
    charts = [
        _pit_histogram(results.forecasts),
        _coverage_chart(results.tables["density"]),
        _calibration_tests_table(results.tables["calibration"]),
    ]
    return Section("Whether the prediction intervals held", charts=charts)


def _pit_histogram(backtest: xr.Dataset) -> Chart:
    """Plot the share of probability integral transforms (PITs) that fell in each decile."""
    horizons = list(summary_horizons_of(backtest))
    pits = backtest["pit"].sel(horizon=horizons).to_dataframe().dropna().reset_index()
    decile = (pits["pit"] * _DECILES).astype(int).clip(0, _DECILES - 1)
    # As categories, deciles with no outcome still get a bar.
    pits["decile"] = pd.Categorical(decile, categories=range(_DECILES))
    shares = pits.groupby(list(BY_MODEL))["decile"].value_counts(normalize=True)
    shares = shares.rename("share").reset_index()
    # Each bar stands at its decile's middle percentile: 5, 15, ... 95.
    shares["decile"] = 10 * shares["decile"].astype(int) + 5
    return Chart(
        "pits",
        title="Where outcomes fell in the forecast distribution",
        caption="Level bars mean a calibrated forecast; high ends, one that is too narrow.",
        data=shares,
        select=BY_MODEL,
        x="decile",
        layers=(Layer("bars", "share"),),
        x_label="forecast percentile of the outcome",
        y_label="share of outcomes",
        reference=1 / _DECILES,
    )


def _coverage_chart(density_scores: pd.DataFrame) -> Chart:
    """Plot the share of outcomes inside the 68% and the 90% prediction interval, by horizon."""
    interval_names = {"coverage_68": "68%", "coverage_90": "90%"}
    coverage = density_scores.reindex(columns=[*BY_MODEL, *interval_names])
    coverage = coverage.rename(columns=interval_names)
    return Chart(
        "coverage",
        title="How often the prediction intervals held the outcome",
        caption="Each line should stay near the share that it is named for.",
        data=coverage.melt(id_vars=list(BY_MODEL), var_name="interval"),
        select=("target", "model"),
        x="horizon",
        layers=(Layer("line", "value"),),
        x_label="months ahead",
        y_label="share of outcomes inside",
        colour="interval",
    )


def _calibration_tests_table(tests: pd.DataFrame) -> Chart:
    return Chart(
        "calibration_tests",
        title="Tests of calibration",
        caption=f"A p below {SIGNIFICANCE_LEVEL} is evidence of a miscalibrated forecast. "
        "Ljung-Box asks whether misses could be foreseen, and the others whether outcomes fell "
        "evenly.",
        data=tests,
        select=BY_MODEL,
        headings={
            "test": "Test",
            "p_value": "p, allowing for overlap",
            "p_if_independent": "p, if independent",
            "note": "Note",
        },
    )
