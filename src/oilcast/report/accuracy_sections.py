"""The sections on how accurate and how well calibrated the forecasts have been."""

import numpy as np
import pandas as pd

from oilcast.evaluate.cells import summary_horizons_of
from oilcast.report.chart import BY_CELL, BY_MODEL, Chart, Layer, Section
from oilcast.report.names import model_words
from oilcast.report.results import DESIGNED_UP_TO, Results

_AHEAD = "months ahead"


def _ranking(results: Results) -> list[str]:
    target, said = results.leading["target"], []
    for horizon in dict.fromkeys((1, results.leading["horizon"])):
        rows = results.tables["point"].dropna(subset="mspe_ratio")
        rows = rows[(rows["target"] == target) & (rows["horizon"] == horizon)]
        if len(rows := rows[rows["n"] == rows["n"].max()]):
            best = rows.loc[rows["mspe_ratio"].idxmin()]
            tests = [
                f"{'significantly' if p < 0.05 else 'not significantly'} better than {rival} "
                + ("(p < 0.01)" if p < 0.01 else f"(p = {p:.2f})")
                for rival, p in (
                    ("no change", best["dm_p"]),
                    ("the month-end price", best["dm_p_month_end"]),
                )
                if np.isfinite(p)
            ]
            said.append(
                f"At {horizon} month{'s' if horizon != 1 else ''}, over {best['n']} forecasts of "
                f"{results.leading_target.title}, the {model_words(best['model'])} had the"
                f" smallest squared errors, {best['mspe_ratio']:.2f} of no change's"
                + (f": {', and '.join(tests)}." if tests else ".")
            )
    return (
        [*said, "The best of many looks better than it is; the confidence set allows for that."]
        if said
        else ["No forecast has an outcome yet."]
    )


def _design_caution(results: Results) -> list[str]:
    if "outlook" in results.forecasts["model"] and results.has_design_years:
        return [
            f"The main forecast was designed on outcomes up to {DESIGNED_UP_TO}, which flatters "
            "those years."
        ]
    return []


def accuracy_section(results: Results) -> Section:
    t = results.tables
    sets = (
        t["confidence_set"]
        .query("loss == 'squared_error'")
        .reindex(columns=[*BY_MODEL, "in_90_percent_set"])
    )
    sets = sets.astype({"target": str, "model": str})
    league = (
        t["point"]
        .merge(
            t["density"].reindex(columns=[*BY_MODEL, "crps", "coverage_68", "coverage_90"]), "left"
        )
        .merge(sets, "left")
    )
    league["in_90_percent_set"] = (
        league["in_90_percent_set"].astype(str).map({"True": "yes", "False": "no"})
    )
    headings = {
        "model": "Model",
        "n": "Forecasts",
        "mspe_ratio": "MSPE / no change",
        "dm_p": "p",
        "mspe_ratio_month_end": "MSPE / month end",
        "dm_p_month_end": "p",
        "success_ratio": "Right direction",
        "crps": "CRPS",
        "in_90_percent_set": "In the confidence set",
    }
    ratio, recursive = (Layer("line", "mspe_ratio"),), t["point_recursive"].query("n >= 12")
    left_out = (
        t["leave_one_out"]
        .reindex(columns=[*BY_CELL, "left_out", "mspe_ratio", "mspe_ratio_of_pool"])
        .eval("change = mspe_ratio - mspe_ratio_of_pool")
    )
    return Section(
        "Which models have done best",
        [
            Chart(
                "league",
                "Accuracy at this horizon",
                "Ratios below 1 beat the benchmark; a small p says that this is not luck.",
                league.sort_values("mspe_ratio"),
                BY_CELL,
                headings=headings,
            ),
            Chart(
                "mspe",
                "Squared errors by horizon",
                "Below 1, a model beat no change. Point at a line or its name to pick it out.",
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
                BY_CELL,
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
                BY_CELL,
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
                BY_CELL,
                "left_out",
                (Layer("points", "change"),),
                y_label="change in the MSPE ratio",
                reference=0,
            ),
            Chart(
                "quarterly",
                "Quarterly averages beside EIA's",
                "On the origins for which EIA published a forecast; below 1 beats no change.",
                t["quarterly"].query("origins != 'all' and n >= 4"),
                ("target", "origins"),
                "quarters",
                ratio,
                "quarters ahead",
                "MSPE over no change's",
                "model",
                reference=1,
            ),
        ],
        _ranking(results) + _design_caution(results),
    )


def calibration_section(results: Results) -> Section:
    pits = (
        results.forecasts["pit"]
        .sel(horizon=list(summary_horizons_of(results.forecasts)))
        .to_dataframe()
        .dropna()
        .reset_index()
    )
    pits["decile"] = pd.Categorical((pits["pit"] * 10).astype(int).clip(0, 9), range(10))
    shares = (
        pits.groupby(list(BY_MODEL))["decile"]
        .value_counts(normalize=True)
        .rename("share")
        .reset_index()
    )
    shares["decile"] = 10 * shares["decile"].astype(int) + 5
    density = (
        results.tables["density"]
        .reindex(columns=[*BY_MODEL, "coverage_68", "coverage_90"])
        .rename(columns={"coverage_68": "68%", "coverage_90": "90%"})
    )
    headings = {
        "test": "Test",
        "p_value": "p, allowing for overlap",
        "p_if_independent": "p, if independent",
        "note": "Note",
    }
    return Section(
        "Whether the ranges held",
        [
            Chart(
                "pits",
                "Where outcomes fell in the forecast distribution",
                "Level bars mean a calibrated forecast; high ends, one that is too narrow.",
                shares,
                BY_MODEL,
                "decile",
                (Layer("bars", "share"),),
                "forecast percentile of the outcome",
                "share of outcomes",
                reference=0.1,
            ),
            Chart(
                "coverage",
                "How often the ranges held the outcome",
                "Each line should stay near the share that it is named for.",
                density.melt(list(BY_MODEL), var_name="interval"),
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
                "A p below 0.05 is evidence of a miscalibrated forecast. Ljung-Box asks whether "
                "misses could be foreseen, and the others whether outcomes fell evenly.",
                results.tables["calibration"],
                BY_MODEL,
                headings=headings,
            ),
        ],
    )
