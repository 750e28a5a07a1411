"""The stage between fitting and results, which checks that every planned fit was made."""

from pathlib import Path

from oilcast.common.files import write_pickle
from oilcast.plan.inventory import Work
from oilcast.store import layout
from oilcast.store.receipts import read_receipt, remove_other_versions


def check_fits(out: Path, work: Work, checked: Path) -> None:
    """Write the plan to `checked`, for the later stages, if the receipts list all of its fits.

    A receipt lists the fit files that a job found intact. If a fit is in none, the process exits
    with a message. Otherwise the receipts and checked plans of earlier runs are deleted.
    """
    receipts = {out / receipt for receipt in work.receipts()}
    intact_paths: set[str] = set()
    for receipt in receipts:
        intact_paths.update(read_receipt(receipt))
    failed = [fit for fit in work.plan.all_fits if fit.path not in intact_paths]
    if failed:
        raise SystemExit(f"{len(failed):,} fits failed, among them {failed[0]}")

    stored_receipts = set((out / layout.RECEIPTS).rglob("*.json"))
    for outdated in stored_receipts - receipts:
        outdated.unlink()
    write_pickle(checked, work.plan)
    remove_other_versions(checked)
