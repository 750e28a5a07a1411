"""A fit's name moves with all that can change its numbers, and with nothing else."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache

import pytest
from pydantic import BaseModel

from oilcast.common.locations import project_file
from oilcast.config.load import configured
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.models.compute import compute, visible_data
from oilcast.plan.names import model_key
from oilcast.plan.registry import MODELS, PLUGIN_FILES
from oilcast.plan.study_data import study_data
from oilcast.plan.tasks import build_task, study_tasks

BASE = {
    "studies": ["structural", "seasonal", "switching", "breaks"],
    "sampler": {"burn_in": 2, "draws": 16, "converge": False},
    "likelihood": {"starts": 1, "forecast_starts": 1, "max_steps": 2, "band_draws": 20},
    "likelihood.threshold": 0.1,
    "structural": {"lags": 1, "draws": 16, "restarts": 1, "chains": 1, "rotations": 100},
    "structural.specifications": ["I", "II"],
    "structural.dynamic_signs": [],
}
# Another value for every key.
OTHER = {
    "": {
        **{"data": "other", "out": "other", "vintages": "2007-01:2007-02", "recent_vintages": 3},
        **{"models": ["var"], "studies": BASE["studies"][::-1], "seeds": [7], "block_months": 5},
        **{"public_record": True, "vouch_for": ["cpi"], "studies_every": 7},
        **{"curve_date": "2007-01-15", "issued": "other"},
        **{"targets": ["brent", "gasoline"], "horizons": 30, "var_variables": ["rea", "wti"]},
        "series": {"dubai": {"unit": "$/bbl", "lag": 1}},
        "addresses": {"INDPRO.csv": "http://127.0.0.1/other"},
        "plugins": [project_file("examples/mean_reversion.py")],
    },
    "real_time.": {"nowcast": "window", "nowcast_window": 3, "revisions": "first", "max_delay": 1},
    "sampler.": {
        **{"burn_in": 3, "draws": 24, "thin": 2, "target_ess": 16, "max_sweeps": 64},
        **{"scheme": "textbook", "constant_prior": "normal", "converge": True},
    },
    "prior.": {
        **{"preset": "thesis", "units": "standardised", "volatility_steps": "correlated"},
        **{"volatility_step": 0.1, "first_volatility_variance": 2, "lasso_on": "all"},
        **{"constant_shrinkage": [2, 1], "drift_shrinkage": [2, 1], "expected_drifting": 1},
        "largest_drift": 0.001,
    },
    "forecast.": {"drift": False, "weighting": False, "trimming": True},
    "paths.": {"dates": ["2005-01"], "lags": 0},
    "pools.": {"lags": [2], "members": ["var"], "density": "averaged", "delay": 1},
    "evaluation.": {
        **{"last_outcome": "2005-01", "periods": ["2001-01:2002-01"]},
        **{"density_benchmark": "var", "release_day": 9},
    },
    "likelihood.": {
        **{"psi": "scalar", "switching": "all", "starts": 11, "forecast_starts": 11},
        **{"max_steps": 3, "band_draws": 21, "break_system": False, "break_lags": 1},
        **{"break_delay": 3, "threshold": 0.05, "slope_bound": 0.01, "persistent_breaks": True},
        "break_price_rises": True,
    },
    "structural.": {
        **{"specifications": ["II", "I"], "supply_bounds": [0.0258, 0.5], "vintage": "2006-01"},
        **{"sample": "1996-01:2006-01", "lags": 2, "seasonal_dummies": False, "draws": 20},
        **{"chains": 2, "restarts": 2, "burn_in": 1400, "most_tries": 300, "rotations": 200},
        **{"impact.other.rea.scale": 0.3, "determinant.scale": 1.0, "stable": False},
        "dynamic_signs": [{"variable": "rea", "shock": "flow_demand", "sign": "positive"}],
        **{"supply_shock": "other", "demand_shocks": ["flow_demand"], "use_bounds": [-0.7, 0]},
        **{"use_bound_prior.scale": 0.3, "likelihood_tolerance": 99, "episodes": {}},
        **{"volatility": "constant", "window": 60, "window_step": 24},
    },
    "cluster.": {
        **{"kind": "slurm", "interface": "ib0", "workers": 2, "account": "a", "partition": "p"},
        **{"memory_mb": 999, "walltime_minutes": 9, "address": None},
        "sbatch_options": ["--qos=low"],
        "tls": {"ca_file": "a", "cert": "b", "key": "c"},
    },
}
CHANGES = {section + key: value for section, keys in OTHER.items() for key, value in keys.items()}
FORECASTERS = [name for name, model in MODELS.items() if model not in PLUGIN_FILES]
NAMES = [f"{name}-1" if MODELS[name].default_lags else name for name in FORECASTERS]
STUDIES = [
    *("structural_I_0.0258_1", "structural_II_0.0258_1", "study_oil_price.threshold_breaks"),
    *("study_activity.qvar", "study_us.basic_structural", "study_us.ms_seasonal_qvar"),
]
opened = cache(DataFolder)


def prepared(market, name, keys):
    config = configured(BASE, {key: CHANGES[key] for key in keys})
    archive, model = Archive(opened(market), config.real_time), build_task(name, config)
    month = archive.folder.last_month
    if name in study_tasks(config):
        return model, study_data(model, archive, month).sample
    return model, visible_data(model, archive.vintage(month))


def name_of(model, vintage):
    return vintage.digest(), model_key(model)


def test_every_config_key_is_tried():
    for name, value in Config():
        keys = [f"{name}.{key}" for key, _ in value] if isinstance(value, BaseModel) else [name]
        for key in keys:
            assert any(f"{tried}.".startswith(f"{key}.") for tried in CHANGES), key


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES + STUDIES)
def test_the_keys_that_leave_the_name_alone_leave_the_numbers_alone(market, name):
    usual = prepared(market, name, [])
    idle = [key for key in CHANGES if name_of(*prepared(market, name, [key])) == name_of(*usual)]
    assert {"out", "pools.delay", "evaluation.periods", "cluster.kind"} < set(idle)
    changed = prepared(market, name, set(idle) - {"structural.sample"})  # It excludes `vintage`.
    assert name_of(*changed) == name_of(*usual)
    assert compute(*changed, seed=1).equals(compute(*usual, seed=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["no_change", "outlook", "bvar-1", "sv-1", "product_spread", "qvar"]
)
def test_the_keys_that_move_the_name_move_the_numbers(market, name):
    usual = prepared(market, name, [])
    numbers = compute(*usual, seed=1)
    # A target may be met at once, and so few draws may have none to trim.
    for key in CHANGES.keys() - {"sampler.target_ess", "sampler.converge", "forecast.trimming"}:
        changed = prepared(market, name, [key])
        if model_key(changed[0]) != model_key(usual[0]):
            assert not compute(*changed, seed=1).equals(numbers), key


def keys_after(edits, folder):
    shutil.copytree(project_file("src/oilcast"), folder / "oilcast")
    for file, old, new in edits:
        text = (path := folder / "oilcast" / file).read_text()
        assert old in text
        path.write_text(text.replace(old, new))
    probe = (
        "import json; from oilcast.config.run import Config; from oilcast.plan import names, tasks;"
        f"print(json.dumps({{n: names.model_key(tasks.build_task(n, Config())) for n in {NAMES}}}))"
    )
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output([sys.executable, "-c", probe], env=environment))


@pytest.mark.slow
def test_a_change_of_code_renames_the_fits_that_run_it(tmp_path):
    before = {name: model_key(build_task(name, Config())) for name in NAMES}
    idle = [
        ("data/catalogue.py", '"cpi": Series', '"dubai": _PRICE, "cpi": Series'),
        ("data/read/keys.py", "FRED_KEYS =", "MORE_KEYS = {}\nFRED_KEYS ="),
        ("models/base.py", "return 0.02", "return 0.03  # slower"),
        ("models/var.py", "by least squares", "by OLS"),
    ]
    sampler = ("kernels/tvp/sampler.py", "import math", "import math, os")
    after = keys_after([*idle, sampler], tmp_path / "a")
    renamed = {name for name in NAMES if after[name] != before[name]}
    assert renamed == {f"{name}-1" for name in (*BAYESIAN_VARS, "robust_var")}
    after = keys_after(
        [("models/compute.py", "[fit_number, seed]", "[seed, fit_number]")], tmp_path / "b"
    )
    assert all(after[name] != before[name] for name in NAMES)


def test_a_plugin_is_named_by_its_file_and_the_config_that_it_may_read(tmp_path):
    def key(body, **settings):
        (tmp_path / (file := f"{len(body)}.py")).write_text(
            f"import oilcast\n@oilcast.register('own')\nclass Own(oilcast.Model):\n    {body}\n"
        )
        return model_key(build_task("own", configured({"plugins": [tmp_path / file]}, settings)))

    reads = "def fit(self, vintage, rng): return self.config.sampler.thin"
    assert key("size = 1") == key("size = 1", sampler={"thin": 2}) != key("size = 10")
    assert key(reads) != key(reads, sampler={"thin": 2})
    del MODELS["own"]
