"""Which of a plan's fits the store already holds."""

import uuid
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.common.fingerprint import digest, package_digest
from oilcast.plan.fits import KEY_PARTS, Block, Fit
from oilcast.plan.plan import Plan
from oilcast.store import layout, netcdf
from oilcast.store.manifest import read_manifest
from oilcast.store.receipts import (
    Stamps,
    read_receipt,
    stamps,
    versions,
    vouched_stamps,
    wanted_version,
)


@dataclass(frozen=True)
class Work:
    """A plan, set against the output folder as it stood when the run began."""

    plan: Plan
    blocks: dict[str, Block]
    version: str  # of the checked plan, from which all results are made
    run: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def missing(self) -> list[Fit]:
        return [fit for block in self.blocks.values() for fit in block.missing]

    @property
    def is_new(self) -> bool:
        """Whether results are to be made, and not only restored."""
        return not (self.plan.config.out / layout.CHECKED.format(version=self.version)).exists()

    def receipts(self) -> list[str]:
        return [layout.RECEIPT.format(block=n, version=b.version) for n, b in self.blocks.items()]


def survey(plan: Plan, *, by_calendar: bool = False) -> Work:
    """What is absent or damaged. Files of a newer format are refused."""
    out = plan.config.out
    read_manifest(out)
    results = [out / name for name in (layout.FORECASTS, layout.SCORES)]
    damaged = [path for path in results if path.exists() and not netcdf.is_whole(path)]
    vouched = vouched_stamps(out)
    blocks = {
        name: _survey_block(out, name, fits, vouched)
        for name, fits in plan.blocks(by_calendar=by_calendar).items()
    }
    settings = plan.config.model_dump(exclude={"cluster", "out", "block_months"})
    data, names = [plan.vintage_digests, plan.folder.digest()], [f.key for f in plan.all_fits]
    key = digest(settings, data, names, package_digest())
    checked = versions(out, layout.CHECKED)
    return Work(plan, blocks, wanted_version(checked, key, holds=not damaged))


def _survey_block(out: Path, name: str, fits: list[Fit], vouched: Stamps) -> Block:
    paths = [fit.path for fit in fits]
    receipts = versions(out, layout.RECEIPT.replace("{block}", name))
    now, before = stamps(out, paths), read_receipt(receipts[0]) if receipts else {}
    whole = {p for p, stamp in now.items() if stamp == vouched.get(p) or netcdf.is_whole(out / p)}
    missing = [fit for fit, path in zip(fits, paths, strict=True) if path not in whole]
    version = wanted_version(receipts, digest(paths), holds=now == before and not missing)
    return Block(fits, missing, version)


def stored_files(out: Path) -> list[str]:
    return sorted(path.relative_to(out).as_posix() for path in (out / layout.FITS).glob("*/*.nc"))


def reasons(plan: Plan, fits: list[Fit]) -> list[str]:
    """Why each fit is to do: it is new, damaged, or stale through its data, settings or code."""
    keys: dict[str, list[str]] = {}
    for path in stored_files(plan.config.out):
        stem, _, key = path.removesuffix(".nc").rpartition("_")
        keys.setdefault(stem, []).append(key)

    def reason(fit: Fit) -> str:
        parts = list(zip(KEY_PARTS, fit.key.split("-"), strict=True))
        changes = [[n for n, part in parts if part not in key] for key in keys.get(fit.stem, [])]
        if not changes:
            return "paths to draw" if fit.model.startswith(layout.PATHS_PREFIX) else "new"
        fewest = min(changes, key=len)
        return f"stale: {' and '.join(fewest)} changed" if fewest else "damaged"

    return [reason(fit) for fit in fits]
