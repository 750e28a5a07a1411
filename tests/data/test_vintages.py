import numpy as np
import pandas as pd
import pytest
from scipy.signal import detrend

from oilcast.config.run import RealTime
from oilcast.data.assemble import assemble
from oilcast.data.ex_post import outcomes
from oilcast.data.folder import DataFolder
from oilcast.data.revisions import revision_statistics
from oilcast.data.series_releases import Timing
from tests.commands import call, succeeded
from tests.synthetic import monthly_table, write_folder

TABLE = monthly_table()


def at(path, month, **settings):
    return assemble(DataFolder(path, vouch_for=["cpi"]), pd.Period(month), RealTime(**settings))


@pytest.mark.parametrize(("month", "rac_lag"), [("2005-07", 3), ("2005-08", 2)])
def test_lags_and_nowcasts(market, month, rac_lag):
    vintage, known = at(market, month).vintage, TABLE[:month]
    lags = {
        "rac": rac_lag,
        "production": 3,
        "oecd_petroleum_stocks": 3,
        "us_crude_stocks": 1,
        "cpi": 1,
        "wti": 0,
    }
    for name, lag in lags.items():
        assert vintage.nowcast_months[name] == lag
        np.testing.assert_array_equal(
            vintage[name][: len(known) - lag], known[name][: len(known) - lag]
        )
    base = known.iloc[-1 - rac_lag]
    assert vintage["rac"][-1] == pytest.approx(base["rac"] * known["wti"].iloc[-1] / base["wti"])
    production, cpi = known["production"][:-3], known["cpi"][:-1]
    assert vintage["production"][-1] == pytest.approx(
        production.iloc[-1] + 3 * production.diff().mean()
    )
    assert vintage["cpi"][-1] == pytest.approx(cpi.iloc[-1] * np.exp(np.log(cpi).diff().mean()))
    np.testing.assert_allclose(vintage["rea"], detrend(known["rea"]), atol=1e-9)
    stocks = known.eval("us_crude_stocks * oecd_petroleum_stocks / us_petroleum_stocks").diff()
    np.testing.assert_allclose(vintage["inventory_change"][:-3], stocks[1:-3])


def test_nowcasts_over_a_window_or_not_at_all(market):
    known = TABLE["production"][:"2006-09"]
    windowed = at(market, "2006-12", nowcast="window", nowcast_window=24).vintage
    assert windowed["production"][-1] == pytest.approx(
        known.iloc[-1] + 3 * known.diff()[-24:].mean()
    )
    assert (
        list(at(market, "2006-12", nowcast="none").vintage["production"][-4:])
        == [known.iloc[-1]] * 4
    )


def test_a_vintage_takes_its_release_then_its_column_then_the_next_release(tmp_path):
    write_folder(tmp_path, TABLE[:"2007-12"])
    (tmp_path / "vintages").mkdir()
    columns = {m: TABLE["cpi"][: pd.Period(m) - 1] + 1 for m in ("2006-05", "2006-06")}
    pd.DataFrame(columns).to_csv(tmp_path / "vintages/cpi.csv")
    write_folder(tmp_path / "releases/2006-06", TABLE.loc[:"2006-05", ["cpi"]] + 2)
    write_folder(tmp_path / "releases/2008-03", TABLE[:"2008-03"] + 3)
    expected = {
        "2006-06": (2, Timing.REAL_TIME),
        "2006-05": (1, Timing.REAL_TIME),
        "2006-04": (2, Timing.PSEUDO_REAL_TIME),
        "2006-07": (0, Timing.PSEUDO_REAL_TIME),
    }
    for month, (added, timing) in (
        expected
        | {"2007-12": (0, Timing.PSEUDO_REAL_TIME), "2008-01": (3, Timing.PSEUDO_REAL_TIME)}
    ).items():
        assembly = at(tmp_path, month)
        assert assembly.vintage["cpi"][0] == pytest.approx(TABLE["cpi"].iloc[0] + added)
        assert (assembly.sources["cpi"].timing, assembly.sources["wti"].timing) == (
            timing,
            Timing.NEVER_REVISED,
        )
    assert outcomes(DataFolder(tmp_path))["wti"].iloc[0] == pytest.approx(
        (TABLE["wti"].iloc[0] + 3) / (TABLE["cpi"].iloc[0] + 3)
    )


