"""The tables of the manual's page on the full study, in Markdown, from a finished run's folder."""

import argparse
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

from oilcast.common.months import parse_span
from oilcast.config.targets import summary_horizons
from oilcast.evaluate.convergence import RHAT_LIMIT, is_forecast_row
from oilcast.store import layout, netcdf

_SIGNIFICANCE = 0.05
_COVERAGE_HORIZONS = (1, 12, 24)
_LEFT_OUT = [
    *(f"tvp_sv_smss-{lags}" for lags in range(2, 12)),
    *(f"bk_inverse_mspe-{months}" for months in (36, 24, 12)),
]


def markdown(corner: str, rows: Mapping[str, Mapping[object, str]]) -> str:
    """Write a table with a row for each model, and `corner` as the first column's heading."""
    headings = [corner, *map(str, next(iter(rows.values())))]
    lines = [headings, ["---"] * len(headings)]
    lines += [[f"`{model}`", *cells.values()] for model, cells in rows.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _decimal(value: float, places: int) -> str:
    """Write a number without a zero before the point, as the manual's tables do."""
    return f"{value:.{places}f}".removeprefix("0")


def point_rows(periods: pd.DataFrame, period: str, target: str) -> dict[str, dict[object, str]]:
    """Return each model's MSPE ratios, with a mark where it beats a benchmark significantly."""
    chosen = periods[(periods["period"] == period) & (periods["target"] == target)]
    rows: dict[str, dict[object, str]] = {}
    for row in chosen[~chosen["model"].isin(["no_change", *_LEFT_OUT])].itertuples():
        marks = "\\*" if row.dm_p < _SIGNIFICANCE else ""
        marks += "†" if row.dm_p_month_end < _SIGNIFICANCE else ""
        rows.setdefault(row.model, {})[row.horizon] = _decimal(row.mspe_ratio, 2) + marks
    return rows


def density_rows(scores: xr.Dataset, period: str, target: str) -> dict[str, dict[object, str]]:
    """Return each model's mean CRPS, and the coverage of its 90% prediction interval.

    Only the origins at which every model has a score count, so that the means can be compared.
    """
    first, last = parse_span(period)
    in_period = scores[["crps", "pit"]].sel(target=target, vintage=slice(str(first), str(last)))
    shown = in_period.drop_sel(model=_LEFT_OUT, errors="ignore")
    shown = shown.where(shown["crps"].notnull().all("model"))
    mean_crps = shown["crps"].mean("vintage")
    is_inside = (abs(shown["pit"] - 0.5) <= 0.45).where(shown["pit"].notnull())
    coverage = 100 * is_inside.mean("vintage").sel(horizon=list(_COVERAGE_HORIZONS))
    rows = {}
    for model in shown["model"].values:
        cells: dict[object, str] = {
            horizon: _decimal(mean_crps.sel(model=model, horizon=horizon).item(), 3)
            for horizon in summary_horizons(scores.sizes["horizon"])
        }
        cells["Coverage"] = ", ".join(f"{share:.0f}" for share in coverage.sel(model=model).values)
        rows[str(model)] = cells
    return rows


def convergence_rows(convergence: pd.DataFrame) -> dict[str, dict[object, str]]:
    """Return each model's shares of vintages at which its chains converged, and met their cap."""
    convergence = convergence.assign(passes=convergence["rhat"] < RHAT_LIMIT)
    rows = {}
    for model, table in convergence.groupby("model", sort=False):
        by_vintage = table.groupby("vintage")
        forecasts = table[is_forecast_row(table)].groupby("vintage")
        rows[str(model)] = {
            "Every watched quantity": f"{by_vintage['passes'].all().mean():.1%}",
            "The forecasts": f"{forecasts['passes'].all().mean():.1%}",
            "Met the cap": f"{by_vintage['hit_cap'].any().mean():.1%}",
        }
    return rows


def main() -> None:
    """Print each period's tables of point and density forecasts, and then that of convergence."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results-study"))
    parser.add_argument("--target", default="rac")
    options = parser.parse_args()
    tables = options.out / layout.TABLES
    periods = pd.read_csv(tables / "point_periods.csv")
    scores = netcdf.load_backtest(options.out / layout.SCORES)
    for period in periods["period"].unique():
        print(f"Origins {period}, {options.target}: {scores.attrs['data']}\n")
        print(markdown("MSPE ratio", point_rows(periods, period, options.target)), end="\n\n")
        print(markdown("CRPS", density_rows(scores, period, options.target)), end="\n\n")
    print(markdown("Model", convergence_rows(pd.read_csv(tables / "convergence.csv"))))


if __name__ == "__main__":
    main()
