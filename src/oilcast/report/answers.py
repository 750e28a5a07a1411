"""Five questions about the newest forecast, answered in plain words."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from oilcast.common.months import Month
from oilcast.config.targets import MARKETS
from oilcast.headline.parts import LAST_PRICE, PARTS
from oilcast.report.cents import HALF_A_CENT
from oilcast.report.names import full_price_name, model_words
from oilcast.report.newest import NewestForecast
from oilcast.report.phrases import join_with_and, month_name
from oilcast.report.results import DESIGNED_UP_TO, SIGNIFICANCE_LEVEL, YEAR_AHEAD, Results

_LITTLE_CHANGE = 0.03  # A forecast within this share of the latest price is called little change.
_WHOLE_DOLLARS_FROM = 20  # Under this price, as for a gallon of fuel, a dollar is too coarse.
_FEWEST_OUTCOMES = 10  # The tests of accuracy give no p-value with fewer.
_HALF_A_PERCENT = 0.005  # A smaller difference would be printed as 0%.


def answer_questions(results: Results, newest: NewestForecast, *, dollars: str) -> dict[str, str]:
    """Map each question of the first screen to its answer, in "real" or "nominal" dollars."""
    forecast = _ForecastInWords(results=results, newest=newest, dollars=dollars)
    return {
        "Where is the price heading?": forecast.describe_direction(),
        "How sure is that?": forecast.describe_intervals(),
        "Why?": forecast.describe_parts(),
        "What does EIA say?": forecast.describe_steo_forecast(),
        "How accurate is the forecast out of sample?": _describe_accuracy(results, newest),
    }


@dataclass(frozen=True, kw_only=True)
class _ForecastInWords:
    """Writes sentences on one target's newest forecast for about a year ahead."""

    results: Results
    newest: NewestForecast
    dollars: str  # "real" or "nominal"

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The observed and forecast prices by month, in the chosen dollars."""
        return self.newest.prices(self.dollars)

    @cached_property
    def month(self) -> Month:
        """The month that the answers are about."""
        return self.newest.month_a_year_ahead

    @cached_property
    def parts(self) -> pd.Series:
        """The parts that this month's forecast adds up from, in nominal dollars, by name.

        It is empty for any model but the headline forecast, and for a run without the CPI.
        """
        table = self.results.tables.get("outlook_parts", pd.DataFrame())
        if self.newest.model != "outlook" or table.empty:
            return pd.Series(dtype=float)
        rows = table[(table["target"] == self.newest.target) & (table["month"] == str(self.month))]
        return rows.set_index("part")["dollars"]

    @property
    def last_monthly_average(self) -> float:
        return self.prices.loc[self.newest.vintage, "price"]

    @property
    def latest_price(self) -> float:
        """The daily price that the forecast starts from, or else the last month's average."""
        if LAST_PRICE not in self.parts:
            return self.last_monthly_average
        nominal_price = self.parts[LAST_PRICE]
        if self.dollars == "nominal":
            return nominal_price
        return nominal_price / self.newest.months.loc[self.newest.vintage, "price_level"]

    @property
    def average_is_estimate(self) -> bool:
        """Whether the last month's average is a nowcast."""
        target = self.newest.target
        if "estimated" not in self.results.notes:  # Older runs did not store it.
            return target == "rac"
        return str(self.newest.vintage) in self.results.notes["estimated"].get(target, ())

    @property
    def latest_is_estimate(self) -> bool:
        """Whether the latest price is a nowcast, or is inferred from a crude's daily price."""
        target = self.newest.target
        if self.average_is_estimate:
            return True
        is_quoted = target in MARKETS or target in self.results.notes.get("quoted_daily", ())
        return not is_quoted and self.results.targets[target].market is not None

    def format_price(self, price: float, *, with_cents: bool = False) -> str:
        """Write a price in whole dollars, since cents would claim a precision that it lacks.

        Cents are shown on request, and for a cheap product. A run without the CPI has no dollars,
        so its prices are plain numbers to three digits.
        """
        if not self.results.has_dollars:
            return f"{price:.3g}"
        if self.last_monthly_average >= _WHOLE_DOLLARS_FROM and not with_cents:
            return f"${price:,.0f}"
        return f"${price:,.2f}"

    def describe_direction(self) -> str:
        """Say whether the price is heading up or down, from where, and to where."""
        change = self.prices.loc[self.month, "point"] / self.latest_price - 1
        if abs(change) < _LITTLE_CHANGE:
            direction = "Little change"
        elif change > 0:
            direction = "Up"
        else:
            direction = "Down"
        return f"{direction}. {self._describe_recent_price()} {self._describe_point_forecasts()}"

    def _describe_recent_price(self) -> str:
        """A sentence with the last month's average, and the latest price if that differs."""
        target = self.newest.target
        unit = self.results.targets[target].per
        if not self.results.has_dollars:
            unit = "dollars over the CPI"
        about = "about " if self.average_is_estimate else ""
        average = self.format_price(self.last_monthly_average)
        latest = self.format_price(self.latest_price)
        sentence = (
            f"The price of {full_price_name(target)} averaged {about}{average} {unit} "
            f"in {month_name(self.newest.vintage)}"
        )
        if self.average_is_estimate:
            sentence += " (an estimate)"
        if latest != average:
            estimated = "an estimated " if self.latest_is_estimate else ""
            sentence += f", and was last at {estimated}{latest}"
        return f"{sentence}."

    def _describe_point_forecasts(self) -> str:
        """A sentence with the point forecasts for the first month and for a year ahead."""
        first_month = self.newest.forecast_months[0]
        months = [first_month] if first_month == self.month else [first_month, self.month]
        forecasts = [
            f"{self.format_price(self.prices.loc[month, 'point'])} for {month_name(month)}"
            for month in months
        ]
        subject = "The forecast"
        if self.newest.model != "outlook":
            subject += f" of the {model_words(self.newest.model)}"
        return f"{subject} is {join_with_and(forecasts)}."

    def describe_intervals(self) -> str:
        """State the 68% and 90% prediction intervals, as chances."""
        price = self.prices.loc[self.month].map(self.format_price)
        return (
            f"For {month_name(self.month)}, the chances are two in three of {price['q16']} to "
            f"{price['q84']}, and nine in ten of {price['q05']} to {price['q95']}."
        )

    def describe_parts(self) -> str:
        """Say what moves the forecast from the latest price, down and up, the largest first."""
        if self.parts.empty:
            return "This run cannot say: that takes the headline forecast (outlook) and the CPI."
        moves = self.parts.drop(LAST_PRICE)
        moves = moves[moves.abs() >= HALF_A_CENT].sort_values(key=abs, ascending=False)
        downward = moves[moves < 0]
        upward = moves[moves > 0]

        subject = "It" if self.dollars == "nominal" else "In nominal dollars it"
        start = self.format_price(self.parts[LAST_PRICE], with_cents=True)
        estimate = "an estimate of " if self.latest_is_estimate else ""
        answer = f"{subject} starts from {estimate}the latest price, {start}."
        if len(downward):
            answer += f" Pulling it down: {self._list_moves(downward)}."
        if len(upward):
            answer += f" Pushing it up: {self._list_moves(upward)}."
        return answer

    def _list_moves(self, moves: pd.Series) -> str:
        """List parts of the forecast, each with its size, as in "inflation ($2.75)"."""
        items = [
            f"{PARTS[part].description} ({self.format_price(abs(dollars), with_cents=True)})"
            for part, dollars in moves.items()
        ]
        return join_with_and(items)

    def describe_steo_forecast(self) -> str:
        """Quote the STEO's forecast for the same month, or for its last if it ends sooner."""
        steo_prices = self.prices["eia"].dropna()
        if steo_prices.empty or self.newest.steo_month is None:
            return "This run has no such forecast by the US Energy Information Administration."
        month = min(self.month, steo_prices.index[-1])
        return (
            f"In {month_name(self.newest.steo_month)}, the US Energy Information Administration "
            f"(EIA) expected {self.format_price(steo_prices[month])} for {month_name(month)}."
        )


