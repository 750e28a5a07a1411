"""Real-time forecasts of the real price of crude oil.

The names in `__all__` are the public API; everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from oilcast.common.errors import InputError

if TYPE_CHECKING:
    from oilcast.api.forecast_table import forecast
    from oilcast.api.functions import (
        fit,
        load_data,
        open_results,
        plot,
        score,
        take_vintage,
    )
    from oilcast.api.today import outlook
    from oilcast.data.vintage import Vintage
    from oilcast.models.base import Model, forecast_tree
    from oilcast.plan.registry import register

__all__ = [
    "InputError",
    "Model",
    "Vintage",
    "fit",
    "forecast",
    "forecast_tree",
    "load_data",
    "open_results",
    "outlook",
    "plot",
    "register",
    "score",
    "take_vintage",
]
_HOMES = {
    "Model": "models.base",
    "forecast_tree": "models.base",
    "register": "plan.registry",
    "forecast": "api.forecast_table",
    "outlook": "api.today",
    "Vintage": "data.vintage",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `oilcast --help` does not wait for numba.
    if name not in __all__:
        raise AttributeError(f"module 'oilcast' has no attribute {name!r}")
    return getattr(import_module(f"oilcast.{_HOMES.get(name, 'api.functions')}"), name)
