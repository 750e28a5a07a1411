"""Commands that estimate or score one thing."""

import datetime as dt
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from oilcast.likelihood.estimate import Estimate

app = Typer()
# The columns of the table `point` that `oilcast evaluate` prints.
_PRINTED_SCORES = [
    "model",
    "target",
    "horizon",
    "n",
    "mspe_ratio",
    "mspe_ratio_month_end",
    "success_ratio",
]


@app.command()
def forecast(
    data: options.Data = None,
    target: Annotated[
        str | None, Option(help="By default wti, or else the first of `targets`.")
    ] = None,
    above: Annotated[
        list[float] | None, Option(help="Give the chance of a price above this.")
    ] = None,
    below: Annotated[
        list[float] | None, Option(help="Give the chance of a price below this.")
    ] = None,
    vintage: Annotated[
        str | None, Option(metavar="YYYY-MM", help="As of that month's last day.")
    ] = None,
    as_of: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="By default, the last day with a price.")
    ] = None,
    price: Annotated[
        float | None,
        Option(help="That day's quote, by default today's; for rac or a product, WTI's."),
    ] = None,
    csv: Annotated[bool, Option("--csv", help="Print every month, in nominal dollars.")] = False,
    save: Annotated[
        bool, Option("--save", help="Add it to issued/, the log that runs score.")
    ] = False,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Print the headline forecast as of a day: by month, quarter and year, and by part.

    Example: oilcast forecast --target wti --above 100 --below 50
    """
    from oilcast.api.today import forecast_day
    from oilcast.common.months import parse_month
    from oilcast.data.age import age_warning
    from oilcast.data.archive import Archive
    from oilcast.data.calendars import last_day
    from oilcast.headline.forecast import headline_forecast
    from oilcast.report import terminal

    above = above or []
    below = below or []
    if not all(0 < level < math.inf for level in above + below):
        raise InputError("--above and --below take prices above zero")
    if vintage and as_of:
        raise InputError("give --vintage or --as-of, not both")

    run_config = options.configure(config, settings, data=data)
    day = last_day(parse_month(vintage)) if vintage else forecast_day(as_of, price=price)
    if target:
        target = target.lower()
    archive = Archive.open(run_config)
    headline = headline_forecast(archive, run_config, target=target, date=day, quote=price)

    # A user who chose the day needs no warning that it is in the past.
    age_warnings = age_warning(headline.vintage) if day is None else []
    if csv:
        print(*age_warnings, *headline.notes, sep="\n", file=sys.stderr)
        sys.stdout.write(terminal.csv(headline))
    else:
        print(*age_warnings, terminal.text(headline, above=above, below=below), sep="\n")
    if save:
        from oilcast.issued.saving import describe, save_forecast

        saved = save_forecast(
            headline,
            archive,
            run_config,
            now=dt.date.today(),
            day_was_chosen=bool(vintage or as_of),
            quote=price,
        )
        print(describe(saved), file=sys.stderr)


@app.command()
def fit(
    model: Annotated[str, Argument(help="A VAR, or a score-driven or break model.")],
    file: Annotated[Path, Argument(help="A monthly table.")],
    columns: Annotated[
        str, Option(metavar="A,B", help="By name, or by number if there is no header.")
    ],
    as_json: Annotated[bool, Option("--json", help="Print JSON, not the summary.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write tables and figures here.")
    ] = None,
    sample: Annotated[str | None, Option(metavar="FROM:TO", help="Only these months.")] = None,
    start: Annotated[
        str, Option(metavar="YYYY-MM", help="The first month of a file without dates.")
    ] = "1900-01",
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Fit one model, in sample, to the complete rows of a table.

    Example: oilcast fit seasonal_qvar growth.csv --columns oil,industry --out my-fit
    """
    from oilcast.api.single_fit import fit_table
    from oilcast.common.months import parse_month
    from oilcast.data.read.user_table import read_columns

    run_config = options.configure(config, settings)
    table = read_columns(file, options.split_commas(columns), parse_month(start), sample)
    estimate, var_tables = fit_table(
        model, table, run_config, source=str(file), with_paths=out is not None
    )
    print(estimate.to_json() if as_json else estimate.summary())
    if out is not None:
        _write_fit(out, estimate, var_tables)


def _write_fit(out: Path, estimate: "Estimate", var_tables: dict[str, "pd.DataFrame"]) -> None:
    """Write an in-sample fit's tables and figures under `out`, named as those of a run's studies.

    `var_tables` are a VAR's `paths` and `responses`, and are empty for other models.
    """
    from oilcast.report.dynamics_section import dynamics_section
    from oilcast.report.figures import save_figures
    from oilcast.report.regime_section import regime_section
    from oilcast.store.tables import write_tables

    data_label = "in sample"
    study_tables = {f"study_{name}": table for name, table in estimate.all_tables().items()}
    write_tables(out / "tables", study_tables | var_tables, data_label=data_label)
    charts = regime_section(study_tables).drawn + dynamics_section(var_tables).drawn
    save_figures(out / "figures", charts, selection={}, footnote=data_label)


@app.command()
def evaluate(
    file: Annotated[
        Path, Argument(help="Columns vintage, horizon, and point, quantiles (q05) or draws.")
    ],
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    settings: options.Settings = None,
) -> None:
    """Score your own forecasts with the same tables as a run.

    Example: oilcast evaluate mine.csv --data my-data --out my-scores
    """
    from oilcast.config.targets import summary_horizons
    from oilcast.data.archive import Archive
    from oilcast.evaluate.own_forecasts import score_forecasts
    from oilcast.evaluate.own_tables import read_forecasts
    from oilcast.store.tables import write_tables

    run_config = options.configure(config, settings, data=data)
    tables, data_label = score_forecasts(read_forecasts(file), Archive.open(run_config), run_config)
    if out is None:  # Not the run's own folder, whose tables have the same names.
        out = run_config.out / "evaluation"
    tables_folder = out / "tables"
    write_tables(tables_folder, tables, data_label=data_label)

    scores = tables["point"]
    scores = scores[scores["horizon"].isin(summary_horizons(run_config.horizons))]
    scores = scores.reindex(columns=_PRINTED_SCORES)
    print(scores.to_string(index=False, float_format="{:.3f}".format, na_rep=""))
    print(f"Data: {data_label}. Tables: {tables_folder}")
