"""The names of a run's files, relative to its output folder."""

FITS = "fits"
FORECASTS = "forecasts.nc"
SCORES = "scores.nc"
MANIFEST = "manifest.json"
FIGURES = "figures"
REPORT = "report.html"

# Working files: any run rebuilds them, and deleting them costs no fit.
LOCK = "work/lock"
PLAN = "work/plan.pickle"
INPUTS = "work/inputs.txt"
KERNELS = "work/kernels.txt"
COMPILED = "work/compiled"
BLOCK_PLAN = "work/planned/{block}.txt"
BLOCK_JOB = "work/jobs/{block}.pickle"
RECEIPT = "work/receipts/{block}.json"
FITTED = "work/fitted"
FAILURES = "work/failures"
STUDY_TABLES = "work/study_tables.txt"
STUDIES_BLOCK = "studies"  # the other blocks are named after their first month
WORK_DONE = "processor seconds of work"  # ends the log of a job that succeeded
USER_MISTAKE = "mistake: "  # starts the cause of a failure that only fitting could reveal

# Environment variables, through which a run tells its local jobs where it is.
OWNER = "OILCAST_OWNER_PID"
SCHEDULER = "OILCAST_SCHEDULER"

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
CHAIN_TABLES = ("convergence", "time_invariance", "trimming")


def tables(*names: str) -> list[str]:
    return [f"tables/{name}.csv" for name in names]
