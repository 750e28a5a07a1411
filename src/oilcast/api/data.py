"""`oilcast.load_data` and `oilcast.take_vintage`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from oilcast.api.arguments import as_path, config_for, open_data, wrong_type
from oilcast.common.months import Month
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage


def load_data(
    folder: str | Path | None = None,
    *,
    public_record: bool | None = None,
    vouch_for: Sequence[str] = (),
    series: Mapping[str, Mapping[str, Any]] | None = None,
    curve_date: str | dt.date | None = None,
    config: str | Path | None = None,
) -> DataFolder:
    """Read a data folder, by default `data/`.

    The bundled data are used too, unless the folder has files of your own. Set `public_record` to
    True or False to use them or not in either case. Series in `vouch_for` are taken as they are,
    with no validation of their unit or base. `series` declares columns of your own, as the config
    does. `curve_date` (YYYY-MM-DD) is the day of any futures curve whose file gives none. Oil
    prices are dollars a barrel.

    `config` names a config file, such as "config/config.yaml", that supplies whichever of these
    arguments you leave out. The data remember their `series`, so other functions need not be told.

    >>> data = oilcast.load_data()
    >>> print(data)
    the bundled data
    """
    given = {
        "data": None if folder is None else as_path("folder", folder, wanted="a path"),
        "public_record": public_record,
        "vouch_for": None if isinstance(vouch_for, tuple) and not vouch_for else vouch_for,
        "series": series,
        "curve_date": curve_date,
    }
    settings = {key: value for key, value in given.items() if value is not None}
    return Archive.open(config_for(None, settings, file=config)).folder


def take_vintage(
    data: DataFolder | str | Path,
    month: str | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    config: str | Path | None = None,
) -> Vintage:
    """The data as known at the end of a month (YYYY-MM), by default the newest.

    `data` is a folder, or what `load_data` returns. `config` and `settings` are as for `outlook`.

    Series that were not yet published up to that month are nowcast. In June 2008 that included the
    refiners' cost, here in dollars a barrel:

    >>> vintage = oilcast.take_vintage(oilcast.load_data(), "2008-06")
    >>> print(vintage.nowcast_months["rac"], vintage["rac"][-1].round(2))
    2 124.81
    """
    if month is not None and not isinstance(month, str | Month):
        raise wrong_type("month", month, wanted="text such as '2008-06'")
    archive, _ = open_data(data, settings, file=config)
    return archive.assemble_named(month).vintage
