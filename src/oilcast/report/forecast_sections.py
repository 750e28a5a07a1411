"""The sections that show forecasts: each model's, their weights, and their extremes."""

import numpy as np
import pandas as pd

from oilcast.report.accuracy_sections import accuracy_section, calibration_section
from oilcast.report.chart import BY_CELL, BY_MODEL, OBSERVED, Chart, Layer, Section, fan
from oilcast.report.newest import BANDS
from oilcast.report.results import Results
from oilcast.report.today_sections import EIA_LAYER


def _rows(results: Results) -> pd.DataFrame:
    """Every forecast in dollars, and with no model the prices before and after each vintage."""
    record, factor = results.forecasts, results.dollars[0]
    bands = {
        name: record["quantiles"].sel(probability=p, drop=True) * factor
        for name, p in BANDS.items()
    }
    levels = {
        "forecast": record["cpi"] * (1 + record["inflation"]) / factor,
        "after": record.get("outcome_cpi", np.nan) / factor,
        "before": record.get("recent_cpi", np.nan) / factor,
    }
    chosen = (
        record[["chance_high", "chance_low"]]
        .round(2)
        .assign(bands | {"point": record["point"] * factor, "price_level": levels["forecast"]})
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
        .assign(events | {"price_level": levels["after"]})
        .to_dataframe()
        .dropna(subset="price")
        .reset_index()
    )
    before = (
        (record["recent"] * factor)
        .to_dataset(name="price")
        .assign(price_level=levels["before"])
        .rename(month_offset="horizon")
        .to_dataframe()
        .dropna(subset="price")
        .reset_index()
    )
    rows = pd.concat([forecasts, before, after, *_eia_rows(results)], ignore_index=True)
    months = rows["vintage"].to_numpy().astype("datetime64[M]")
    rows["month"], rows["vintage"] = (
        (months + rows["horizon"].to_numpy()).astype(str),
        months.astype(str),
    )
    return rows


def _eia_rows(results: Results) -> list[pd.DataFrame]:
    """EIA's newest forecast, to go with the newest vintage and in its dollars."""
    months, vintage = results.tables.get("outlook"), pd.Period(results.leading["vintage"], "M")
    if months is None or months.empty or months["eia"].isna().all():
        return []
    horizon = pd.PeriodIndex(months["month"], freq="M").asi8 - vintage.ordinal
    columns = {"target": months["target"], "vintage": vintage.start_time, "horizon": horizon}
    prices = {"eia": months["eia"] / months["inflation"], "price_level": months["inflation"]}
    return [pd.DataFrame(columns | prices).dropna()]


def _extremes(results: Results) -> list[str]:
    lead, (factor, unit) = results.leading, results.dollars
    month = pd.Period(lead["vintage"], "M")
    cell = {name: lead[name] for name in ("model", "target", "horizon")}
    at = results.forecasts.sel(cell | {"vintage": month.start_time})
    if at["chance_high"].isnull():
        return []
    return [
        f"In {month + int(at['horizon'])}, {results.leading_target.title} has a chance of "
        f"{at['chance_high']:.0%} of being above {at['high'] * factor:.2f}, and of "
        f"{at['chance_low']:.0%} of being below {at['low'] * factor:.2f} ({unit}). Those are the "
        "95th and 5th percentiles of the last two years."
    ]


def _events(results: Results, rows: pd.DataFrame) -> Section:
    t = results.tables
    chances = [
        Chart(
            f"chance_{side}",
            f"Chance of an extremely {side} price",
            f"Dots mark months when the price did pass the {edge} percentile of the two years "
            "before the forecast.",
            rows,
            BY_MODEL,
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
    untraded = (
        "The futures strategy needs daily settlements and last trading days in the data folder."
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
                BY_MODEL,
                headings=scores,
            ),
            Chart(
                "trading",
                "Futures returns from following each model",
                "The sum of monthly excess returns on daily positions, before costs.",
                t["trading_paths"],
                (*BY_CELL, "threshold"),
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
                (*BY_CELL, "threshold"),
                headings=trades,
            ),
        ],
        _extremes(results) + ([untraded] if t["trading"].empty else []),
    )


def forecast_sections(results: Results) -> list[Section]:
    rows, unit = _rows(results), results.dollars[1]
    newest = Chart(
        "fan",
        "Any model's forecast, from any vintage",
        "The price should fall in the darker band two times in three, and in the wider nine "
        "times in ten.",
        rows,
        ("target", "model", "vintage"),
        "month",
        (*fan(), OBSERVED, EIA_LAYER) if "eia" in rows else (*fan(), OBSERVED),
        "month",
        unit,
        dollars=results.units,
    )
    past = Chart(
        "past_forecasts",
        "Past forecasts against outcomes",
        "Each forecast stands at the month that it was for.",
        rows,
        BY_MODEL,
        "month",
        (*fan(), OBSERVED),
        "month forecast",
        unit,
        dollars=results.units,
    )
    weights = Chart(
        "pool_weights",
        "Each member's weight",
        "Weights use only outcomes that were published at the time.",
        results.tables["pool_weights"],
        (*BY_CELL, "pool"),
        "vintage",
        (Layer("line", "weight"),),
        "vintage",
        "weight",
        "member",
    )
    return [
        accuracy_section(results),
        Section("Earlier forecasts, and other models'", [newest, past]),
        calibration_section(results),
        Section("How the pools weigh their members", [weights]),
        _events(results, rows),
    ]
