"""The accuracy of the issued forecasts, in nominal dollars as they were issued."""

from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month
from oilcast.data.ex_post import newest_series
from oilcast.data.folder import DataFolder
from oilcast.issued.entry import MonthForecast, Status
from oilcast.issued.log import IssuedLog

_FIGURES = [name for name in MonthForecast.model_fields if name != "month"]
_CASE_COLUMNS = ["target", "file", "saved", "as_of", "status", "counts", "month", "horizon"]
_SCORE_COLUMNS = [
    *("target", "horizon", "n", "mspe_ratio", "mspe_ratio_last_price", "n_eia", "mspe_ratio_eia"),
    *("rmse", "rmse_no_change", "rmse_last_price", "rmse_eia", "coverage_68", "coverage_90"),
]


def score_log(
    log: IssuedLog, folder: DataFolder, *, last_outcome: str | None = None
) -> pd.DataFrame:
    """Score a log against the newest prices in `folder`, up to the month `last_outcome`.

    The table has a row for each target and horizon with an outcome. See `score_cases`.
    """
    return score_cases(case_table(log, folder, last_outcome=last_outcome))


def case_table(
    log: IssuedLog, folder: DataFolder, *, last_outcome: str | None = None
) -> pd.DataFrame:
    """A row for each forecast in the log and each of its months, with the `outcome` if it is known.

    Horizon 1 is the month in which the forecast was saved. `counts` marks the rows to be scored:
    those from horizon 1 on, of the first forecast of each target that was issued in each month.
    """
    last_month = parse_month(last_outcome) if last_outcome else None
    targets = {forecast.target for forecast in log.forecasts.values()}
    outcomes = {target: _nominal_outcomes(folder, target, last_month) for target in targets}
    counted_files = _first_issued_each_month(log)
    rows = []
    for file, forecast in log.forecasts.items():
        month_of_issue = forecast.month_of_issue.ordinal
        labels = {
            "target": forecast.target,
            "file": file,
            "saved": forecast.saved.isoformat(timespec="seconds"),
            "as_of": forecast.as_of.isoformat(),
            "status": str(forecast.status),
        }
        for figures in forecast.months:
            horizon = Month(figures.month, "M").ordinal - month_of_issue + 1
            case = {
                "counts": file in counted_files and horizon >= 1,
                "horizon": horizon,
                "outcome": outcomes[forecast.target].get(figures.month),
            }
            rows.append(labels | figures.model_dump() | case)
    numbers = [*_FIGURES, "outcome"]
    table = pd.DataFrame(rows, columns=[*_CASE_COLUMNS, *numbers])
    return table.astype(dict.fromkeys(numbers, float) | {"counts": bool})


def _first_issued_each_month(log: IssuedLog) -> set[str]:
    """The files of each target's first forecast that was really issued in each calendar month.

    So a month in which many were saved has no more weight, and no later one can replace the first.
    """
    first_files: dict[tuple[str, Month], str] = {}
    for file, forecast in log.forecasts.items():
        if forecast.status is Status.ISSUED:
            first_files.setdefault((forecast.target, forecast.month_of_issue), file)
    return set(first_files.values())


def _nominal_outcomes(folder: DataFolder, target: str, last: Month | None) -> dict[str, float]:
    """A target's published monthly averages up to `last`, by YYYY-MM.

    There are none if the folder lacks the target or its prices fail validation. The log may hold
    prices that this run is not about, and they must not stop it.
    """
    prices = None
    with suppress(InputError):
        prices = newest_series(folder, target, last)
        if prices is None:  # A real price may be given in place of the nominal one.
            real_prices = newest_series(folder, f"real_{target}", last)
            cpi = newest_series(folder, "cpi", last)
            if real_prices is not None and cpi is not None:
                prices = real_prices * cpi
    if prices is None:
        return {}
    return {str(month): price for month, price in prices.loc[:last].dropna().items()}


def score_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """Summarise the rows of a `case_table` that count and have an outcome, by target and horizon.

    Each `mspe_ratio` is our mean squared error over a benchmark's, on the same cases: all `n` for
    the no-change forecast and the last price, and for EIA the `n_eia` that it forecast.
    """
    scored = cases[cases["counts"] & cases["outcome"].notna()]
    rows = [
        {"target": target, "horizon": horizon} | _scores(group)
        for (target, horizon), group in scored.groupby(["target", "horizon"])
    ]
    return pd.DataFrame(rows, columns=_SCORE_COLUMNS)


def _scores(cases: pd.DataFrame) -> dict[str, float]:
    """The scores of one target at one horizon."""
    forecasts = cases[["point", "no_change", "last_price", "eia"]]
    squared_errors = forecasts.sub(cases["outcome"], axis=0) ** 2
    rmse = np.sqrt(squared_errors.mean())
    return {
        "n": len(cases),
        "mspe_ratio": _mspe_ratio(squared_errors, benchmark="no_change"),
        "mspe_ratio_last_price": _mspe_ratio(squared_errors, benchmark="last_price"),
        "n_eia": cases["eia"].count(),
        "mspe_ratio_eia": _mspe_ratio(squared_errors, benchmark="eia"),
        "rmse": rmse["point"],
        "rmse_no_change": rmse["no_change"],
        "rmse_last_price": rmse["last_price"],
        "rmse_eia": rmse["eia"],
        "coverage_68": _coverage(cases, lower="q16", upper="q84"),
        "coverage_90": _coverage(cases, lower="q05", upper="q95"),
    }


def _mspe_ratio(squared_errors: pd.DataFrame, *, benchmark: str) -> float:
    """Our squared errors over a benchmark's, where it has a forecast. NaN if it made no error."""
    totals = squared_errors.dropna(subset=benchmark).sum()
    return float(totals["point"] / totals[benchmark]) if totals[benchmark] > 0 else np.nan


def _coverage(cases: pd.DataFrame, *, lower: str, upper: str) -> float:
    """The share of outcomes between two percentiles, among the cases that have those."""
    bounded = cases.dropna(subset=[lower, upper])
    return float(bounded["outcome"].between(bounded[lower], bounded[upper]).mean())
