"""One module per publisher.

A sheet reader takes a grid and a `Contents`. If the grid is in its layout, it adds what the grid
holds to the contents, records in their inventory what it took, and returns True. Otherwise it
returns False, and the next reader is tried.
"""

from functools import partial
from pathlib import Path

from oilcast.data.read.columns import why_column_is_unused
from oilcast.data.read.contents import Contents
from oilcast.data.read.curves import read_curve
from oilcast.data.read.grids import Grid, decode, is_workbook, read_bytes, read_grids
from oilcast.data.read.inventory import Use
from oilcast.data.read.layouts import (
    eia,
    json_replies,
    research,
    steo_charts,
    steo_tables,
    tidy,
    vintage_tables,
)
from oilcast.data.read.unrecognised import account_for_unrecognised

_PUBLISHERS_READERS = (
    eia.read_monthly_energy_review,
    eia.read_international,
    eia.read_data_sheet,
    research.read_dallas_fed,
    research.read_world_bank,
    research.read_ellwanger_snudden,
    research.read_garratt_vahey_zhang,
    research.read_kilian_murphy,
)
# The more particular a layout, the earlier it is tried.
_SHEET_READERS = (
    steo_tables.read_long_table,
    steo_tables.read_fetch_days,
    read_curve,
    vintage_tables.read_long,
    vintage_tables.read_wide,
    *_PUBLISHERS_READERS,
    tidy.read_last_trading_days,
    tidy.read_release_dates,
    tidy.read_proxies,
    tidy.read_series_columns,
)
_SAMPLED_BYTES = 400  # enough to get past any white space before JSON's first brace


def read_file(path: Path, into: Contents, content: bytes | None = None) -> bool:
    """Add what a file holds to `into`, account for all of it, and say whether any was recognised.

    The layout is told from the content. If `content` is given, `path` serves only to name it.
    """
    if content is None:
        content = read_bytes(path)
    if _is_json(content):
        is_recognised = json_replies.read_json(path, decode(content), into)
        if not is_recognised:
            into.inventory.add_file(
                path, Use.UNUSED, "it is no reply of EIA or the BLS that is read"
            )
        return is_recognised

    grids = read_grids(path, content)
    steo_sheets = steo_tables.read_workbook(grids, into) or steo_charts.read_chart_workbook(
        grids, into
    )
    read_already = {grid.sheet for grid in steo_sheets}
    unrecognised = [
        grid for grid in grids if grid.sheet not in read_already and not _read_sheet(grid, into)
    ]
    for grid in unrecognised:  # Last, since any sheet may show the workbook to be a publisher's.
        account_for_unrecognised(grid, into)
    return len(unrecognised) < len(grids)


def _is_json(content: bytes) -> bool:
    return not is_workbook(content) and decode(content[:_SAMPLED_BYTES]).lstrip().startswith("{")


def _read_sheet(grid: Grid, into: Contents) -> bool:
    """Add a grid to `into` with the first reader that recognises it, and say whether one did."""
    for reader in _SHEET_READERS:
        if reader(grid, into):
            if reader in _PUBLISHERS_READERS:
                into.inventory.publishers_files.add(grid.path)
            into.inventory.close_sheet(grid, why_unused=partial(why_column_is_unused, into=into))
            return True
    return False
