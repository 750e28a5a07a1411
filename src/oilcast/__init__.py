"""Real-time forecasts of the real price of crude oil.

The names in `__all__` are the public API; everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from oilcast.common.errors import InputError

if TYPE_CHECKING:
    from oilcast.api.data import load_data, take_vintage
    from oilcast.api.fitting import fit
    from oilcast.api.forecast_table import forecast
    from oilcast.api.results import open_results, plot
    from oilcast.api.scoring import score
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
_DEFINING_MODULES = {
    "Model": "oilcast.models.base",
    "Vintage": "oilcast.data.vintage",
    "fit": "oilcast.api.fitting",
    "forecast": "oilcast.api.forecast_table",
    "forecast_tree": "oilcast.models.base",
    "load_data": "oilcast.api.data",
    "open_results": "oilcast.api.results",
    "outlook": "oilcast.api.today",
    "plot": "oilcast.api.results",
    "register": "oilcast.plan.registry",
    "score": "oilcast.api.scoring",
    "take_vintage": "oilcast.api.data",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `oilcast --help` does not wait for numba."""
    if name not in _DEFINING_MODULES:
        raise AttributeError(f"module 'oilcast' has no attribute {name!r}")
    return getattr(import_module(_DEFINING_MODULES[name]), name)
