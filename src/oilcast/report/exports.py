"""What goes with the page: its figures as PDF, and the tables as LaTeX and as a workbook."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from oilcast.report.figure_files import update_figures
from oilcast.report.latex import write_latex
from oilcast.report.page import sections
from oilcast.report.results import Results
from oilcast.report.workbook import write_workbook
from oilcast.stages.cached_map import Executor
from oilcast.store import layout


def write_exports(out: Path, execute: Executor, workbook: Path) -> None:
    """Write figures/ and latex/ in the run's output folder `out`, and its tables to `workbook`.

    `execute` draws the figures while this process writes the tables. The log of issued forecasts is
    left out, since the exports are not made again when it grows.
    """
    results = Results(out)
    results.issued_tables = {}
    charts = [chart for section in sections(results) for chart in section.drawn]
    with ThreadPoolExecutor(max_workers=1) as background:
        figures = background.submit(
            update_figures,
            out,
            charts,
            execute,
            selection=results.leading,
            footnote=results.data_label,
        )
        horizons = results.forecasts.sizes["horizon"]
        write_latex(out / layout.LATEX, results.tables, horizons=horizons)
        # The paths may have more rows than all the other tables together.
        sheets = {name: table for name, table in results.tables.items() if name != "paths"}
        write_workbook(workbook, sheets)
        figures.result()