def test_a_short_release_takes_its_deep_history_from_earlier_ones(tmp_path):
    write_folder(tmp_path, TABLE[:"2007-12"])
    write_folder(tmp_path / "releases/2008-01", TABLE["2005-01":"2008-01"])
    np.testing.assert_array_equal(at(tmp_path, "2008-01").vintage["rac"], TABLE["rac"][:"2008-01"])


def test_the_activity_index_is_built_from_freight_inside_the_vintage(tmp_path):
    table = TABLE[["wti", "cpi"]].assign(freight=TABLE["raw_materials"] * 20)
    vintage = at(write_folder(tmp_path, table), "2003-04").vintage
    expected = detrend(100 * np.log(table["freight"][:"2003-04"] / vintage["cpi"]))
    np.testing.assert_allclose(vintage["rea"], expected, atol=1e-9)


def test_the_unpublished_cpi_is_nowcast_and_then_interpolated(tmp_path):
    table = monthly_table("2020-01", "2026-02")[["wti", "cpi"]]
    table.loc["2025-10", "cpi"] = np.nan
    path, cpi = write_folder(tmp_path, table), table["cpi"]
    before, after = at(path, "2025-11").vintage, at(path, "2025-12").vintage
    assert (before.nowcast_months["cpi"], before["cpi"][-3]) == (2, cpi["2025-09"])
    assert after["cpi"][-3] == pytest.approx(np.sqrt(cpi["2025-09"] * cpi["2025-11"]))
    assert (
        "2025-10 was never published"
        in succeeded(call("data", "check", "--data", path, "--vintages", "2025-01:2026-01")).stdout
    )


@pytest.fixture
def revised(tmp_path):
    """Each vintage raises every earlier month's CPI by one."""
    months = pd.period_range("2006-01", "2007-12", freq="M")
    columns = {
        m: pd.Series({past: 100.0 + (m - past).n for past in TABLE.index if past < m})
        for m in months
    }
    (write_folder(tmp_path) / "vintages").mkdir()
    pd.DataFrame(columns).to_csv(tmp_path / "vintages/cpi.csv", index_label="month")
    return tmp_path


@pytest.mark.parametrize(
    ("revisions", "january_to_april"),
    [
        ("all", [104, 103, 102, 101]),
        ("first", [102, 102, 102, 101]),
        ("quarter_start", [103, 102, 101, 101]),
        ("quarter_mid", [104, 103, 102, 101]),
        ("quarter_end", [102, 101, 101, 101]),
    ],
)
def test_revision_assumptions(revised, revisions, january_to_april):
    assert (
        list(at(revised, "2007-05", revisions=revisions).vintage["cpi"][-5:-1]) == january_to_april
    )


def test_revision_statistics(revised):
    row = revision_statistics(DataFolder(revised, vouch_for=["cpi"])).iloc[0]
    # 17 months appear by 2007-06, six before the last; one revised k times moves (k + 1) / 2.
    assert (row["n"], row["revisions"], row["first_revision"], row["third_revision"]) == (
        17,
        8,
        1,
        1,
    )
    assert row["in_report_percent"] == pytest.approx(100 * np.mean(np.arange(2, 18) / 2) / 101)


def test_data_show_prints_the_vintage(market, tmp_path):
    done = succeeded(call("data", "show", "--data", market, "--vintage", "2004-02"))
    (tmp_path / "out.csv").write_text(done.stdout)
    shown = pd.read_csv(tmp_path / "out.csv", index_col="month")
    assert (shown.index[0], shown.index[-1]) == ("1995-01", "2004-02")
    np.testing.assert_allclose(shown["rac"], at(market, "2004-02").vintage["rac"])
    assert "Pseudo real time" in done.stderr
    assert call("data", "show", "--data", market, "--vintage", "2030-01").returncode == 2
