"""One module per publisher.

A sheet reader takes a grid and a `Contents`. If the grid is in its layout, it adds what the grid
holds to the contents and returns True. Otherwise it returns False, and the next reader is tried.
"""

from pathlib import Path

from oilcast.data.read.contents import Contents
from oilcast.data.read.curves import read_curve
from oilcast.data.read.grids import Grid, decode, is_workbook, read_bytes, read_grids
from oilcast.data.read.layouts import (
    eia,
    json_replies,
    research,
    steo_charts,
    steo_tables,
    tidy,
    vintage_tables,
)

# The more particular a layout, the earlier it is tried.
_SHEET_READERS = (
    steo_tables.read_long_table,
    steo_tables.read_fetch_days,
    read_curve,
    vintage_tables.read_long,
    vintage_tables.read_wide,
    eia.read_monthly_energy_review,
    eia.read_international,
    eia.read_data_sheet,
    research.read_dallas_fed,
    research.read_world_bank,
    research.read_ellwanger_snudden,
    research.read_garratt_vahey_zhang,
    research.read_kilian_murphy,
    tidy.read_last_trading_days,
    tidy.read_release_dates,
    tidy.read_proxies,
    tidy.read_series_columns,
)
_SAMPLED_BYTES = 400  # enough to get past any white space before JSON's first brace


def read_file(path: Path, into: Contents, content: bytes | None = None) -> bool:
    """Add what a file holds to `into`, and say whether anything in it was recognised.

    The layout is told from the content. If `content` is given, `path` serves only to name it.
    """
    if content is None:
        content = read_bytes(path)
    if _is_json(content):
        return json_replies.read_json(path, decode(content), into)
    grids = read_grids(path, content)
    if steo_tables.read_workbook(grids, into) or steo_charts.read_chart_workbook(grids, into):
        return True
    recognised = [_read_sheet(grid, into) for grid in grids]  # A list, so that all are read.
    return any(recognised)


def _is_json(content: bytes) -> bool:
    return not is_workbook(content) and decode(content[:_SAMPLED_BYTES]).lstrip().startswith("{")


def _read_sheet(grid: Grid, into: Contents) -> bool:
    """Add a grid to `into` with the first reader that recognises it, and say whether one did."""
    return any(reader(grid, into) for reader in _SHEET_READERS)
