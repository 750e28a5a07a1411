"""How each target's forecast moved between its last two entries in the log, part by part."""

import pandas as pd

from oilcast.issued.entry import Status
from oilcast.issued.log import IssuedLog

_COLUMNS = ["target", "earlier_file", "later_file", "month", "part", "change"]


def last_changes(log: IssuedLog) -> pd.DataFrame:
    """A row for each target, part and month that both forecasts cover; `change` is in dollars.

    A part that only one of the two has, as after an upgrade, is zero in the other. So a month's
    changes always add up to the move of its point forecast.
    """
    rows = []
    for target in sorted({forecast.target for forecast in log.forecasts.values()}):
        files = _comparable_files(log, target)
        if len(files) < 2:
            continue
        earlier_file, later_file = files[-2:]
        earlier = log.forecasts[earlier_file].parts
        later = log.forecasts[later_file].parts
        for month in sorted(earlier.keys() & later.keys()):
            for part in later[month] | earlier[month]:
                change = later[month].get(part, 0.0) - earlier[month].get(part, 0.0)
                rows.append((target, earlier_file, later_file, month, part, change))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _comparable_files(log: IssuedLog, target: str) -> list[str]:
    """The files of a target's issued forecasts, or all its files until it has two, by their day."""
    files = [file for file, forecast in log.forecasts.items() if forecast.target == target]
    files.sort(key=lambda file: log.forecasts[file].as_of)
    issued = [file for file in files if log.forecasts[file].status is Status.ISSUED]
    return issued if len(issued) >= 2 else files
