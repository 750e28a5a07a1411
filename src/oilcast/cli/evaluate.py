"""`oilcast evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Typer

from oilcast.cli import options

if TYPE_CHECKING:
    import pandas as pd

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
    scores = _summary_rows(scores, usual_horizons=summary_horizons(run_config.horizons))
    scores = scores.reindex(columns=_PRINTED_SCORES)
    print(scores.to_string(index=False, float_format="{:.3f}".format, na_rep=""))
    print(f"Data: {data_label}. Tables: {tables_folder}")


def _summary_rows(scores: "pd.DataFrame", *, usual_horizons: tuple[int, ...]) -> "pd.DataFrame":
    """Keep the usual horizons, and all horizons of a model and target with none of those."""
    is_usual = scores["horizon"].isin(usual_horizons)
    has_usual = is_usual.groupby([scores["model"], scores["target"]]).transform("any")
    return scores[is_usual | ~has_usual]
