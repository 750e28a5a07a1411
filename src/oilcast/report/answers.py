"""Five questions about the newest forecast, answered in plain words."""

from dataclasses import dataclass

import pandas as pd

from oilcast.common.months import Month
from oilcast.config.targets import MARKETS
from oilcast.headline.parts import PARTS
from oilcast.report.names import model_words, price_words
from oilcast.report.newest import Newest
from oilcast.report.results import DESIGNED_UP_TO, Results

_FLAT = 0.03  # a change of under this share is called little
_WHOLE_DOLLARS_FROM = 20
_FEWEST_OUTCOMES = 10


def answers(results: Results, newest: Newest, dollars: str) -> dict[str, str]:
    """`dollars` is real or nominal."""
    forecast = _Forecast(results, newest, dollars)
    return {
        "Where is the price heading?": forecast.heading(),
        "How sure is that?": forecast.certainty(),
        "Why?": forecast.causes(),
        "What does EIA say?": forecast.rival(),
        "How good is the record?": _record(results, newest),
    }


def _named(month: Month) -> str:
    return str(month.strftime("%B %Y"))


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


@dataclass
class _Forecast:
    results: Results
    newest: Newest
    dollars: str

    def __post_init__(self) -> None:
        self.prices, self.month = self.newest.prices(self.dollars), self.newest.year_on
        self.parts = pd.Series(dtype=float)  # of that month's forecast, in nominal dollars
        if self.newest.model == "outlook" and len(self.results.tables.get("outlook_parts", ())):
            rows = self.results.tables["outlook_parts"]
            rows = rows[(rows["target"] == self.newest.target) & (rows["month"] == str(self.month))]
            self.parts = rows.set_index("part")["dollars"]

    def money(self, value: float, *, exact: bool = False) -> str:
        """Whole dollars, as cents would claim a precision that no forecast has."""
        if not self.results.has_dollars:
            return f"{value:.3g}"
        is_dear = self.prices.loc[self.newest.vintage, "price"] >= _WHOLE_DOLLARS_FROM
        return f"${value:,.0f}" if is_dear and not exact else f"${value:,.2f}"

    def heading(self) -> str:
        newest, point = self.newest, self.prices["point"]
        mean = latest = self.prices.loc[newest.vintage, "price"]
        if "last_price" in self.parts:
            level = newest.months.loc[newest.vintage, "price_level"]
            latest = self.parts["last_price"] / (level if self.dollars == "real" else 1.0)
        change = point[self.month] / latest - 1
        way = "Little change" if abs(change) < _FLAT else "Up" if change > 0 else "Down"
        per = (
            self.results.targets[newest.target].per
            if self.results.has_dollars
            else "dollars over the CPI"
        )
        about = "" if newest.target in MARKETS else "about "  # Others' last months may be nowcasts.
        said = (
            f"{way}. The price of {price_words(newest.target)} averaged {about}{self.money(mean)} "
            f"{per} in {_named(newest.vintage)}"
        )
        if self.money(latest) != self.money(mean):
            said += f", and was last at {about}{self.money(latest)}"
        months = dict.fromkeys([newest.ahead[0], self.month])
        forecasts = _listed([f"{self.money(point[month])} for {_named(month)}" for month in months])
        whose = "" if newest.model == "outlook" else f" of the {model_words(newest.model)}"
        return f"{said}. The forecast{whose} is {forecasts}."

    def certainty(self) -> str:
        row = self.prices.loc[self.month].map(self.money)
        return (
            f"For {_named(self.month)}, the chances are two in three of {row['q16']} to "
            f"{row['q84']}, and nine in ten of {row['q05']} to {row['q95']}."
        )

    def causes(self) -> str:
        if self.parts.empty:
            return "This run cannot say: only the model outlook, with the CPI, gives its reasons."
        start, moves = self.parts["last_price"], self.parts.drop("last_price")
        moves = moves[moves.abs() >= 0.005].sort_values(key=abs, ascending=False)
        opening = "It" if self.dollars == "nominal" else "In nominal dollars it"
        said = f"{opening} starts from the latest price, {self.money(start, exact=True)}."
        for verb, some in (
            ("Pulling it down", moves[moves < 0]),
            ("Pushing it up", moves[moves > 0]),
        ):
            named = [
                f"{PARTS[p].description} ({self.money(abs(v), exact=True)})"
                for p, v in some.items()
            ]
            said += f" {verb}: {_listed(named)}." if named else ""
        return said

    def rival(self) -> str:
        theirs = self.prices["eia"].dropna()
        if theirs.empty or self.newest.eia_issue is None:
            return "This run has no such forecast by the US Energy Information Administration."
        month = min(self.month, theirs.index[-1])
        return (
            f"In {_named(self.newest.eia_issue)}, the US Energy Information Administration (EIA) "
            f"expected {self.money(theirs[month])} for {_named(month)}."
        )


def _gain(row: pd.Series, rival: str) -> str:
    change = row["mspe_ratio"] - 1
    size = f"{abs(change):.0%} {'larger' if change > 0 else 'smaller'} than"
    size = "as large as" if abs(change) < 0.005 else size
    luck = ", which may be luck" if change <= -0.005 and not row["dm_p"] < 0.05 else ""
    return f"{size} {rival} ({row['n']} forecasts{luck})"


def _record(results: Results, newest: Newest) -> str:
    """At the horizon of the other answers, or the longest before it that has enough outcomes."""

    def scored(name: str, figure: str) -> pd.DataFrame:
        columns = ["model", "target", "horizon", "n", figure, "dm_p"]
        table = results.tables.get(name, pd.DataFrame()).reindex(columns=columns)
        own = table[(table["model"] == newest.model) & (table["target"] == newest.target)]
        enough = own[own["n"] >= _FEWEST_OUTCOMES].dropna(subset=figure)
        return enough.set_index("horizon").sort_index().loc[:12]

    point, eia = scored("point", "mspe_ratio"), scored("eia", "mspe_ratio")
    if point.empty and eia.empty:
        return "Too few of this run's forecasts have an outcome yet."
    horizon = max([*point.index, *eia.index])
    rivals = {"those of assuming no change": point, "EIA's": eia}
    gains = [_gain(t.loc[horizon], rival) for rival, t in rivals.items() if horizon in t.index]
    ahead = {1: "A month", 12: "A year"}.get(horizon, f"{horizon} months")
    said = f"{ahead} ahead, its squared errors were {_listed(gains)}."
    if horizon in (bands := scored("density", "coverage_90")).index:
        said += f" Its nine-in-ten range held {bands.loc[horizon, 'coverage_90']:.0%} of outcomes."
    if newest.model == "outlook" and (results.has_design_years or horizon in eia.index):
        said += f" It was designed on the years to {DESIGNED_UP_TO}, which flatter it."
    return said
