"""What a fit is computed by: a model, or one of the studies, which have samples of their own."""

from pathlib import Path

import xarray as xr

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.checks import check_forecast
from oilcast.models.compute import compute
from oilcast.models.studies import STUDIES, LikelihoodStudy
from oilcast.models.var import Var
from oilcast.models.var_dynamics import DynamicsTask
from oilcast.plan.registry import MODELS, PLUGIN_FILES, build_model
from oilcast.store import layout
from oilcast.structural.rolling import WindowChain
from oilcast.structural.task import structural_chains


def study_tasks(config: Config) -> dict[str, Model]:
    """The fits that make up the config's in-sample studies, by name."""
    tasks: list[Model] = []
    for study in config.studies:
        if study == "structural":
            tasks += structural_chains(config)
        elif study == "rolling":
            tasks += structural_chains(config, kind=WindowChain)
        else:
            tasks += [LikelihoodStudy(case, config) for case in STUDIES[study]]
    return {task.name: task for task in tasks}


def build_task(name: str, config: Config) -> Model:
    """What computes a fit of this name: a study, a VAR's paths, or a forecasting model."""
    if name.startswith(layout.PATHS_PREFIX) and name.partition("-")[0] not in MODELS:
        model = build_model(name.removeprefix(layout.PATHS_PREFIX), config)
        assert isinstance(model, Var)
        return DynamicsTask(name, model)
    return study_tasks(config).get(name) or build_model(name, config)


def checked_fit(model: Model, vintage: Vintage, seed: int) -> xr.DataTree:
    """Fit a model, and raise InputError if the result is not a usable forecast."""
    tree = compute(model, vintage, seed)
    file = PLUGIN_FILES.get(type(model))
    # The replication registers models as plugins do, but they are oilcast's own.
    is_plugin = file is not None and not file.is_relative_to(Path(__file__).parents[1])
    check_forecast(tree, model, vintage, is_plugin=is_plugin)
    return tree
