"""The stage that scores the log of issued forecasts."""

from pathlib import Path

from oilcast.issued.changes import last_changes
from oilcast.issued.log import IssuedLog
from oilcast.issued.scores import case_table, score_cases
from oilcast.plan.plan import Plan
from oilcast.store import layout
from oilcast.store.tables import write_tables

# They rest on whatever data each forecast had when it was saved, and not on this run's vintages.
_DATA_LABEL = "as saved"


def write_issued_tables(out: Path, plan: Plan, log: IssuedLog) -> None:
    """Write `layout.ISSUED_TABLES`. A table with nothing to show gets its header alone."""
    cases = case_table(log, plan.folder, last_outcome=plan.config.evaluation.last_outcome)
    tables = {
        "issued": score_cases(cases),
        "issued_forecasts": cases,
        "issued_changes": last_changes(log),
    }
    write_tables(out / layout.TABLES, tables, data_label=_DATA_LABEL)
