"""Forecasts in dollars, and what the API's objects print."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import oilcast
from tests.synthetic import monthly_table

TABLE = monthly_table()


@pytest.fixture(scope="module")
def data(market):
    return oilcast.load_data(market)


@pytest.fixture(scope="module")
def fitted(data):
    return oilcast.fit("no_change", oilcast.take_vintage(data, "2006-06"))


def test_no_change_in_each_unit_is_the_last_price(fitted):
    plain, dated, real, nominal = (
        oilcast.forecast(fitted, **options).query("target == 'wti'")
        for options in ({}, {"month": True}, {"dollars": "real"}, {"dollars": "nominal"})
    )
    assert list(plain) == [
        "model",
        "vintage",
        "target",
        "horizon",
        "point",
        "q05",
        "q16",
        "q50",
        "q84",
        "q95",
    ]
    pd.testing.assert_frame_equal(dated.drop(columns="month"), plain)
    assert list(dated["month"]) == list(pd.period_range("2006-07", "2008-06", freq="M").astype(str))
    # June's CPI was not yet out, so it is May's at the mean inflation.
    price, cpi = TABLE.loc["2006-06", "wti"], TABLE["cpi"][:"2006-05"]
    inflation = np.log(cpi).diff().mean()
    np.testing.assert_allclose(plain["point"], price / cpi.iloc[-1] / (1 + inflation), rtol=1e-5)
    np.testing.assert_allclose(real["point"], price)
    np.testing.assert_allclose(nominal["point"], price * (1 + inflation) ** np.arange(1, 25))
    np.testing.assert_allclose(nominal["q95"] / nominal["point"], plain["q95"] / plain["point"])
    assert (set(real["unit"]), set(nominal["unit"])) == ({"2006-06 dollars"}, {"nominal"})


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("dollars", ["real", "nominal"])
def test_the_unit_changes_no_score(fitted, data, dollars):
    plain, other = (
        oilcast.score(oilcast.forecast(fitted, dollars=d), data) for d in (None, dollars)
    )
    for name in ("point", "density"):
        pd.testing.assert_frame_equal(plain[name], other[name])


def test_dollars_that_cannot_be_had_or_read_are_refused(fitted, data):
    with pytest.raises(oilcast.InputError, match="'real' or 'nominal', not 'euros'"):
        oilcast.forecast(fitted, dollars="euros")
    with pytest.raises(oilcast.InputError, match="in that table's units"):
        oilcast.forecast(oilcast.fit("var-1", TABLE[["rea", "wti"]]), dollars="real")
    real = oilcast.forecast(fitted, dollars="real")
    with pytest.raises(oilcast.InputError, match="row 0: the unit must be"):
        oilcast.score(real.assign(unit="2005-01 dollars"), data)
    with pytest.warns(UserWarning, match="not used: month"):
        oilcast.score(real.assign(month="2006-06"), data)


def test_what_objects_print(fitted, data):
    price, vintage = TABLE.loc["2006-06", "wti"], oilcast.take_vintage(data, "2006-06")

    def row(item, *start):
        rows = [line.split() for line in repr(item).splitlines()]
        return next(row for row in rows if tuple(row[: len(start)]) == start)

    assert row(fitted, "wti", "12")[2:4] == ["2007-06", f"{price:.2f}"] and str(fitted) == repr(
        fitted
    )
    assert row(vintage, "wti")[1:] == ["1995-01", f"{price:.6g}", "0"]
    assert row(vintage, "rac")[-1] == "2" and row(data, "cpi")[-2:] == ["1995-01", "2008-12"]
    today = oilcast.outlook(data)
    assert row(today, "2009-12")[3] == f"{today.months.loc['2009-12', 'q50']:.2f}"
    brief = {"likelihood.starts": 1, "likelihood.max_steps": 5}
    estimated = oilcast.fit("varma", TABLE[["rea", "gasoline"]], settings=brief)
    assert row(estimated, "c[1]")[1] == f"{float(estimated['parameters/estimate'][0]):.4f}"
    assert "did not converge" in repr(estimated)
    hostile = oilcast.fit("var-1", TABLE[["rea", "wti"]].rename(columns={"wti": "<b>"}))
    assert "&lt;b&gt;" in hostile._repr_html_() and "<b>" not in hostile._repr_html_()


def test_a_fit_is_still_a_tree(fitted, tmp_path):
    for part in (fitted["forecast"], fitted.isel(chain=0)):
        assert repr(part).startswith("<xarray.DataTree") and "log_price" in part._repr_html_()
    fitted.to_netcdf(tmp_path / "fit.nc")
    for copy in (pickle.loads(pickle.dumps(fitted)), xr.load_datatree(tmp_path / "fit.nc")):
        pd.testing.assert_frame_equal(
            oilcast.forecast(copy, dollars="nominal"), oilcast.forecast(fitted, dollars="nominal")
        )