def _describe_accuracy(results: Results, newest: NewestForecast) -> str:
    """Say how the newest forecast's model did in the backtest, against no change and the STEO.

    The horizon is a year, or the longest shorter one with enough outcomes. The answer also gives
    the coverage of the 90% prediction interval, and warns if the model was designed on these years.
    """
    versus_no_change = _scores_by_horizon(results, newest, table="point", score="mspe_ratio")
    versus_steo = _scores_by_horizon(results, newest, table="eia", score="mspe_ratio")
    coverage = _scores_by_horizon(results, newest, table="density", score="coverage_90")
    if versus_no_change.empty and versus_steo.empty:
        return "Too few of this run's forecasts have an outcome yet."

    horizon = max([*versus_no_change.index, *versus_steo.index])
    scores_by_benchmark = {"those of assuming no change": versus_no_change, "EIA's": versus_steo}
    comparisons = [
        _compare_squared_errors(scores.loc[horizon], benchmark)
        for benchmark, scores in scores_by_benchmark.items()
        if horizon in scores.index
    ]
    how_far = {1: "A month", YEAR_AHEAD: "A year"}.get(horizon, f"{horizon} months")
    answer = f"{how_far} ahead, its squared errors were {join_with_and(comparisons)}."
    if horizon in coverage.index:
        share_inside = coverage.loc[horizon, "coverage_90"]
        answer += f" Its nine-in-ten range held {share_inside:.0%} of outcomes."
    # The comparison with the STEO uses every release in the data, whatever the run's vintages.
    includes_design_years = results.has_design_years or horizon in versus_steo.index
    if newest.model == "outlook" and includes_design_years:
        answer += f" It was designed on the years to {DESIGNED_UP_TO}, which flatter it."
    return answer


def _scores_by_horizon(
    results: Results, newest: NewestForecast, *, table: str, score: str
) -> pd.DataFrame:
    """Select a table's rows for the newest forecast's model and target, indexed by horizon.

    Only horizons of up to a year are kept, and only if they have enough outcomes and a value in
    the column `score`. The result is empty if the run has no such table.
    """
    columns = ["model", "target", "horizon", "n", score, "dm_p"]
    rows = results.tables.get(table, pd.DataFrame()).reindex(columns=columns)
    rows = rows[(rows["model"] == newest.model) & (rows["target"] == newest.target)]
    rows = rows[rows["n"] >= _FEWEST_OUTCOMES].dropna(subset=score)
    return rows.set_index("horizon").sort_index().loc[:YEAR_AHEAD]


def _compare_squared_errors(scores: pd.Series, benchmark: str) -> str:
    """Put an MSPE ratio into words, such as "6% smaller than EIA's (142 forecasts)".

    `scores` has the `mspe_ratio`, the number of forecasts `n`, and the Diebold-Mariano p-value
    `dm_p`. A gain that is not significant, or was not tested, is said to be possibly luck.
    """
    difference = scores["mspe_ratio"] - 1
    evidence = f"{scores['n']} forecasts"
    if abs(difference) < _HALF_A_PERCENT:
        comparison = "as large as"
    elif difference > 0:
        comparison = f"{difference:.0%} larger than"
    else:
        comparison = f"{-difference:.0%} smaller than"
        is_significant = scores["dm_p"] < SIGNIFICANCE_LEVEL
        if not is_significant:
            evidence += ", which may be luck"
    return f"{comparison} {benchmark} ({evidence})"
