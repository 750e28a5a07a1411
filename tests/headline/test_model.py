import numpy as np
import pandas as pd
import pytest

from oilcast.data.vintage import Vintage
from oilcast.models.compute import compute
from oilcast.plan.registry import build_model
from tests.commands import call, succeeded
from tests.synthetic import monthly_table, quick_config, write_folder


def fitted(name, vintage):
    return compute(build_model(name, quick_config(sampler={"draws": 2000})), vintage, 1)


@pytest.mark.parametrize("h", [1, 4, 20])
def test_the_centre_is_the_sum_of_its_signals(vintage, h):
    inflation, reach = vintage.expected_inflation(), min(h, 3)
    curve = np.log(vintage[f"wti_futures_{min(h, 12)}"][-1] / vintage["wti"][-1]) - inflation[h - 1]
    momentum = (
        np.log(vintage["raw_materials"][-1] / vintage["raw_materials"][-1 - reach])
        - inflation[reach - 1]
    )
    point = {
        n: fitted(n, vintage)["forecast/point"].sel(target="brent", horizon=h)
        for n in ("outlook", "month_end", "var", "no_change")
    }
    expected = (
        point["month_end"]
        * np.exp(min(h / 6, 1) * curve + momentum / 2)
        * (point["var"] / point["no_change"]) ** 0.25
    )
    assert point["outlook"].item() == pytest.approx(expected.item())


@pytest.mark.slow
def test_on_a_random_walk_it_is_calibrated_and_its_paths_are_coherent():
    price = np.exp(np.random.default_rng(0).normal(0, 0.08, 2400).cumsum())
    model, pits = build_model("outlook", quick_config(sampler={"draws": 200})), []
    for end in range(400, 2390, 2):
        draws = compute(model, Vintage(pd.Period("2000-01"), {"real_wti": price[:end]}), 1)[
            "forecast/log_price"
        ].values[0, :, 0]
        pits.append(np.mean(draws[:, 1] < np.log(price[end + 1])))
    for share in (0.68, 0.9):
        assert np.mean(np.abs(np.subtract(pits, 0.5)) < share / 2) == pytest.approx(share, abs=0.05)
    assert np.corrcoef(draws[:, 11], draws[:, 12])[0, 1] == pytest.approx(
        (12 / 13) ** 0.5, abs=0.03
    )


def test_recent_volatility_widens_the_near_horizons_most(vintage):
    stormy = vintage["wti_volatility"].copy()
    stormy[-2:] *= 4
    deviations = [
        fitted("outlook", v)["forecast/log_price"].sel(target="wti").std(["chain", "draw"])
        for v in (
            vintage,
            Vintage(
                vintage.month, vintage.series | {"wti_volatility": stormy}, vintage.nowcast_months
            ),
        )
    ]
    assert deviations[1][0] / deviations[0][0] > 1.8 > deviations[1][-1] / deviations[0][-1]


def test_the_forecast_command_on_prices_alone(tmp_path):
    table = monthly_table()[["wti", "cpi"]]
    last = table["wti"].iloc[-1]
    said = succeeded(
        call("forecast", "--data", write_folder(tmp_path, table), "--above", last, "--below", 1e4)
    ).stdout
    nominal, real, *_ = (
        line.split() for line in said.splitlines() if line.strip().startswith("2009-12")
    )
    assert (real[3], real[6:]) == (f"{last:.2f}", ["50.0%", "100.0%"])
    assert float(nominal[3]) == pytest.approx(
        last * (1 + np.log(table["cpi"][:-1]).diff().mean()) ** 12, abs=0.01
    )
    lacking = "the month-end price, futures or EIA's forecast, raw materials, the oil market VAR"
    assert f"went without {lacking}, daily volatility" in said
    assert call("forecast", "--data", tmp_path, "--target", "brent").returncode == 2
