"""How often the current month's intervals held its mean, by the week of the month."""

import pandas as pd

from benchmarks.common import arguments
from oilcast.config.load import configured
from oilcast.config.targets import CRUDES, KNOWN_TARGETS
from oilcast.data.archive import Archive
from oilcast.data.calendars import last_day
from oilcast.headline.any_day import forecast_on_day
from oilcast.headline.day import known_on
from oilcast.headline.model import Outlook

_DAYS = (3, 10, 17, 24)


def main() -> None:
    config = configured({"data": arguments(__doc__).data})
    archive, model, rows = Archive.open(config), Outlook("outlook", config), []
    for target in CRUDES:
        market = KNOWN_TARGETS[target].market
        for month, outcome in archive.folder.newest(target).to_series()["1992":].items():
            for number in _DAYS:
                day = known_on(archive, last_day(month).replace(day=number), market)
                share = (forecast_on_day(model, day, target).draws.iloc[0] < outcome).mean()
                rows.append((target, number, abs(share - 0.5) < 0.34, abs(share - 0.5) < 0.45))
    table = pd.DataFrame(rows, columns=["target", "day", "68%", "90%"])
    print((100 * table.groupby(["target", "day"]).mean()).round().unstack().to_string())


if __name__ == "__main__":
    main()
