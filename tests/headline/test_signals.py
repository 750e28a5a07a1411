"""A signal is defined in one file, and the parts of a forecast add up."""

import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

import oilcast
from oilcast.common.locations import project_file
from oilcast.config.run import Config
from oilcast.headline import any_day
from oilcast.headline.signals import RawMaterialsMomentum
from oilcast.plan.names import model_key
from oilcast.plan.registry import build_model

NEW_SIGNAL = '''

class Industry(Signal):
    """Ten times the last month's growth in US industrial production, at every horizon."""

    name = "industry"
    label = "US industry"
    description = "industrial growth"
    series = ("us_ip",)

    def current(self, market):
        if self.missing_input(market):
            return None
        return np.full(self.horizons, 10 * np.diff(np.log(self.vintage["us_ip"]))[-1])


SIGNALS = (*SIGNALS, Industry)
'''
USE_IT = """
import pickle, sys
import oilcast
from oilcast.config.run import Config
from oilcast.headline.parts import PARTS
from oilcast.plan.names import model_key
from oilcast.plan.registry import build_model
from oilcast.report import terminal

vintage = oilcast.take_vintage(oilcast.load_data(), "2008-10")
today = oilcast.outlook(as_of="2008-11-14")
found = {
    "fit": oilcast.forecast(oilcast.fit("outlook", vintage)),
    "without": oilcast.fit("outlook", vintage.select(["real_wti"])).attrs["wti_went_without"],
    "months": today.months,
    "parts": today.parts,
    "printed": terminal.text(today, above=[], below=[]),
    "description": PARTS["industry"].description,
    "key": model_key(build_model("outlook", Config())),
}
sys.stdout.buffer.write(pickle.dumps(found))
"""


@pytest.mark.slow
def test_adding_a_signal_takes_one_file(tmp_path):
    shutil.copytree(project_file("src/oilcast"), tmp_path / "oilcast")
    with (tmp_path / "oilcast/headline/signals.py").open("a") as file:
        file.write(NEW_SIGNAL)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    new = pickle.loads(subprocess.check_output([sys.executable, "-c", USE_IT], env=environment))

    vintage = oilcast.take_vintage(oilcast.load_data(), "2008-10")
    factor = (vintage["us_ip"][-1] / vintage["us_ip"][-2]) ** 10
    assert abs(factor - 1) > 0.01
    fit = oilcast.forecast(oilcast.fit("outlook", vintage))
    months = oilcast.outlook(as_of="2008-11-14").months
    for column in ("point", "q05", "q50", "q95"):
        np.testing.assert_allclose(new["fit"][column], factor * fit[column], rtol=1e-5)
        # In November itself the signal moves only the days to come.
        np.testing.assert_allclose(new["months"][column][1:], factor * months[column][1:])
    np.testing.assert_allclose(new["parts"].sum(axis=1), new["months"]["q50"], rtol=1e-4)
    assert (np.sign(new["parts"]["industry"]) == np.sign(factor - 1)).all()
    assert "US industry" in new["printed"] and "US industry" in new["without"]
    assert new["description"] == "industrial growth"
    assert new["key"] != model_key(build_model("outlook", Config()))  # so stored fits are redone


def test_parts_that_leave_a_signal_out_are_refused(monkeypatch):
    split = any_day.split_into_dollars
    monkeypatch.setattr(
        any_day, "split_into_dollars", lambda *given: split(*given).drop(columns="raw_materials")
    )
    with pytest.raises(RuntimeError, match=r"parts of the forecast for 2008-11 add up to"):
        oilcast.outlook(as_of="2008-11-14")


def test_a_signal_that_is_not_a_number_is_refused(monkeypatch):
    monkeypatch.setattr(RawMaterialsMomentum, "current", lambda *_: np.full(24, np.nan))
    with pytest.raises(RuntimeError, match="add up to nan"):
        oilcast.outlook(as_of="2008-10-31")
