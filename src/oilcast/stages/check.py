"""The gate between fits and results."""

from pathlib import Path

from oilcast.common.files import write_pickle
from oilcast.plan.inventory import Work
from oilcast.store import layout
from oilcast.store.receipts import read_receipt, remove_other_versions


def check_fits(out: Path, work: Work, checked: Path) -> None:
    """Hand the plan on to the later stages, if the receipts vouch for all of its fits."""
    receipts = {out / receipt for receipt in work.receipts()}
    whole = {path for receipt in receipts for path in read_receipt(receipt)}
    if failed := [fit for fit in work.plan.all_fits if fit.path not in whole]:
        raise SystemExit(f"{len(failed):,} fits failed, among them {failed[0]}")
    for other in set((out / layout.RECEIPTS).rglob("*.json")) - receipts:
        other.unlink()
    write_pickle(checked, work.plan)
    remove_other_versions(checked)
