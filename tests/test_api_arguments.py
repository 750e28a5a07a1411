"""Python takes what the command line takes, and refuses wrong types as mistakes of input."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.api.arguments import config_for
from tests.commands import call, succeeded
from tests.synthetic import monthly_table, write_folder

TABLE = monthly_table("2003-01")[["wti", "cpi"]].assign(coal=lambda table: 2 * table["wti"])
SERIES = {"coal": {"unit": "$/t", "lag": 0}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("coal"), TABLE)


def test_a_projects_config_gives_the_commands_forecast(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("data", "config"):
        (tmp_path / name).mkdir()
    curve = "date,contract,wti\n2026-04-28,2026-09,88\n2026-04-28,2027-03,79\n"
    (tmp_path / "data/wti_curve.csv").write_text(curve)
    (tmp_path / "config/config.yaml").write_text("public_record: true\nhorizons: 7\n")
    with pytest.raises(oilcast.InputError, match=r'config="config/config\.yaml"'):
        oilcast.outlook()
    printed = pd.read_csv(StringIO(succeeded(call("forecast", "--csv")).stdout))
    ours = oilcast.outlook(config="config/config.yaml")
    np.testing.assert_allclose(ours.months["point"], printed["point"], atol=1e-4)
    assert len(printed) == 7 and ours.parts["futures"].any()
    assert oilcast.load_data(config="config/config.yaml").uses_bundled_data


def test_declared_series_travel_with_their_data(folder):
    data = oilcast.load_data(folder, series=SERIES)
    forecast = oilcast.outlook(data, target="coal")
    np.testing.assert_allclose(forecast.parts["last_price"], TABLE["coal"].iloc[-1])
    only_coal = {"targets": ["coal"]}
    vintage = oilcast.take_vintage(data, "2008-06", settings=only_coal)
    assert config_for(vintage, only_coal).prices["coal"].unit == "$/t"
    mine = {"vintage": "2008-06", "target": "coal", "horizon": 1, "unit": "nominal", "point": 80}
    assert oilcast.score(pd.DataFrame([mine]), data, settings=only_coal)["point"]["n"].sum() == 1


def test_a_path_serves_as_data(folder):
    assert oilcast.take_vintage(str(folder))["wti"][-1] == TABLE["wti"].iloc[-1]
    assert oilcast.outlook(folder).history.iloc[-1] == pytest.approx(TABLE["wti"].iloc[-1])


@pytest.mark.parametrize(
    "wrong", [object(), [1], b"x", TABLE, np.ones(2)], ids=lambda value: type(value).__name__
)
def test_wrong_types_are_input_errors(folder, wrong):
    calls = {
        oilcast.outlook: ("data", "as_of", "price", "target", "settings", "config"),
        oilcast.take_vintage: ("data", "month", "settings", "config"),
        oilcast.load_data: ("folder", "series", "vouch_for", "public_record", "curve_date"),
        oilcast.open_results: ("folder",),
        oilcast.plot: ("results",),
    }
    for function, names in calls.items():
        needed = {"data": folder} if function is oilcast.take_vintage else {}
        for name in names:
            with pytest.raises(oilcast.InputError):
                function(**needed | {name: wrong})
    with pytest.raises(oilcast.InputError):
        oilcast.score(TABLE if wrong is TABLE else wrong, 3)
