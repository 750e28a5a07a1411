"""Entries of the log with made-up figures."""

from oilcast.issued.entry import IssuedForecast


def entry(saved, points, *, as_of=None, status="issued", target="wti", eia=None):
    """A forecast saved on a day, of `points` by month.

    Its 68% and 90% intervals reach 2 and 4 dollars to either side. The no-change forecast is 40 and
    the last price 45.
    """
    reach = {"point": 0, "q05": -4, "q16": -2, "q50": 0, "q84": 2, "q95": 4}
    benchmarks = {"eia": eia, "no_change": 40, "last_price": 45, "expected_cpi": 200}
    return IssuedForecast(
        target=target,
        unit="nominal dollars a barrel",
        as_of=as_of or saved,
        saved=f"{saved}T12:00:00+00:00",
        status=status,
        oilcast_version="0",
        eia_release=None,
        inputs={
            "starting_price": {"series": target, "price": 45, "day": None},
            "quoted_price": None,
            "vintage": "2007-12",
            "data_digest": "",
            "notes": [],
            "settings": {},
        },
        months=[
            {"month": month} | {name: point + gap for name, gap in reach.items()} | benchmarks
            for month, point in points.items()
        ],
        parts={month: {"last_price": 45, "var": point - 45} for month, point in points.items()},
    )
