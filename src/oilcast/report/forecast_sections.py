"""The sections on forecasts: the newest, and the record of the earlier ones."""

import numpy as np
import pandas as pd

from oilcast.evaluate.cells import HEADLINE_HORIZONS
from oilcast.report.chart import Chart, Layer, Section, fan
from oilcast.report.headline import answer
from oilcast.report.results import TARGET_NAMES, Results

_BANDS = {"q05": 0.05, "q16": 0.16, "q84": 0.84, "q95": 0.95}
_CELL, _MODEL = ("target", "horizon"), ("target", "horizon", "model")
_AHEAD, _OBSERVED = "months ahead", Layer("line", "price", label="observed", ink=True)


def _rows(results: Results) -> pd.DataFrame:
    """Every forecast in dollars, and with no model the prices before and after each vintage."""
    record, factor = results.forecasts, results.dollars[0]
    bands = {
        name: record["quantiles"].sel(probability=p, drop=True) * factor
        for name, p in _BANDS.items()
    }
    chosen = (
        record[["chance_high", "chance_low"]]
        .round(2)
        .assign(bands | {"point": record["point"] * factor})
    )
    forecasts = (
        chosen.to_dataframe(["model", "target", "vintage", "horizon"])
        .dropna(subset="point")
        .reset_index()
    )
    outcome = record["outcome"]
    events = {
        "was_high": (outcome > record["high"]).where(outcome > record["high"]),
        "was_low": (outcome < record["low"]).where(outcome < record["low"]),
    }
    after = (
        (outcome * factor)
        .to_dataset(name="price")
        .assign(events)
        .to_dataframe()
        .dropna(subset="price")
        .reset_index()
    )
    before = (
        (record["recent"] * factor)
        .rename(month_offset="horizon")
        .to_dataframe("price")
        .dropna()
        .reset_index()
    )
    rows = pd.concat([forecasts, before, after], ignore_index=True)
    months = rows["vintage"].to_numpy().astype("datetime64[M]")
    rows["month"], rows["vintage"] = (
        (months + rows["horizon"].to_numpy()).astype(str),
        months.astype(str),
    )
    return rows


def _ranking(results: Results) -> list[str]:
    target, said = results.leading["target"], []
    for horizon in (1, 12):
        rows = (
            results.tables["point"]
            .query("target == @target and horizon == @horizon")
            .dropna(subset="mspe_ratio")
        )
        if len(rows := rows[rows["n"] == rows["n"].max()]):
            best = rows.loc[rows["mspe_ratio"].idxmin()]
            tests = [
                f"{'significantly' if p < 0.05 else 'not significantly'} better than {rival} (p = {p:.2f})"
                for rival, p in (
                    ("no change", best["dm_p"]),
                    ("the month-end price", best["dm_p_month_end"]),
                )
                if np.isfinite(p)
            ]
            said.append(
                f"At {horizon} month{'s' * (horizon > 1)}, over {best['n']} forecasts of {TARGET_NAMES[str(target)]}, {best['model']} had the"
                f" smallest squared errors, {best['mspe_ratio']:.2f} of no change's"
                + (f": {', and '.join(tests)}." if tests else ".")
            )
    return (
        [*said, "The best of many looks better than it is; the confidence set allows for that."]
        if said
        else ["No forecast has an outcome yet."]
    )


