"""Which of a plan's fits the store already holds."""

import uuid
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.common.fingerprint import digest, package_digest
from oilcast.issued.location import log_folder
from oilcast.issued.log import IssuedLog, read_log
from oilcast.plan.fits import Block, Fit
from oilcast.plan.plan import Plan
from oilcast.store import layout, netcdf
from oilcast.store.manifest import read_manifest
from oilcast.store.receipts import (
    Stamps,
    existing_versions,
    file_stamps,
    read_receipt,
    stamps_in_all_receipts,
    wanted_version,
)


@dataclass(frozen=True)
class Work:
    """A plan, set against the output folder as it stood when the run began."""

    plan: Plan
    blocks: dict[str, Block]
    version: str  # of the checked plan, from which all results are made
    by_calendar: bool  # whether the blocks are spans of months, for jobs on other nodes
    issued: IssuedLog = field(default_factory=IssuedLog)  # only its tables and the page read it
    run: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def missing(self) -> list[Fit]:
        return [fit for block in self.blocks.values() for fit in block.missing]

    @property
    def is_new(self) -> bool:
        """Whether results are to be made, and not only restored."""
        return not (self.plan.config.out / layout.CHECKED.format(version=self.version)).exists()

    def receipts(self) -> list[str]:
        """The receipt that each block must have, as a path inside the output folder."""
        return [
            layout.RECEIPT.format(block=name, version=block.version)
            for name, block in self.blocks.items()
        ]


def survey(plan: Plan, *, by_calendar: bool = False) -> Work:
    """Set a plan against its output folder, to find the fits that are absent or damaged.

    With `by_calendar` the fits are divided into blocks of months. Nothing is written. Raises
    InputError for a folder of a newer format.
    """
    out = plan.config.out
    read_manifest(out)  # It refuses a newer format.
    results = [out / name for name in (layout.FORECASTS, layout.SCORES)]
    is_damaged = any(path.exists() and not netcdf.is_intact(path) for path in results)
    vouched = stamps_in_all_receipts(out)
    blocks = {
        name: _survey_block(out, name, fits, vouched)
        for name, fits in plan.blocks(by_calendar=by_calendar).items()
    }
    settings = plan.config.model_dump(
        exclude={"cluster", "out", "issued", "addresses", "block_months"}
    )
    data = [plan.vintage_digests, plan.folder.digest()]
    fit_keys = [fit.key for fit in plan.all_fits]
    results_key = digest(settings, data, fit_keys, package_digest())
    checked_plans = existing_versions(out, layout.CHECKED)
    version = wanted_version(checked_plans, results_key, holds=not is_damaged)
    issued = read_log(log_folder(plan.config))
    return Work(plan, blocks, version, by_calendar=by_calendar, issued=issued)


def _survey_block(out: Path, name: str, fits: list[Fit], vouched: Stamps) -> Block:
    """Find a block's missing fits, and the version of the receipt that it needs.

    A file whose size and time match `vouched` is taken as whole, and any other is opened to
    check. The block keeps its receipt only if no fit is missing and no file has changed.
    """
    paths = [fit.path for fit in fits]
    on_disk = file_stamps(out, paths)
    whole = {
        path
        for path, stamp in on_disk.items()
        if stamp == vouched.get(path) or netcdf.is_intact(out / path)
    }
    missing = [fit for fit, path in zip(fits, paths, strict=True) if path not in whole]
    receipts = existing_versions(out, layout.RECEIPT.replace("{block}", name))
    in_receipt = read_receipt(receipts[0]) if receipts else {}
    receipt_holds = on_disk == in_receipt and not missing
    return Block(fits, missing, wanted_version(receipts, digest(paths), holds=receipt_holds))


def stored_files(out: Path) -> list[str]:
    """Every fit's file, as a path inside the output folder."""
    return sorted(path.relative_to(out).as_posix() for path in (out / layout.FITS).glob("*/*.nc"))


def changed_inputs(out: Path, fits: list[Fit]) -> dict[Fit, list[str] | None]:
    """For each fit, which of data, settings and code differ from its nearest stored version.

    The list is empty if a file of the fit's own name is stored, and None if no version is.
    """
    stored_keys = defaultdict(list)
    for path in stored_files(out):
        stem, _, key = path.removesuffix(".nc").rpartition("_")
        stored_keys[stem].append(key)

    changed = {}
    for fit in fits:
        by_version = [
            [part for part, hashed in fit.key_parts.items() if hashed not in key]
            for key in stored_keys[fit.stem]
        ]
        changed[fit] = min(by_version, key=len, default=None)
    return changed
