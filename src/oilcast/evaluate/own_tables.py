"""A user's table of forecasts: read whole, or refused. What is left out is said in a warning."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.data.read import cells
from oilcast.data.read.grids import Grid, read_grids
from oilcast.data.read.table import Table, cell_at, find_header, labels

_KEY = ["model", "vintage", "target", "horizon"]
_TEXTS = ("model", "target", "unit", "series")
_NEEDED = "the columns vintage, horizon, and one of point, draw or q05, q50, ..."
_QUANTILE = re.compile(
    r"(?:q|p|quantile|percentile|pct)?[ _(]*(?P<number>\d*[._,]?\d+)"
    r"(?:st|nd|rd|th)? ?(?P<sign>%?)\)?(?:[ _](?:quantile|percentile))?"
)
_CANONICAL = re.compile(r"q\d\d(\.\d+)?")


def _standard_names(headers: Iterable[object], place: str) -> list[str]:
    """Quantiles as q05 or q02.5, however they were spelt; the other headers as labels."""
    headers, percents = list(headers), {}
    names = [cells.label(header) for header in headers]
    matches = {
        i: m for i, h in enumerate(headers) if (m := _QUANTILE.fullmatch(cells.clean(h).lower()))
    }
    numbers = {i: re.sub("[_,]", ".", match["number"]) for i, match in matches.items()}
    # 0.5 is the median among fractions, and half a percent beside 99.5.
    in_percent = {i for i, n in numbers.items() if matches[i]["sign"] or n.startswith("00.")}
    are_fractions = all(
        "." in n and float(n) < 1 for i, n in numbers.items() if i not in in_percent
    )
    if numbers and set(numbers.values()) <= {"1", "2", "3", "4"}:
        raise InputError(f"{place}: q1, q2, ... may be quartiles; name them by percent, as q25")
    for i, number in numbers.items():
        percents[i] = float(number)
        if are_fractions and i not in in_percent:
            percents[i] *= 100
        elif len(number) == 3 and number.isdecimal() and number != "100":
            percents[i] /= 10  # q025 and q975
        elif 0 < percents[i] < 1 and i not in in_percent and not _has_mirror(number, numbers):
            raise InputError(f"{place}: {headers[i]} may be a share or a percentage; add a % sign")
        if not 0 < percents[i] < 100:
            raise InputError(f"{place}: {headers[i]} is not a quantile between 0% and 100%")
        names[i] = f"q{'0' if percents[i] < 10 else ''}{round(percents[i], 6):g}"
    names = ["q50" if name == "median" else name for name in names]
    if twice := [name for i, name in enumerate(names) if name and name in names[:i]]:
        raise InputError(f"{place}: two columns both mean {twice[0]}")
    return names


def _has_mirror(number: str, numbers: dict[int, str]) -> bool:
    return any(np.isclose(float(number) + float(other), 100) for other in numbers.values())


def quantile_levels(frame: pd.DataFrame) -> dict[str, float]:
    levels = {name: float(name[1:]) / 100 for name in frame if _CANONICAL.fullmatch(name)}
    return dict(sorted(levels.items(), key=lambda item: item[1]))


def read_forecasts(path: Path) -> pd.DataFrame:
    """Every sheet of the file as one frame, whose index names each row's place."""
    grids, sheets = read_grids(path), {}
    for grid in grids:
        header = find_header(grid, ["vintage", "horizon"])
        if header is not None and {"vintage", "horizon"} <= set(labels(grid, header)):
            sheets[grid.sheet] = _read_sheet(grid, header)
        elif len(grids) > 1 and grid.rows:
            warnings.warn(f"{grid.place()}: not used, as it lacks {_NEEDED}", stacklevel=2)
    if not sheets:
        raise InputError(f"{path}: needs {_NEEDED}")
    for name, sheet in sheets.items():
        if "model" not in sheet:
            sheet["model"] = name if len(sheets) > 1 else path.stem
    return pd.concat(sheets.values())


def _read_sheet(grid: Grid, header: int) -> pd.DataFrame:
    names = _standard_names(grid.rows[header], grid.place(header))
    table = Table(grid, header, names.index("vintage"))
    places = [grid.place(line) for line in table.lines]
    columns: dict[str, object] = {"vintage": pd.DatetimeIndex(table.dates)}
    for column, name in enumerate(names):
        raw = [cell_at(grid.rows[line], column) for line in table.lines]
        if name in ("horizon", "point", "draw") or _CANONICAL.fullmatch(name):
            columns[name] = cells.numbers(raw, table.decimal_mark, places.__getitem__)
        elif name and name != "vintage":
            columns[name] = [cells.clean(cell) for cell in raw]
    return pd.DataFrame(columns, places)


