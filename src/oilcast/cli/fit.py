"""`oilcast fit`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from oilcast.cli import options

if TYPE_CHECKING:
    import pandas as pd

    from oilcast.likelihood.estimate import Estimate

app = Typer()


@app.command()
def fit(
    model: Annotated[str, Argument(help="A VAR, or a score-driven or break model.")],
    file: Annotated[Path, Argument(help="A monthly or quarterly table.")],
    columns: Annotated[
        str, Option(metavar="A,B", help="By name, or by number if there is no header.")
    ],
    as_json: Annotated[bool, Option("--json", help="Print JSON, not the summary.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write tables and figures here.")
    ] = None,
    sample: Annotated[
        str | None, Option(metavar="FROM:TO", help="Only these months, or quarters as in 1990Q1.")
    ] = None,
    start: Annotated[
        str | None,
        Option(
            metavar="YYYY-MM",
            help="The first month, or quarter, of a file without dates. By default 1900-01.",
        ),
    ] = None,
    sheet: Annotated[
        str | None,
        Option(metavar="NAME", help="A workbook's sheet. By default the first with the columns."),
    ] = None,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Fit one model, in sample, to the complete rows of a table.

    Example: oilcast fit seasonal_qvar growth.csv --columns oil,industry --out my-fit
    """
    from oilcast.api.single_fit import fit_table
    from oilcast.common.periods import parse_period
    from oilcast.data.read.user_table import read_user_table

    run_config = options.configure(config, settings)
    table = read_user_table(
        file,
        options.split_commas(columns),
        start=None if start is None else parse_period(start),
        span=sample,
        sheet=sheet,
    )
    for remark in table.remarks:
        print(f"Warning: {remark}", file=sys.stderr)
    estimate, var_tables = fit_table(
        model, table.frame, run_config, source=table.source, with_paths=out is not None
    )
    estimate.remarks += table.remarks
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
