"""The names of a run's files, relative to its output folder."""

FITS = "fits"
PATHS_PREFIX = "paths_"  # of the folder of a VAR's paths, among the fits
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
WORK = "work/plan.pickle"
COMPILED = "work/kernels/{kernels}.txt"
RECEIPTS = "work/receipts"
RECEIPT = RECEIPTS + "/{block}/{version}.json"
INTERIM_RECEIPT = RECEIPTS + "/{block}.json"
CHECKED = "work/checked/{version}.pickle"
CACHED_RESULT = "work/pieces/{kind}/{label}_{key}.pickle"
STOPPING = "work/stopping"
CREDENTIALS = "work/credentials"
FAILURES = "work/failures"
STUDY_TABLES = "work/study_tables.txt"
# Any other block is named after its first month.
STUDIES_BLOCK, VINTAGES_BLOCK = "studies", "vintages"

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
DAY_TABLES = (*OUTLOOK_TABLES, "eia")  # of runs that have `outlook`
CHAIN_TABLES = ("convergence", "time_invariance", "trimming")


def tables(*names: str) -> list[str]:
    return [f"{TABLES}/{name}.csv" for name in names]
