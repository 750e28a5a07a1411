"""Commands that estimate or score one thing."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Typer

from oilcast.cli import options

app = Typer()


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
    from oilcast.csv_output import write_tables
    from oilcast.evaluate.cells import HEADLINE_HORIZONS
    from oilcast.evaluate.own_forecasts import read_forecasts, score_forecasts
    from oilcast.execution.plan import open_folder

    checked = options.configure(config, settings, data=data)
    forecasts, folder = read_forecasts(file), open_folder(checked.data)
    tables, label = score_forecasts(forecasts, folder, checked)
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
    shown = point[point["horizon"].isin(HEADLINE_HORIZONS)].reindex(columns=columns)
    print(shown.to_string(index=False, float_format="{:.3f}".format, na_rep=""))
    print(f"Data: {label}. Tables: {place}")
