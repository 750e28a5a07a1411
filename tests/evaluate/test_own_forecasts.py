"""`oilcast evaluate`, and through it the tables, on forecasts whose scores are known."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from scipy import stats

import oilcast
from oilcast.config.run import RealTime
from oilcast.data.assemble import assemble
from oilcast.data.folder import DataFolder
from oilcast.evaluate.trading import trading_opportunities
from tests.commands import call, succeeded
from tests.synthetic import daily_prices, monthly_table, write_folder

TABLE = monthly_table()
REAL = TABLE["wti"] / TABLE["cpi"]
MONTHS = pd.period_range("2003-01", "2006-12", freq="M")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Contracts end on each month's last weekday, and all trade at the day's spot price."""
    daily = daily_prices()[["wti"]]
    path = write_folder(
        tmp_path_factory.mktemp("data"),
        daily=daily.assign(**{f"wti_futures_{n}": daily["wti"] for n in (1, 2, 3)}),
    )
    ends = pd.date_range("1995-01", "2008-12-31", freq="BME")
    pd.DataFrame(
        {"market": "wti", "contract": ends.to_period("M") + 1, "last_trading_day": ends}
    ).to_csv(path / "days.csv")
    rows = [
        {
            "release": "2005-04",
            "series": "WTIPUUS",
            "month": m,
            "value": 55 if m > pd.Period("2005-03") else 50,
        }
        for m in MONTHS[24:]
    ]
    pd.DataFrame(rows).to_csv(path / "eia.csv", index=False)
    return path


def evaluate(data, path, rows, name="mine.csv"):
    pd.DataFrame(rows).assign(target="wti").to_csv(path / name, index=False)
    return call("evaluate", path / name, "--data", data, "--out", path)


@pytest.fixture(scope="module")
def tables(data, tmp_path_factory):
    """`=seer` is centred on the outcome, and `halfway` misses by half as much as no change."""
    out, folder, rows = tmp_path_factory.mktemp("out"), DataFolder(data), []
    for month in MONTHS:
        last = assemble(folder, month, RealTime()).vintage["real_wti"][-1]
        for h in (1, 2, 3):
            quantiles = {
                f"q{p:02}": REAL[month + h] * np.exp(0.05 * stats.norm.ppf(p / 100))
                for p in (5, 50, 95)
            }
            rows.append({"model": "=seer", "vintage": month, "horizon": h} | quantiles)
            rows.append(
                {
                    "model": "halfway",
                    "vintage": month,
                    "horizon": h,
                    "point": (last + REAL[month + h]) / 2,
                }
            )
    succeeded(evaluate(data, out, rows))
    return {path.stem: pd.read_csv(path) for path in out.glob("tables/*.csv")}


def test_point_tables(tables):
    for name in ("point", "point_periods", "point_recursive", "quarterly"):
        rows = tables[name].query("model == 'halfway'")
        assert (
            len(rows)
            and np.allclose(rows["mspe_ratio"], 0.25)
            and (rows["success_ratio"] == 1).all()
        )
    inside = (
        tables["confidence_set"]
        .query("loss == 'squared_error' and horizon == 1")
        .set_index("model")
    )
    assert inside["in_90_percent_set"].to_dict() == {"'=seer": True, "halfway": False}


def test_density_tables(tables):
    row = tables["density"].iloc[0]
    assert (row["model"], row["n"], row["coverage_68"]) == ("'=seer", 48, 1)
    assert row["crps"] == pytest.approx(scoringrules.crps_normal(0.0, 0.0, 0.05), rel=1e-3)
    assert row["crps_ratio"] < 0.4 and max(row["dm_p"], row["gw_p"]) < 0.01
    assert (tables["events"]["hit_rate"] == 1).all()


