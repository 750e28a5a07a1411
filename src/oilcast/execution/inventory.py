"""Which of a plan's fits the store already holds."""

from pathlib import Path

from oilcast.execution import layout, store
from oilcast.execution.fits import KEY_PARTS, Fit
from oilcast.execution.plan import Plan
from oilcast.execution.receipts import read_receipt, stamps


def missing_fits(plan: Plan) -> dict[str, list[Fit]]:
    """By block: the fits that are absent or damaged."""
    out, missing = plan.config.out, {}
    for block, fits in plan.blocks().items():
        now, before = stamps(out, fits), read_receipt(out, block)
        missing[block] = [
            fit
            for fit in fits
            if fit.path not in now
            or not (now[fit.path] == before.get(fit.path) or store.is_whole(out / fit.path))
        ]
    return missing


def stored_files(out: Path) -> list[str]:
    return sorted(path.relative_to(out).as_posix() for path in (out / layout.FITS).glob("*/*.nc"))


def reasons(plan: Plan, fits: list[Fit]) -> list[str]:
    """Why each fit is to do: it is new, damaged, or stale through its data, settings or code."""
    versions: dict[str, list[str]] = {}
    for path in stored_files(plan.config.out):
        stem, _, key = path.removesuffix(".nc").rpartition("_")
        versions.setdefault(stem, []).append(key)

    def reason(fit: Fit) -> str:
        changes = [
            [
                part
                for part, a, b in zip(KEY_PARTS, key.split("-"), fit.key.split("-"), strict=False)
                if a != b
            ]
            for key in versions.get(fit.stem, [])
        ]
        if not changes:
            return "new"
        fewest = min(changes, key=len)
        return f"stale: {' and '.join(fewest)} changed" if fewest else "damaged"

    return [reason(fit) for fit in fits]