def checked_forecasts(frame: pd.DataFrame, config: Config) -> tuple[pd.DataFrame, list[str]]:
    """The table with all its keys, and the names of its columns of prices."""
    if frame.empty:
        raise InputError("there are no forecasts to score")
    frame = frame.set_axis(_standard_names(frame.columns, frame.index[0]), axis=1)
    levels = quantile_levels(frame)
    prices = [name for name in ("point", "draw") if name in frame] + list(levels)
    if not prices or not {"vintage", "horizon"} <= set(frame):
        raise InputError(f"{frame.index[0]}: forecasts need {_NEEDED}")
    frame = _with_keys(frame, config.targets)
    for name in ("horizon", *prices):
        numbers = pd.to_numeric(frame[name], errors="coerce")
        _refuse(numbers.isna() & frame[name].notna(), f"{name} is not a number")
        frame[name] = numbers.astype(float)
    _refuse(
        ~frame["horizon"].isin(range(1, config.horizons + 1)),
        f"the horizon must be a whole number from 1 to {config.horizons}, the config's `horizons`",
    )
    _refuse(frame[prices].isna().all(axis=1), "the row has no forecast")
    _refuse(
        ((frame[prices] <= 0) | np.isinf(frame[prices])).any(axis=1),
        "prices must be positive and finite",
    )
    _check_cells(frame, levels)
    frame = frame.astype({"horizon": int})
    if "month" in frame:  # It says nothing new if it is the month forecast.
        forecast = (frame["vintage"] + frame["horizon"]).astype(str)
        if (frame["month"].astype(str) == forecast).all():
            frame = frame.drop(columns="month")
    if unused := [name for name in frame if name not in (*_KEY, *_TEXTS, *prices)]:
        warnings.warn(f"these columns are not used: {', '.join(unused)}", stacklevel=2)
    return frame, prices


def _refuse(rows: pd.Series, cause: str) -> None:
    if rows.any():
        raise InputError(f"{rows.idxmax()}: {cause}")


def _with_keys(frame: pd.DataFrame, targets: list[str]) -> pd.DataFrame:
    texts = {n: frame[n].fillna("").astype(str).str.strip() for n in _TEXTS if n in frame}
    if "series" in texts and "target" not in texts:  # as `forecast` names those of a table's fit
        series = texts["series"].str.lower()
        texts["target"] = series.str.removeprefix("real_")
        texts.setdefault(
            "unit", pd.Series(np.where(series == texts["target"], "nominal", "real"), frame.index)
        )
    frame = frame.assign(**({"model": "own", "target": targets[0], "unit": "real"} | texts))
    frame = frame.assign(target=frame["target"].str.lower(), unit=frame["unit"].str.lower())
    _refuse(frame["model"] == "", "the model has no name")
    _refuse(
        ~frame["target"].isin(targets),
        f"the target must be one of `targets` ({', '.join(targets)}); leave other series out",
    )
    _refuse(frame["vintage"].isna(), "the row has no vintage")
    try:
        frame = frame.assign(vintage=pd.PeriodIndex(frame["vintage"].astype(str), freq="M"))
    except ValueError as error:
        raise InputError(f"a vintage is not a month such as 2018-05 ({error})") from None
    _refuse(
        ~frame["unit"].isin(["real", "nominal"])
        & (frame["unit"] != frame["vintage"].astype(str) + " dollars"),
        "the unit must be real or nominal, or dollars of the row's vintage, as in 2018-05 dollars",
    )
    return frame


def _check_cells(frame: pd.DataFrame, levels: dict[str, float]) -> None:
    quantiles, stated = frame[list(levels)], [name for name in ("point", *levels) if name in frame]
    _refuse((quantiles < quantiles.cummax(axis=1)).any(axis=1), "the quantiles cross")
    given = frame[stated].notna().any(axis=1).to_numpy()
    second = frame[given].duplicated(_KEY) & ~frame[given].duplicated([*_KEY, "unit", *stated])
    _refuse(second, "a second forecast for this vintage and horizon")
    bands = quantiles.drop(columns="q50", errors="ignore").notna().any(axis=1)
    if "draw" in frame:
        drawn = frame.groupby(_KEY)["draw"].transform("count") > 0
        _refuse(drawn & bands, "a forecast has both draws and quantiles; give one or the other")
    _refuse(
        bands & (quantiles.count(axis=1) < 2), "one quantile gives no density; give two or more"
    )
    below, above = (
        quantiles.loc[:, [(p - 0.5) * side >= 0 for p in levels.values()]].notna().any(axis=1)
        for side in (-1, 1)
    )
    _refuse(bands & ~(below & above), "the quantiles must lie on both sides of the median")