def test_a_steo_forecast_meets_the_vintage_before_its_release(tables, data):
    vintage = assemble(DataFolder(data), pd.Period("2005-03"), RealTime()).vintage
    point = vintage["real_wti"][-3:].mean() * (1 + np.log(1.1) - vintage.expected_inflation()[2])
    outcome = REAL["2005-04":"2005-06"].mean()
    row = tables["quarterly"].query("model == 'eia' and quarters == 1").squeeze()
    assert (row["origins"], row["n"]) == ("eia_timing_II", 1)
    assert row["mspe_ratio"] == pytest.approx(
        ((point - outcome) / (vintage["real_wti"][-1] - outcome)) ** 2, rel=1e-5
    )


def test_trading_uses_only_later_days_and_foresight_pays(tables, data):
    opportunities = trading_opportunities(DataFolder(data), "wti", MONTHS[:1], release_day=10)
    wti = daily_prices()["wti"].round(4)
    expected = (wti["2003-04-30"] / wti["2003-02-10":"2003-02-28"]) ** (1 / 3) - 1
    later = (wti["2003-04-30"] / wti["2003-03-01":"2003-03-09"]) ** (1 / 3) - 1
    np.testing.assert_allclose(
        np.sort(opportunities.query("horizon == 3")["monthly_return"]), np.sort([*expected, *later])
    )
    rows = tables["trading"].query("horizon == '3'").set_index(["model", "threshold"])
    seer, always = rows.loc["'=seer"], rows.loc["always_long"].iloc[0]
    assert (
        seer["trades"].is_monotonic_decreasing
        and always["trades"] == always["long"] == seer["trades"].iloc[0]
    )
    assert (seer["hit_rate"] > 0.6).all() and (seer["cumulative_return"] > 0).all()


def test_nominal_draws_are_deflated(data, tmp_path):
    vintage = assemble(DataFolder(data), MONTHS[0], RealTime()).vintage
    dollars = REAL["2003-02"] * vintage["cpi"][-1] * (1 + vintage.expected_inflation()[0])
    rows = [
        {"vintage": "2003-01", "horizon": 1, "unit": "nominal", "draw": dollars * np.exp(x)}
        for x in (-0.1, 0.1)
    ]
    succeeded(evaluate(data, tmp_path, rows))
    assert pd.read_csv(tmp_path / "tables/density.csv")["crps"].item() == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"horizon": 25}, "line 3: the horizon"),
        ({"point": -1}, "line 3: prices must be positive"),
        ({"point": 0.3}, "line 3: a second forecast"),
        ({"point": 60, "horizon": 2}, "add a column `unit`"),
    ],
)
def test_bad_forecasts_are_refused(data, tmp_path, change, cause):
    row = {"vintage": "2003-01", "horizon": 1, "point": 0.2}
    done = evaluate(data, tmp_path, [row, row | change])
    assert done.returncode == 2 and cause in done.stderr


def scored(data, folder, text):
    (folder / "mine.csv").write_text(text)
    done = call("evaluate", folder / "mine.csv", "--data", data, "--out", folder)
    return pd.read_csv(folder / "tables/density.csv") if done.returncode == 0 else done.stderr


_QUANTILES = REAL["2003-02"] * np.exp(0.05 * stats.norm.ppf([0.025, 0.5, 0.975]))
ROW = f"2003-01,1,wti,{','.join(map(str, _QUANTILES))}"


@pytest.mark.parametrize(
    "names",
    [
        "q2.5,q50,q97.5",
        "q0.025,q0.5,q0.975",
        "q025,q500,q975",
        "2.5%,Median,97.5%",
        "P2.5,P50,P97.5",
        "0.025,0.5,0.975",
        "quantile_0.025,quantile_0.5,quantile_0.975",
    ],
)
def test_every_spelling_of_a_quantile_with_rows_of_units_and_totals(data, tmp_path, names):
    text = f"vintage,horizon,target,{names}\nmonth,months,,$,$,$\n{ROW}\nTotal,1,,1,2,3\n"
    row = scored(data, tmp_path, text).iloc[0]
    assert (row["n"], row["crps"]) == (
        1,
        pytest.approx(scoringrules.crps_normal(0.0, 0.0, 0.05), rel=1e-3),
    )


