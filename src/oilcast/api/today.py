"""`oilcast.outlook`. It imports little, so that `oilcast forecast` answers at once."""

import datetime as dt
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from oilcast.api.arguments import as_path, open_data, wrong_type
from oilcast.common.errors import InputError
from oilcast.data.folder import DataFolder
from oilcast.headline.forecast import HeadlineForecast, headline_forecast


def outlook(
    data: DataFolder | str | Path | None = None,
    *,
    as_of: str | dt.date | None = None,
    target: str | None = None,
    price: float | None = None,
    settings: Mapping[str, Any] | None = None,
    config: str | Path | None = None,
    shock: str | Sequence[str] | None = None,
    restore: bool = True,
    out: str | Path | None = None,
) -> HeadlineForecast:
    """The headline forecast, from what was published by a day (YYYY-MM-DD).

    By default that is the day of the newest price, STEO release or futures quote, or today if you
    give today's `price`. For a target without daily prices, such as `rac`, give that of the crude
    that it follows. `target` is `wti` unless you say otherwise. `data` is a folder, or what
    `load_data` returns. `config` names a config file, such as "config/config.yaml", which
    `settings` override. The result's tables are in nominal dollars:

    - `months`: `point`, the percentiles `q05` to `q95`, the STEO's forecast, `eia`, and the
      target's own curve, `futures`. Divided by `inflation` they are dollars of the last whole
      month.
    - `averages`: the same for calendar quarters and years.
    - `parts` and `changes`: what `point` is made of, and how far each part has moved since the end
      of the month before.
    - `draws`: simulated paths, a row for each month.

    Its `notes` say what it starts from, which futures curve it used, and what kind of data it
    rests on.

    With a `shock`, such as "flow_supply:production=-3mb/d:6", or a list of them, those tables are
    the scenario's. `baseline` is then the forecast without it, and `effect` compares the two by
    month, quarter and year. A variable that the shock holds returns to its baseline afterwards,
    unless `restore` is false. The effect comes from the structural VAR in the output folder `out`,
    by default the config's, where it is first estimated and stored if need be.

    >>> today = oilcast.outlook(as_of="2026-03-09", target="brent")
    >>> print(today.months.loc["2026-12", "point"].round(2))
    92.55
    """
    if target is not None and not isinstance(target, str):
        raise wrong_type("target", target, wanted="a name such as 'brent'")
    quote = None if price is None else _as_price(price)
    day = forecast_day(as_of, price=quote)
    archive, full_config = open_data(data, settings, file=config)
    name = target.lower() if target else None
    forecast = headline_forecast(archive, full_config, target=name, date=day, quote=quote)
    shocks = _as_shocks(shock)
    if not shocks:
        return forecast

    from oilcast.stages.what_if import forecast_scenario

    if out is not None:
        folder = as_path("out", out, wanted="an output folder")
        full_config = full_config.model_copy(update={"out": folder})
    return forecast_scenario(
        forecast,
        shocks,
        archive=archive,
        config=full_config,
        restore=restore,
        tell=lambda line: print(line, file=sys.stderr),
    )


def _as_shocks(shock: object) -> list[str]:
    if shock is None:
        return []
    shocks = list(shock) if isinstance(shock, list | tuple) else [shock]
    for item in shocks:
        if not isinstance(item, str):
            raise wrong_type("shock", item, wanted="text such as 'flow_supply:production=-3mb/d:6'")
    return [str(item) for item in shocks]


def _as_price(price: object) -> float:
    if isinstance(price, bool) or not isinstance(price, Real | Decimal):
        raise wrong_type("price", price, wanted="a number")
    return float(price)


def forecast_day(as_of: str | dt.date | None, *, price: float | None) -> pd.Timestamp | None:
    """The day from which a user wants a forecast, at midnight.

    That is `as_of`, a date or YYYY-MM-DD. Without it, a user who quotes a `price` means today.
    Otherwise the result is None, which stands for the day of the newest data.
    """
    if as_of is None:
        return None if price is None else pd.Timestamp(dt.date.today())
    try:
        day = dt.datetime.strptime(as_of, "%Y-%m-%d") if isinstance(as_of, str) else as_of
        return pd.Timestamp(day.year, day.month, day.day).as_unit("ns")
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{as_of!r} is not a day such as 2026-03-09") from None