def _accuracy(results: Results) -> Section:
    t = results.tables
    sets = (
        t["confidence_set"]
        .query("loss == 'squared_error'")
        .reindex(columns=[*_MODEL, "in_90_percent_set"])
    )
    league = (
        t["point"]
        .merge(
            t["density"].reindex(columns=[*_MODEL, "crps", "coverage_68", "coverage_90"]), "left"
        )
        .merge(sets, "left")
    )
    league["in_90_percent_set"] = (
        league["in_90_percent_set"].astype(str).map({"True": "yes", "False": "no"})
    )
    headings = {
        "model": "Model", "n": "Forecasts", "mspe_ratio": "MSPE / no change", "dm_p": "p", "mspe_ratio_month_end": "MSPE / month end",
        "dm_p_month_end": "p", "success_ratio": "Right direction", "crps": "CRPS", "in_90_percent_set": "In 90% set",
    }  # fmt: skip
    ratio, recursive = (Layer("line", "mspe_ratio"),), t["point_recursive"].query("n >= 12")
    left_out = (
        t["leave_one_out"]
        .reindex(columns=[*_CELL, "left_out", "mspe_ratio", "mspe_ratio_of_pool"])
        .eval("change = mspe_ratio - mspe_ratio_of_pool")
    )
    return Section(
        "Which models have done best",
        [
            Chart(
                "league",
                "Accuracy at this horizon",
                "Ratios below 1 beat the benchmark; a small p says that this is not chance.",
                league.sort_values("mspe_ratio"),
                _CELL,
                headings=headings,
            ),
            Chart(
                "mspe",
                "Squared errors by horizon",
                "Below the line, a model beat no change.",
                t["point"],
                ("target",),
                "horizon",
                ratio,
                _AHEAD,
                "MSPE over no change's",
                "model",
                reference=1,
            ),
            Chart(
                "crps",
                "Density scores by horizon",
                "Lower is better: the CRPS rewards being both sharp and right.",
                t["density"],
                ("target",),
                "horizon",
                (Layer("line", "crps"),),
                _AHEAD,
                "CRPS of the log price",
                "model",
            ),
            Chart(
                "recursive_mspe",
                "Squared errors as the record grew",
                "A line that stays below 1 does not owe its lead to one episode.",
                recursive,
                _CELL,
                "vintage",
                ratio,
                "last vintage counted",
                "MSPE over no change's",
                "model",
                reference=1,
            ),
            Chart(
                "recursive_success",
                "Direction as the record grew",
                "Above one half, a model called the direction more often than not.",
                recursive,
                _CELL,
                "vintage",
                (Layer("line", "success_ratio"),),
                "last vintage counted",
                "share of right directions",
                "model",
                reference=0.5,
            ),
            Chart(
                "leave_one_out",
                "The equal-weight pool without each member",
                "To the right of zero, the pool is worse without that member.",
                left_out,
                _CELL,
                "left_out",
                (Layer("points", "change"),),
                y_label="change in the MSPE ratio",
                reference=0,
            ),
            Chart(
                "quarterly",
                "Quarterly averages beside EIA's",
                "On the origins for which EIA published a forecast; below 1 beats no change.",
                t["quarterly"].query("origins != 'all'"),
                ("target", "origins"),
                "quarters",
                ratio,
                "quarters ahead",
                "MSPE over no change's",
                "model",
                reference=1,
            ),
        ],
        _ranking(results),
    )


def _calibration(results: Results) -> Section:
    pits = (
        results.forecasts["pit"]
        .sel(horizon=list(HEADLINE_HORIZONS))
        .to_dataframe()
        .dropna()
        .reset_index()
    )
    pits["decile"] = (pits["pit"] * 10).astype(int).clip(0, 9) / 10 + 0.05
    shares = (
        pits.groupby(list(_MODEL))["decile"]
        .value_counts(normalize=True)
        .rename("share")
        .reset_index()
    )
    density = (
        results.tables["density"]
        .reindex(columns=[*_MODEL, "coverage_68", "coverage_90"])
        .rename(columns={"coverage_68": "68%", "coverage_90": "90%"})
    )
    headings = {
        "test": "Test",
        "p_value": "p, allowing for overlap",
        "p_if_independent": "p, if independent",
        "note": "Note",
    }
    return Section(
        "Calibration",
        [
            Chart(
                "pits",
                "Where outcomes fell in the forecast distribution",
                "Level bars mean a calibrated forecast; high ends, one that is too narrow.",
                shares,
                _MODEL,
                "decile",
                (Layer("bars", "share"),),
                "forecast percentile of the outcome",
                "share of outcomes",
                reference=0.1,
            ),
            Chart(
                "coverage",
                "How often intervals held the outcome",
                "Each line should stay near the share that it is named for.",
                density.melt(list(_MODEL), var_name="interval"),
                ("target", "model"),
                "horizon",
                (Layer("line", "value"),),
                _AHEAD,
                "share of outcomes inside",
                "interval",
            ),
            Chart(
                "calibration_tests",
                "Tests of calibration",
                "A p below 0.05 is evidence of a miscalibrated forecast.",
                results.tables["calibration"],
                _MODEL,
                headings=headings,
            ),
        ],
    )


