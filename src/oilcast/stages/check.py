"""The gate between fits and results. A block outlives a failed fit; the run stops here instead."""

from pathlib import Path

from oilcast.common.files import write_pickle
from oilcast.plan.inventory import Work
from oilcast.store.receipts import read_receipt, remove_other_versions


def check_fits(out: Path, work: Work, checked: Path) -> None:
    """Hand the plan on to the later stages, if the receipts vouch for all of its fits."""
    whole = {path for receipt in work.receipts() for path in read_receipt(out / receipt)}
    if failed := [fit for fit in work.plan.all_fits if fit.path not in whole]:
        raise SystemExit(f"{len(failed):,} fits failed, among them {failed[0]}")
    write_pickle(checked, work.plan)
    remove_other_versions(checked)
