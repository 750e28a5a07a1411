"""What goes with the page: its figures as PDF, and the tables as LaTeX and as a workbook."""

from pathlib import Path

from oilcast.report.figures import save_figures
from oilcast.report.latex import write_latex
from oilcast.report.page import sections
from oilcast.report.results import Results
from oilcast.report.workbook import write_workbook
from oilcast.store import layout


def write_exports(out: Path, workbook: Path) -> None:
    """Write figures/ and latex/ in the run's output folder `out`, and its tables to `workbook`."""
    results = Results(out)
    charts = [chart for section in sections(results) for chart in section.drawn]
    save_figures(
        out / layout.FIGURES, charts, selection=results.leading, footnote=results.data_label
    )
    write_latex(out / layout.LATEX, results.tables, horizons=results.forecasts.sizes["horizon"])
    # The paths have more rows than all the other tables together.
    sheets = {name: table for name, table in results.tables.items() if name != "paths"}
    write_workbook(workbook, sheets)