def _events(results: Results, rows: pd.DataFrame) -> Section:
    t = results.tables
    chances = [
        Chart(
            f"chance_{side}",
            f"Chance of an extremely {side} price",
            f"Dots mark months when the price did pass the {edge} percentile of the two years before the forecast.",
            rows,
            _MODEL,
            "month",
            (
                Layer("line", f"chance_{side}", label="forecast chance"),
                Layer("points", f"was_{side}", label="it happened", ink=True),
            ),
            "month forecast",
            "probability",
        )
        for side, edge in (("high", "95th"), ("low", "5th"))
    ]
    scores = {
        "event": "Event",
        "frequency": "Frequency",
        "hit_rate": "Hit rate",
        "kuipers": "Kuipers",
        "symmetric_bet": "Symmetric bet",
        "asymmetric_bet": "Asymmetric bet",
        "brier": "Brier",
        "note": "Note",
    }
    trades = {
        "model": "Model",
        "threshold": "Threshold",
        "trades": "Positions",
        "hit_rate": "Hit rate",
        "loss_probability": "Share of losses",
        "cumulative_return": "Sum of returns",
    }
    trading = (
        t["trading"]
        .assign(horizon=pd.to_numeric(t["trading"]["horizon"], errors="coerce"))
        .dropna(subset="horizon")
    )
    return Section(
        "Extreme prices and trading",
        [
            *chances,
            Chart(
                "event_scores",
                "Scores of those chances",
                "A Kuipers score or a bet above zero shows skill; a lower Brier score is better.",
                t["events"],
                _MODEL,
                headings=scores,
            ),
            Chart(
                "trading",
                "Futures returns from following each model",
                "The sum of monthly excess returns on daily positions, before costs.",
                t["trading_paths"],
                (*_CELL, "threshold"),
                "vintage",
                (Layer("line", "cumulative_return"),),
                "vintage",
                "summed monthly returns",
                "model",
                reference=0,
            ),
            Chart(
                "trades",
                "The futures strategy",
                "A higher threshold trades only when the market is further out in the forecast.",
                trading,
                (*_CELL, "threshold"),
                headings=trades,
            ),
        ],
        ["The futures strategy needs daily settlements and last trading days in the data folder."]
        * t["trading"].empty,
    )


def forecast_sections(results: Results) -> list[Section]:
    rows, unit = _rows(results), results.dollars[1]
    newest = Chart(
        "fan",
        "The forecast and its uncertainty",
        "The price should fall in the darker band two times in three, and in the wider nine times in ten.",
        rows,
        ("target", "model", "vintage"),
        "month",
        (*fan(), _OBSERVED),
        "month",
        unit,
    )
    past = Chart(
        "past_forecasts",
        "Past forecasts against outcomes",
        "Each forecast stands at the month that it was for.",
        rows,
        _MODEL,
        "month",
        (*fan(), _OBSERVED),
        "month forecast",
        unit,
    )
    weights = Chart(
        "pool_weights",
        "Each member's weight",
        "Weights use only outcomes that were published at the time.",
        results.tables["pool_weights"],
        (*_CELL, "pool"),
        "vintage",
        (Layer("line", "weight"),),
        "vintage",
        "weight",
        "member",
    )
    return [
        Section("The outlook", [newest], answer(results)),
        _accuracy(results),
        _calibration(results),
        Section("Past forecasts", [past]),
        Section("Pool weights", [weights]),
        _events(results, rows),
    ]
