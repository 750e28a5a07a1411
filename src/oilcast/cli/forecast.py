"""`oilcast forecast`."""

import datetime as dt
import math
import sys
from typing import Annotated

from typer import Option, Typer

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
        Option(
            help="That day's quote, by default today's. For a target without daily prices, "
            "such as rac, that of the crude it follows."
        ),
    ] = None,
    csv: Annotated[bool, Option("--csv", help="Print every month, in nominal dollars.")] = False,
    save: Annotated[
        bool, Option("--save", help="Add it to issued/, the log that runs score.")
    ] = False,
    shock: Annotated[
        list[str] | None,
        Option(metavar="SPEC", help=f"Show it with and without a shock: {options.SHOCK_HELP}"),
    ] = None,
    restore: options.Restore = True,
    out: options.PosteriorFolder = None,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Print the headline forecast as of a day: by month, quarter and year, and by part.

    Example: oilcast forecast --target wti --above 100 --below 50

    With 3 million barrels a day lost for 6 months: oilcast forecast --shock
    flow_supply:production=-3mb/d:6
    """
    from oilcast.api.today import forecast_day
    from oilcast.common.months import Month, parse_month
    from oilcast.data.age import age_warning, own_age_warning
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
    if shock and save:
        raise InputError("--save logs forecasts to be scored, and a scenario (--shock) is not one")

    run_config = options.configure(config, settings, data=data, out=out)
    day = last_day(parse_month(vintage)) if vintage else forecast_day(as_of, price=price)
    if target:
        target = target.lower()
    archive = Archive.open(run_config)
    headline = headline_forecast(archive, run_config, target=target, date=day, quote=price)
    if shock:
        from oilcast.stages.what_if import forecast_scenario

        headline = forecast_scenario(
            headline, shock, archive=archive, config=run_config, restore=restore, tell=options.tell
        )

    # A user who chose the day needs no warning that it is in the past.
    last_month = max(headline.vintage, Month(headline.as_of, "M") - 1)
    if day is not None:
        age_warnings = []
    elif declared := run_config.series.get(headline.target):
        age_warnings = own_age_warning(headline.target, last_month, lag=declared.lag)
    else:
        age_warnings = age_warning(last_month)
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
