"""From a model's name to the model."""

import inspect
import re
import runpy
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path

from oilcast.common.errors import InputError, suggest
from oilcast.config.run import Config
from oilcast.headline.model import Outlook
from oilcast.models import filter_forecasts
from oilcast.models.base import Model
from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.models.benchmarks import MonthEnd, NoChange
from oilcast.models.robust_var import RobustVar
from oilcast.models.spreads import Commodity, Futures, GasolineSpread, ProductSpread
from oilcast.models.var import Var

MOST_LAGS = 120
POOL_NAMES = ("lag_pool", "bk_equal", "bk_inverse_mspe")
MODELS: dict[str, type[Model]] = {
    "outlook": Outlook,
    "no_change": NoChange,
    "month_end": MonthEnd,
    "var": Var,
    **BAYESIAN_VARS,
    "robust_var": RobustVar,
    "commodity": Commodity,
    "futures": Futures,
    "gasoline_spread": GasolineSpread,
    "product_spread": ProductSpread,
    "qvar": filter_forecasts.Qvar,
    "varma": filter_forecasts.Varma,
    "seasonal_qvar": filter_forecasts.SeasonalQvar,
    "seasonal_varma": filter_forecasts.SeasonalVarma,
    "ms_seasonal_qvar": filter_forecasts.SwitchingQvar,
    "basic_structural": filter_forecasts.BasicStructuralForecast,
    "threshold_breaks": filter_forecasts.BreakForecast,
}
_BUILT_IN = (*MODELS, *POOL_NAMES)
PLUGIN_FILES: dict[type[Model], Path] = {}


def register(name: str) -> Callable[[type[Model]], type[Model]]:
    """A class decorator that gives a model of your own its name in configs and tables.

    The name must be new, and of a-z, 0-9 and _ only. For a run, list its file under `plugins`.

    >>> import numpy as np
    >>> @oilcast.register("year_mean")
    ... class YearMean(oilcast.Model):
    ...     def fit(self, vintage, rng):
    ...         centre = np.log(vintage["real_wti"][-12:].mean())
    ...         return oilcast.forecast_tree({"wti": rng.normal(centre, 0.2, (self.draws, 24))})
    """
    if name in _BUILT_IN or not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise InputError(f"{name!r}: a model's name must be new, and of a-z, 0-9 and _ only")

    def add(model: type[Model]) -> type[Model]:
        MODELS[name] = model
        # A class that runpy made has no module to ask, so the file is that of the caller.
        PLUGIN_FILES[model] = Path(inspect.stack(0)[1].filename)
        return model

    return add


@cache
def _load_plugin(path: Path, content: bytes) -> None:
    """Run a plugin's file, which registers its models. An error in it becomes an InputError.

    `content` only keys the cache, so that the file is run again if it has changed.
    """
    try:
        runpy.run_path(str(path))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None


def build_model(name: str, config: Config) -> Model:
    """The model that `NAME` or `NAME-LAGS` stands for, once the config's plugins are loaded.

    The model's own name is the full form, so that of `var` is `var-12`.
    """
    for path in config.plugins:
        if not path.is_file():
            raise InputError(f"plugins: {path}: no such file")
        _load_plugin(path, path.read_bytes())
    family, dash, order = name.partition("-")
    if family not in MODELS:
        raise InputError(
            f"models: unknown model {name!r}. {suggest(family, [*MODELS, *POOL_NAMES])}"
        )
    model = MODELS[family]
    if model.default_lags is None:
        if dash:
            raise InputError(f"models: {name!r}: {family} takes no lag order")
        return model(family, config)
    if dash and not (order.isdecimal() and 1 <= int(order) <= MOST_LAGS):
        raise InputError(f"models: {name!r}: a lag order is a number from 1 to {MOST_LAGS}")
    lags = int(order) if dash else model.default_lags
    return model(f"{family}-{lags}", config, lags)
