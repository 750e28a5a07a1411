"""The stage between fitting and results, which checks that every planned fit was made."""

from pathlib import Path

from oilcast.common.files import remove, write_text
from oilcast.plan.inventory import Work
from oilcast.store import layout
from oilcast.store.receipts import read_receipt, remove_other_versions
from oilcast.store.results_in_use import refuse_open_results


def check_fits(out: Path, work: Work, checked: Path) -> None:
    """Write `checked`, for which the later stages wait, if the receipts list all planned fits.

    A receipt lists the fit files that a job found intact. If a fit is in none, the process exits
    with a message. Otherwise the receipts and checks of earlier runs are deleted.

    A result that was opened during the fits stops the run here, before any result is replaced.
    """
    receipts = {out / receipt for receipt in work.receipts()}
    intact_paths: set[str] = set()
    for receipt in receipts:
        intact_paths.update(read_receipt(receipt))
    failed = [fit for fit in work.plan.all_fits if fit.path not in intact_paths]
    if failed:
        raise SystemExit(f"{len(failed):,} fits failed, among them {failed[0]}")
    refuse_open_results(out)

    stored_receipts = set((out / layout.RECEIPTS).rglob("*.json"))
    for outdated in stored_receipts - receipts:
        remove(outdated)
    write_text(checked, f"All {len(work.plan.all_fits)} fits exist.\n")
    remove_other_versions(checked)
