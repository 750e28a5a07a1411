"""`oilcast.open_results` and `oilcast.plot`.

What draws is imported only by `plot`, so that opening results does not wait for matplotlib.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr
from pandas.api.types import is_scalar

from oilcast.api.arguments import as_path, wrong_type
from oilcast.common.errors import InputError, suggest
from oilcast.models.var_dynamics import dynamics_tables
from oilcast.report.chart import Chart, Section, Selection
from oilcast.report.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def open_results(folder: str | Path = "results") -> Results:
    """A finished run: its `forecasts` (xarray), and its `tables` (pandas) by name.

    In `forecasts`, `point` and `quantiles` are dollars over the CPI. Times `cpi` they are dollars
    of the vintage's month, and times `1 + inflation` again they are nominal dollars.

    >>> forecasts = oilcast.open_results("results").forecasts
    >>> (forecasts["point"] * forecasts["cpi"]).dims
    ('model', 'target', 'vintage', 'horizon')
    """
    results = Results(as_path("folder", folder, wanted="the path of a run's output folder"))
    _ = results.forecasts  # Read them at once, so that a wrong folder fails here.
    return results


def plot(
    results: Results | xr.DataTree | str | Path, figure: str = "fan", **choices: object
) -> "Figure":
    """One of the report's figures, named as its PDF is, for a target, horizon, model or vintage.

    `results` is a run's output folder, what `open_results` returns, or a fit.

    `fan` and `past_forecasts` are in dollars of the newest vintage's month, unless you choose
    `dollars="nominal"`. A VAR that was fitted to a table has `volatility_paths`,
    `coefficient_paths` (for an `equation`), `var_responses` (a `date` and `shock`) and `var_shares`
    (a `date` and `series`).

    >>> figure = oilcast.plot(oilcast.open_results("results"), target="brent", dollars="nominal")
    >>> figure.axes[0].get_ylabel()
    'nominal dollars a barrel'
    >>> figure.savefig("fan.png")
    """
    from oilcast.report.dynamics_section import dynamics_section
    from oilcast.report.figures import draw
    from oilcast.report.page import sections

    if not isinstance(figure, str):
        raise wrong_type("figure", figure, wanted="a name such as 'fan'")
    for key, value in choices.items():
        if not is_scalar(value):
            raise wrong_type(key, value, wanted="one name or number")
    if not isinstance(results, Results | xr.DataTree):
        results = open_results(as_path("results", results, wanted="a run's results, or a fit"))

    if isinstance(results, Results):
        available = sections(results)
        defaults = results.leading
        data_label = results.data_label
        models = [str(model) for model in results.forecasts["model"].values]
    elif "paths" in results.children:
        available = [dynamics_section(dynamics_tables(results.attrs["model"], results))]
        defaults = {}
        data_label = "in sample"
        models = [results.attrs["model"]]
    else:
        raise InputError("only a run's results, or a VAR fitted to a table, can be plotted")
    chart = _find_figure(available, figure)
    selection = _check_choices(chart, choices, defaults=defaults, models=models)
    return draw(chart, selection, footnote=data_label)


def _find_figure(sections: list[Section], name: str) -> Chart:
    """Find the chart of this name that has rows and is not a table, or raise InputError."""
    figures = {chart.name: chart for section in sections for chart in section.drawn if chart.layers}
    if name not in figures:
        raise InputError(f"no figure {name!r} in these results. {suggest(name, figures)}")
    return figures[name]


def _check_choices(
    chart: Chart, choices: Mapping[str, object], *, defaults: dict[str, object], models: list[str]
) -> Selection:
    """Complete a caller's choices for a chart with the defaults, and return the whole selection.

    Raises InputError for a choice that the chart does not offer, where the page would silently
    fall back on the first option. `models` are those that the results hold.
    """
    selection = defaults | chart.select_rows({**defaults, **choices}).choices
    for key, value in choices.items():
        if key == "model" and chart.colour == "model":
            known = {*models, *chart.data["model"]}
            if value not in known:
                raise InputError(
                    f"no model {value!r} in these results. {suggest(str(value), known)}"
                )
            selection[key] = value  # The chart draws all models, and this one stands out.
        elif selection.get(key) != value:
            raise InputError(f"the figure {chart.name!r} has nothing for {key}={value!r}")
    return selection
