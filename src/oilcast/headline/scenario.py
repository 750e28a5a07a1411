"""The headline forecast with the effect of a scenario added to it."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from oilcast.common.arrays import Matrix
from oilcast.common.display import Summary
from oilcast.config.targets import summary_horizons
from oilcast.headline.averages import QUANTILES, calendar_means, quantile_table
from oilcast.headline.forecast import HeadlineForecast

SCENARIO_PART = "scenario"


@dataclass(frozen=True, repr=False, kw_only=True)
class ScenarioForecast(HeadlineForecast):
    """What `oilcast.outlook` returns if it is given a `shock`. Its tables include the shock."""

    baseline: HeadlineForecast
    """The forecast without the shock."""
    effect: pd.DataFrame
    """For each month, quarter and year: the point forecast `without` and `with` the shock, their
    difference in `dollars` and in `percent`, and the credible percentiles of `dollars`."""

    def _summary(self) -> Summary:
        rows = [horizon - 1 for horizon in summary_horizons(len(self.months))]
        table = self.effect.iloc[rows].drop(columns=["q05", "q50", "q95"])
        title = f"A scenario for {self.target} as of {self.as_of:%Y-%m-%d}, in nominal dollars"
        contents = "Its tables are effect, months, averages and draws. `baseline` has no shock."
        return Summary(f"{title} {self.per}", table.reset_index(), [*self.notes, contents])


def add_scenario(
    baseline: HeadlineForecast, log_changes: Matrix, *, notes: list[str]
) -> ScenarioForecast:
    """Multiply a forecast by a scenario's effect on the price.

    `log_changes` (month, posterior draw) is the change in the log price, from the forecast's first
    month. The point forecast moves by its median. Each simulated path gets a draw of its own, so
    the prediction intervals include the uncertainty of the effect.
    """
    months = baseline.months.index
    path_count = baseline.draws.shape[1]
    # The paths may be in order of size, and the posterior draws in order of their restarts.
    pairing = np.random.default_rng(0).permutation(max(path_count, log_changes.shape[1]))
    factors = np.exp(log_changes[:, pairing[:path_count] % log_changes.shape[1]])
    draws = baseline.draws * factors
    average_draws = baseline.average_draws + _period_means(draws - baseline.draws, baseline)

    point = baseline.months["point"]
    dollars = pd.DataFrame(np.expm1(log_changes), months).mul(point, axis=0)
    median_dollars = point * np.expm1(np.median(log_changes, axis=1))
    average_dollars = _period_means(dollars, baseline)
    median_average_dollars = average_dollars.median(axis=1)

    by_month = quantile_table(draws, point=point + median_dollars)
    by_period = quantile_table(
        average_draws, point=baseline.averages["point"] + median_average_dollars
    )
    effects = [
        _effect_table(point, by_month["point"], dollars).rename(index=str),
        _effect_table(baseline.averages["point"], by_period["point"], average_dollars),
    ]
    changed = {
        "months": baseline.months.assign(**by_month),
        "averages": baseline.averages.assign(**by_period),
        "parts": baseline.parts.assign(**{SCENARIO_PART: median_dollars}),
        "changes": baseline.changes.iloc[:0],  # The month before had no scenario.
        "draws": draws,
        "average_draws": average_draws,
        "notes": [*notes, *baseline.notes],
    }
    unchanged = {field.name: getattr(baseline, field.name) for field in fields(baseline)}
    effect = pd.concat(effects).rename_axis("period")
    return ScenarioForecast(**(unchanged | changed), baseline=baseline, effect=effect)


def _period_means(changes: pd.DataFrame, baseline: HeadlineForecast) -> pd.DataFrame:
    """Average monthly changes over the forecast's quarters and years. Months gone by have none."""
    from_january = pd.period_range(changes.index[0].asfreq("Y").asfreq("M", "S"), changes.index[-1])
    means = calendar_means(changes.reindex(from_january, fill_value=0.0))
    return means.loc[baseline.averages.index]


def _effect_table(without: pd.Series, with_shock: pd.Series, dollars: pd.DataFrame) -> pd.DataFrame:
    """Set two point forecasts side by side, with quantiles of `dollars` (period, draw)."""
    table = pd.DataFrame({"without": without, "with": with_shock})
    table["dollars"] = with_shock - without
    table["percent"] = 100 * table["dollars"] / without
    for column, probability in QUANTILES.items():
        table[column] = dollars.quantile(probability, axis=1)
    return table
