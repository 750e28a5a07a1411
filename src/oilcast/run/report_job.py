"""The job that scores the log of issued forecasts and then writes the page.

They share a job because each job takes seconds to start, and a new entry in the log needs both.
"""

from pathlib import Path

from oilcast.common.files import write_text
from oilcast.plan.inventory import Work
from oilcast.report.page import write_report
from oilcast.stages.issued import write_issued_tables
from oilcast.store.receipts import remove_other_versions


def score_log_and_write_report(out: Path, work: Work, page: Path, receipt: Path) -> None:
    """Write the log's tables and the page, and then `receipt`, which lists the log's files."""
    write_issued_tables(out, work.plan, work.issued)
    write_report(out, page)
    write_text(receipt, "".join(f"{name}\n" for name in work.issued.forecasts))
    remove_other_versions(receipt)
