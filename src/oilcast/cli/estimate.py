"""Commands that estimate or score one thing."""

import math
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError

app = Typer()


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
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Print the outlook as of a day: by month, quarter and year, and what it is made of.

    Example: oilcast forecast --target wti --above 100 --below 50
    """
    from oilcast.api.today import day_asked
    from oilcast.common.months import parse_month
    from oilcast.data.age import age_warning
    from oilcast.data.archive import Archive
    from oilcast.data.calendars import last_day
    from oilcast.headline.forecast import headline_forecast
    from oilcast.report import terminal

    above, below = above or [], below or []
    if not all(0 < level < math.inf for level in above + below):
        raise InputError("--above and --below take prices above zero")
    if vintage and as_of:
        raise InputError("give --vintage or --as-of, not both")
    checked = options.configure(config, settings, data=data)
    day = last_day(parse_month(vintage)) if vintage else day_asked(as_of, price)
    briefing = headline_forecast(
        Archive.open(checked), checked, target=target and target.lower(), date=day, quote=price
    )
    old = [] if day else age_warning(briefing.vintage)
    if csv:
        print(*old, *briefing.notes, sep="\n", file=sys.stderr)
        sys.stdout.write(terminal.csv(briefing))
    else:
        print(*old, terminal.text(briefing, above, below), sep="\n")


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

    checked = options.configure(config, settings)
    frame = read_columns(file, options.split(columns), parse_month(start), sample)
    estimate, paths = fit_table(model, frame, checked, str(file), with_paths=bool(out))
    print(estimate.to_json() if as_json else estimate.summary())
    if out:
        from oilcast.report.dynamics_section import dynamics_section
        from oilcast.report.figures import save_figures
        from oilcast.report.study_sections import regime_section
        from oilcast.store.tables import write_tables

        tables = {f"study_{name}": table for name, table in estimate.all_tables().items()}
        write_tables(out / "tables", tables | paths, "in sample")
        charts = regime_section(tables).drawn + dynamics_section(paths).drawn
        save_figures(out / "figures", charts, {}, "in sample")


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

    checked = options.configure(config, settings, data=data)
    tables, label = score_forecasts(read_forecasts(file), Archive.open(checked), checked)
    # Not the run's own folder by default, whose tables have the same names.
    place = (out or checked.out / "evaluation") / "tables"
    write_tables(place, tables, label)
    point = tables["point"]
    columns = [
        "model",
        "target",
        "horizon",
        "n",
        "mspe_ratio",
        "mspe_ratio_month_end",
        "success_ratio",
    ]
    shown = point[point["horizon"].isin(summary_horizons(checked.horizons))].reindex(
        columns=columns
    )
    print(shown.to_string(index=False, float_format="{:.3f}".format, na_rep=""))
    print(f"Data: {label}. Tables: {place}")
