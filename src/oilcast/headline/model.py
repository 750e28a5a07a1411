"""`outlook` as a model, which a run fits at the end of each vintage's month."""

from functools import cached_property

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Indices
from oilcast.config.targets import MARKETS
from oilcast.data.vintage import Vintage
from oilcast.headline.rule import build_rule, volatility_source
from oilcast.headline.signals import SIGNALS, Signal, SignalInputs
from oilcast.headline.uncertainty import DEGREES_OF_FREEDOM, t_quantiles
from oilcast.models.base import forecast_tree, market_of, priced_targets, with_student_t
from oilcast.models.benchmarks import MonthEnd, NoChange, month_end_source, own_daily_series
from oilcast.models.direct import standard_normal_paths


class Outlook(NoChange):
    """The month's last price, moved by the futures curve, raw materials and the VAR.

        log p[t+h] = log last + min(h/6, 1) curve[h] + momentum[h]/2 + var[h]/4 + s[h] t(6)

    p is the real price. `curve` is the log futures price over spot, or else half the change that
    EIA forecasts; `momentum` is the change in log raw materials over their last min(h, 3) months;
    both are less inflation. `var` is the change that the VAR forecasts. A signal without data is
    zero. The scale s follows recent daily volatility. A price that follows no crude gets no signal.

    Example: oilcast.fit("outlook", vintage)
    """

    uses = (
        *MonthEnd.uses,
        "cpi",
        *(f"{market}_volatility" for market in MARKETS),
        *(name for signal in SIGNALS for name in signal.series),
    )

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return (*super().reads, *own_daily_series(self))

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Draw each target's log real price from its rule. All targets share the same shocks."""
        shocks = t_quantiles(self.draws)[self.draw_ranks(rng)]
        signals = build_signals(SignalInputs(vintage, self.config, self.horizons))
        log_prices = {}
        points = {}
        scales = {}
        notes = {}
        for target in priced_targets(self, vintage):
            rule = build_rule(self, vintage, target, signals)
            log_prices[target] = rule.log_median + rule.scale * shocks
            points[target] = np.exp(rule.log_median)
            scales[target] = rule.scale
            notes[f"{target}_went_without"] = ", ".join(self.went_without(vintage, target))
        tree = forecast_tree(log_prices, points=points)
        tree.attrs = notes
        return with_student_t(tree, scales, degrees_of_freedom=DEGREES_OF_FREEDOM)

    def draw_ranks(self, rng: Generator) -> Indices:
        """The rank of each draw within each horizon, shaped (draw, horizon).

        They are the ranks of simulated random walks. Indexing sorted quantiles with them gives
        every horizon exactly those quantiles, in paths that are correlated as a random walk's are.
        """
        paths = standard_normal_paths(self.draws, self.horizons, rng)
        return paths.argsort(axis=0).argsort(axis=0)

    def went_without(self, vintage: Vintage, target: str) -> list[str]:
        """The optional inputs that this target's forecast lacks, in words for its notes."""
        market = market_of(self, target)
        if not market:
            return ["any signal, as it follows no crude"]
        missing = []
        if not month_end_source(self, vintage, target):
            missing.append("the month-end price")
        for signal in build_signals(SignalInputs(vintage, self.config, self.horizons)):
            if lacking := signal.missing_input(market):
                missing.append(lacking)
        if not volatility_source(self, vintage, target):
            missing.append("daily volatility")
        return missing


def build_signals(inputs: SignalInputs) -> list[Signal]:
    return [signal(inputs) for signal in SIGNALS]
