"""A vintage with a price level, even if the CPI is old or absent.

The rule works in real prices, but a nominal forecast needs the CPI only for its rate of inflation.
"""

from dataclasses import replace

import numpy as np

from oilcast.common.months import Month
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly, assemble
from oilcast.data.vintage import Vintage

_LEAST_CPI_MONTHS = 36  # A shorter CPI would leave too few real prices to forecast from.


def assemble_with_old_cpi(archive: Archive, month: Month) -> Assembly:
    """A month's vintage, in which a CPI of any age is extended at its mean inflation."""
    return assemble(archive.folder, month, archive.rules, never_late=("cpi",))


def has_usable_cpi(vintage: Vintage, target: str) -> bool:
    """Whether there is a CPI, and deflating by it leaves the target enough months."""
    if "cpi" not in vintage:
        return False
    nominal_months = len(vintage.series.get(target, ()))
    return len(vintage["cpi"]) >= min(nominal_months, _LEAST_CPI_MONTHS)


def with_constant_price_level(assembly: Assembly) -> Vintage:
    """The vintage with a CPI of 1 in every month, so that its real prices are the nominal ones.

    A real price that was given without its nominal price is dropped, as it cannot be converted.
    """
    vintage = assembly.vintage
    series = dict(vintage.series)
    nowcast_months = dict(vintage.nowcast_months)
    series["cpi"] = np.ones(max(map(len, series.values()), default=1))
    for name in assembly.folder.prices:
        series.pop(f"real_{name}", None)
        if name in vintage:
            series[f"real_{name}"] = vintage[name]
            nowcast_months[f"real_{name}"] = vintage.nowcast_months[name]
    return replace(vintage, series=series, nowcast_months=nowcast_months)
