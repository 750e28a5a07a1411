"""`oilcast.score`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from oilcast.api.arguments import open_data, wrong_type
from oilcast.data.folder import DataFolder
from oilcast.evaluate.own_forecasts import score_forecasts


def score(
    forecasts: pd.DataFrame,
    data: DataFolder | str | Path,
    *,
    settings: Mapping[str, Any] | None = None,
    config: str | Path | None = None,
) -> dict[str, pd.DataFrame]:
    """Evaluate forecasts against outcomes: the tables of a run, by name.

    `forecasts` come from `forecast`, or are your own, with the columns that `oilcast evaluate`
    reads. They are dollars over the CPI, unless a column `unit` says otherwise. In the table
    `point`, `mspe_ratio` is the mean squared error divided by that of the no-change forecast. The
    column `data` describes only the benchmarks' data, since oilcast cannot know what yours were.
    `data` is a folder, or what `load_data` returns. `config` and `settings` are as for `outlook`.

    >>> import pandas as pd
    >>> mine = {"vintage": "2008-06", "target": "wti", "horizon": 6, "unit": "nominal", "point": 90}
    >>> tables = oilcast.score(pd.DataFrame([mine]), oilcast.load_data())
    >>> tables["point"]["mspe_ratio"].round(2).tolist()
    [0.26]
    """
    if not isinstance(forecasts, pd.DataFrame):
        raise wrong_type("forecasts", forecasts, wanted="a DataFrame")
    # An error message points to a forecast by its label in the index.
    labelled_rows = forecasts.set_axis([f"row {number}" for number in range(len(forecasts))])
    archive, full_config = open_data(data, settings, file=config)
    tables, data_label = score_forecasts(labelled_rows, archive, full_config)
    return {name: table.assign(data=data_label) for name, table in tables.items()}