def test_quantiles_beside_draws_are_both_scored(data, tmp_path):
    draws = "".join(f"2003-01,1,wti,,,,{REAL['2003-02'] * np.exp(x)},drawn\n" for x in (-0.1, 0.1))
    table = scored(
        data,
        tmp_path,
        f"vintage,horizon,target,q2.5,q50,q97.5,draw,model\n{ROW},,quantiles\n{draws}",
    )
    assert dict(zip(table["model"], table["crps"].round(3), strict=True)) == {
        "quantiles": 0.012,
        "drawn": 0.05,
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("model,point\n2003-01,1,a,0.2\n2003-02,1,,0.2", "line 3: the model has no name"),
        ("point\n2003-01,1,0.2\n2003-02,1,", "line 3: the row has no forecast"),
        ("q1,q2,q3\n2003-01,1,0.2,0.21,0.22", "may be quartiles"),
        ("q0.05,q95\n2003-01,1,0.2,0.22", "may be a share or a percentage"),
        ("q50,median\n2003-01,1,0.2,0.22", "both mean q50"),
        ("q05,q25\n2003-01,1,0.2,0.22", "both sides of the median"),
        ("q05,q50,q95\n2003-01,1,0.22,,0.2", "the quantiles cross"),
        (
            "model,point\n2003-01,1,a,0.2\n2003-02,1,a,0.2\n2003-01,1,b,40",
            "line 4: the forecast is about",
        ),
    ],
)
def test_what_would_have_to_be_guessed_is_refused(data, tmp_path, text, cause):
    assert cause in scored(data, tmp_path, f"vintage,horizon,{text}\n")


def test_a_tables_fit_is_scored_as_its_own_series(data):
    loaded = oilcast.load_data(data)
    frame = oilcast.take_vintage(loaded, "2005-01").to_frame()[["rea", "real_wti"]]
    forecasts = oilcast.forecast(oilcast.fit("var-1", frame))
    with pytest.raises(oilcast.InputError, match="leave other series out"):
        oilcast.score(forecasts, loaded)
    with pytest.warns(UserWarning, match="not used: remark"):
        tables = oilcast.score(forecasts.query("series == 'real_wti'").assign(remark="x"), loaded)
    assert set(tables["point"]["target"]) == {"wti"}


def test_a_period_is_also_scored_on_its_own_outcomes_alone(tables):
    row = tables["point_periods"].query("model == 'halfway' and horizon == 3").iloc[0]
    assert (row["n"], row["n_within"], row["mspe_ratio_within"]) == (24, 21, pytest.approx(0.25))


def test_a_total_may_be_labelled_outside_the_column_of_months(data, tmp_path):
    text = f"model,vintage,horizon,target,q2.5,q50,q97.5\nmine,{ROW}\nTotal,,1,,1,2,3\n"
    assert list(scored(data, tmp_path, text)["model"]) == ["mine"]


def test_half_a_percent_is_not_the_median(data, tmp_path):
    interval = REAL["2003-02"] * np.exp(0.05 * stats.norm.ppf([0.005, 0.9]))
    text = f"vintage,horizon,target,0.5%,90%\n2003-01,1,wti,{interval[0]},{interval[1]}\n"
    exact = scoringrules.crps_normal(0.0, 0.0, 0.05)
    assert scored(data, tmp_path, text)["crps"].item() == pytest.approx(exact, rel=1e-3)


def test_a_horizon_outside_the_summary_is_printed_if_it_is_the_only_one(data, tmp_path):
    rows = [{"vintage": month, "horizon": 2, "point": REAL[month]} for month in MONTHS[:3]]
    printed = succeeded(evaluate(data, tmp_path, rows)).stdout
    assert ["mine", "wti", "2", "3"] in [line.split()[:4] for line in printed.splitlines()]


def test_a_quarter_is_no_vintage(data, tmp_path):
    rows = [{"vintage": "2003Q1", "horizon": 1, "point": REAL["2003-01"]}]
    assert "the vintages are quarterly" in evaluate(data, tmp_path, rows).stderr
