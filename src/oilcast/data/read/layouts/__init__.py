"""One module per publisher. Each reader takes a grid, and says whether it was its own."""

from pathlib import Path

from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import decode, is_workbook, read_bytes, read_grids
from oilcast.data.read.layouts import (
    contracts,
    eia,
    json_replies,
    research,
    steo_tables,
    tidy,
    vintage_tables,
)

# The more particular a layout, the earlier it is tried.
_SHEET_READERS = (
    steo_tables.read_extract,
    contracts.read_contracts,
    vintage_tables.read_long,
    vintage_tables.read_wide,
    eia.read_review,
    eia.read_international,
    eia.read_workbook,
    research.read_dallas_fed,
    research.read_world_bank,
    research.read_ellwanger_snudden,
    research.read_garratt_vahey_zhang,
    research.read_kilian_murphy,
    tidy.read_last_trading_days,
    tidy.read_release_dates,
    tidy.read_proxies,
    tidy.read_columns,
)


def read_file(path: Path, into: Contents, content: bytes | None = None) -> bool:
    """Add what a file holds, recognising it by its content. False if nothing in it is known."""
    content = read_bytes(path) if content is None else content
    if not is_workbook(content) and decode(content[:400]).lstrip().startswith("{"):
        return json_replies.read(path, decode(content), into)
    grids = read_grids(path, content)
    if steo_tables.read_workbook(grids, into):
        return True
    known = [any(reader(grid, into) for reader in _SHEET_READERS) for grid in grids]
    return any(known)
