"""The names of a run's files, relative to its output folder."""

FITS = "fits"
PATHS_PREFIX = "paths_"  # starts the name of the folder, in FITS, of a VAR's parameter paths
WINDOW_PREFIX = "structural_window_"  # likewise, of the structural VAR on rolling windows
FORECASTS = "forecasts.nc"
SCORES = "scores.nc"
TABLES = "tables"
MANIFEST = "manifest.json"
FIGURES = "figures"
REPORT = "report.html"
WORKBOOK = "tables.xlsx"
LATEX = "latex"

# Working files: any run rebuilds them, and deleting them costs no fit.
LOCK = "work/lock"
WORK = "work/plan.pickle"  # the plan, and which of its fits were missing when the run began
COMPILED = "work/kernels/{kernels}.txt"
RECEIPTS = "work/receipts"
RECEIPT = RECEIPTS + "/{block}/{version}.json"
INTERIM_RECEIPT = RECEIPTS + "/{block}.json"  # what a block has finished so far
CHECKED = "work/checked/{version}.txt"  # marks that all of that plan's fits exist
# Existing output folders have their cached results under "pieces", so that name stays.
CACHED_RESULT = "work/pieces/{kind}/{label}_{key}.data"
STOPPING = "work/stopping"
CREDENTIALS = "work/credentials"
FAILURES = "work/failures"
FIGURE_RECORD = "work/figures/{name}.txt"  # what a PDF was drawn from
ISSUED_RECEIPT = "work/issued/{version}.txt"  # the issued forecasts that the page has scored
STUDY_TABLES = "work/study_tables.txt"

# A block is the fits of one job. Any block but these two is named after its first month.
STUDIES_BLOCK = "studies"
VINTAGES_BLOCK = "vintages"

SCORE_TABLES = (
    "point",
    "point_periods",
    "point_recursive",
    "leave_one_out",
    "confidence_set",
    "quarterly",
    "density",
    "calibration",
    "events",
    "trading",
    "trading_paths",
    "pool_weights",
    "data_sources",
    "revisions",
    "newest_vintage",
)
OUTLOOK_TABLES = ("outlook", "outlook_averages", "outlook_parts")
DAY_TABLES = (*OUTLOOK_TABLES, "eia")  # only in runs that include the model `outlook`
ISSUED_TABLES = ("issued", "issued_forecasts", "issued_changes")  # not in older output folders
CHAIN_TABLES = ("convergence", "time_invariance", "trimming")


def table_paths(*names: str) -> list[str]:
    """Return the paths of the named tables' CSV files, relative to the output folder."""
    return [f"{TABLES}/{name}.csv" for name in names]
