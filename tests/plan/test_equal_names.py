"""Equal settings give equal fit names, however they were spelt."""

from pathlib import Path

import numpy as np
import pytest

from oilcast.common.locations import project_file
from oilcast.config.load import configured, load_config
from oilcast.models.base import Model
from oilcast.plan.names import model_key
from oilcast.plan.registry import MODELS, PLUGIN_FILES, build_model
from oilcast.plan.tasks import study_tasks

STUDIES = {"studies": ["structural", "seasonal", "switching", "breaks"]}


def names(config):
    built_in = [name for name, model in MODELS.items() if model not in PLUGIN_FILES]
    models = {name: build_model(name, config) for name in built_in} | study_tasks(config)
    return {name: model_key(model) for name, model in models.items()}


def respelt(value, key=""):
    """The same with whole floats as integers, tuples for lists, and keys in reverse."""
    if isinstance(value, dict):
        # The order of the shocks under `impact` is that of the impact matrix's columns.
        keys = value if key == "impact" else reversed(value)
        return {name: respelt(value[name], name) for name in keys}
    if isinstance(value, list | tuple):
        return tuple(map(respelt, value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, Path) else value


@pytest.mark.slow
def test_the_defaults_the_config_file_and_another_spelling_agree():
    defaults = configured(STUDIES)
    expected = names(defaults)
    assert names(load_config(project_file("config/config.yaml"), STUDIES)) == expected
    assert names(configured(respelt(defaults.model_dump()))) == expected
    assert names(configured(STUDIES, {"prior": {"expected_drifting": 2}})) == expected


def test_a_plugins_own_settings_are_compared_by_value():
    class Mine(Model):
        def settings(self):
            return self.given

    keys = []
    for given in ({"a": 3, "b": (1, 2)}, {"b": np.array([1.0, 2.0]), "a": 3.0}, {"a": 3.5}):
        model = Mine("mine", configured())
        model.given = given
        keys.append(model_key(model))
    assert keys[0] == keys[1] != keys[2]
