"""`oilcast.load_data` and `oilcast.take_vintage`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from oilcast.config.load import configured
from oilcast.data.archive import Archive, open_folder
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage


def load_data(
    folder: str | Path | None = None,
    *,
    public_record: bool | None = None,
    vouch_for: Sequence[str] = (),
    series: Mapping[str, Mapping[str, Any]] | None = None,
    curve_date: str | dt.date | None = None,
) -> DataFolder:
    """Read a data folder, by default `data/`.

    The bundled data are used too, unless the folder has files of your own. Set `public_record` to
    True or False to use them or not in either case. Series in `vouch_for` are taken as they are,
    with no validation of their unit or base. `series` declares columns of your own, as the config
    does. `curve_date` (YYYY-MM-DD) is the day of any futures curve whose file gives none. Oil
    prices are dollars a barrel.

    >>> data = oilcast.load_data()
    >>> print(data)
    the bundled data
    """
    path = None if folder is None else Path(folder)
    config = configured({"series": series or {}, "curve_date": curve_date})
    return open_folder(
        path,
        public_record=public_record,
        vouch_for=vouch_for,
        series=config.series,
        curve_date=config.curve_date,
    )


def take_vintage(
    data: DataFolder, month: str | None = None, *, settings: Mapping[str, Any] | None = None
) -> Vintage:
    """The data as known at the end of a month (YYYY-MM), by default the newest.

    Series that were not yet published up to that month are nowcast. In June 2008 that included the
    refiners' cost, here in dollars a barrel:

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> print(vintage.nowcast_months["rac"], vintage["rac"][-1].round(2))
    2 124.81
    """
    archive = Archive(data, configured(settings).real_time)
    return archive.assemble_named(month).vintage
