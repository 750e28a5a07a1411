"""`forecast --shock` and `drivers`, beside a run that has the structural VAR, and on its page."""

import json
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.config.load import load_config
from oilcast.plan.planner import make_plan
from oilcast.report.page import write_report
from tests.browser import downloaded, opened
from tests.commands import call, fit_files, succeeded
from tests.in_process import write_results

pytestmark = pytest.mark.slow

CUT = "flow_supply:production=-3mb/d:6"
HOSTILE = "=1+<img src=x onerror=alert(1)>"
SETTINGS = {
    "data": False,
    "models": ["outlook"],
    "vintages": "2013-04:2013-05",
    "studies": ["structural", "rolling"],
    "structural": {
        **{"lags": 2, "draws": 200, "chains": 1, "restarts": 4, "burn_in": 300, "rotations": 0},
        **{"window": 300, "window_step": 150},
        "episodes": {HOSTILE: "2008-06:2008-12", "Too early": "1960-01:1961-01"},
    },
}
AS_OF = "2013-05-31"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    root = tmp_path_factory.mktemp("what_if")
    (root / "config.yaml").write_text(json.dumps(SETTINGS | {"out": str(root / "results")}))
    plan = make_plan(load_config(root / "config.yaml"))
    write_results(plan)
    write_report(plan.config.out, root / "report.html")
    return plan


@pytest.fixture(scope="module")
def config(plan):
    return plan.config.out.parent / "config.yaml"


def scenario(config, shock, **options):
    return oilcast.outlook(config=config, shock=shock, **{"as_of": AS_OF} | options)


def printed(*arguments):
    return pd.read_csv(StringIO(succeeded(call(*arguments, "--csv")).stdout))


@pytest.mark.parametrize("shock", ["flow_supply:production=0mb/d:6", "flow_demand:0:1"])
def test_a_shock_of_zero_gives_the_headline_forecast_exactly(config, shock):
    plain = oilcast.outlook(config=config, as_of="2013-06-12", target="brent")
    shocked = scenario(config, shock, as_of="2013-06-12", target="brent")
    for name in ("months", "averages", "draws"):
        pd.testing.assert_frame_equal(
            getattr(shocked, name), getattr(plain, name), check_exact=True
        )
    command = ("forecast", "--config", config, "--as-of", AS_OF, "--csv")
    assert call(*command, "--shock", shock).stdout == succeeded(call(*command)).stdout


def test_a_volume_equals_the_same_shock_in_percent_and_a_runs_posterior_is_reused(plan, config):
    before = fit_files(plan.config.out)
    production = plan.archive.vintage(pd.Period("2013-05"))["production"][-1]
    in_percent = scenario(config, f"flow_supply:production={-300_000 / production:.10f}%:6")
    by_volume = scenario(config, CUT)
    pd.testing.assert_frame_equal(by_volume.effect, in_percent.effect, rtol=1e-8)
    assert by_volume.effect["dollars"].iloc[0] > 1
    assert "estimated on the vintage 2012-12" in " ".join(by_volume.notes)
    assert fit_files(plan.config.out) == before


def test_quarters_and_years_average_the_months_and_the_parts_add_up(config):
    cut = scenario(config, CUT, target="gasoline")
    change = cut.draws - cut.baseline.draws
    np.testing.assert_allclose(
        cut.average_draws.loc["2013"] - cut.baseline.average_draws.loc["2013"],
        change[:"2013-12"].sum() / 12,
    )
    assert cut.effect.loc["2013Q2", "dollars"] == pytest.approx(
        cut.effect.loc["2013-06", "dollars"] / 3, rel=1e-4
    )
    np.testing.assert_allclose(cut.parts.sum(axis=1), cut.months["point"])
    first = np.log(cut.draws.iloc[0]).var() - np.log(cut.baseline.draws.iloc[0]).var()
    assert first > 0  # The effect's uncertainty widens the intervals.


def test_the_effect_on_rac_is_that_of_the_scenario_command(config, tmp_path):
    options = ("--config", config, "--out", tmp_path, "--shock", CUT)
    first = succeeded(call("forecast", "--target", "rac", "--csv", *options))
    assert "Estimating the structural VAR" in first.stderr
    stored = fit_files(tmp_path)
    succeeded(call("scenario", *options))
    assert fit_files(tmp_path) == stored

    effect = pd.read_csv(tmp_path / "tables/scenario.csv").query("case == 'effect_percent'")
    shocked = pd.read_csv(StringIO(first.stdout))
    plain = printed("forecast", "--target", "rac", "--config", config)
    assert list(shocked) == ["month", "point", "q05", "q16", "q50", "q84", "q95"]
    assert list(shocked["month"]) == list(effect["month"])
    percent = 100 * (shocked["point"] / plain["point"] - 1)
    np.testing.assert_allclose(percent, effect["q50"], atol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["forecast", "--shock", CUT, "--save"], "a scenario (--shock) is not one"),
        (["forecast", "--shock", "supply:1:1"], "flow_supply"),
        (
            ["forecast", "--shock", CUT, "--as-of", AS_OF, "--set", "structural.vintage=2016-11"],
            "were not known in 2013-05",
        ),
        (["drivers", "--span", "2020-04:2020-01"], "ends before it starts"),
        (["drivers", "--target", "gasoline"], "only a crude's price"),
    ],
)
def test_a_mistake_is_named_before_anything_is_estimated(config, tmp_path, arguments, words):
    done = call(*arguments, "--config", config, "--out", tmp_path)
    assert done.returncode == 2 and words in done.stderr and not fit_files(tmp_path)


def test_the_drivers_add_up_to_the_change_in_the_published_prices(plan):
    table = pd.read_csv(plan.config.out / "tables/drivers.csv")
    prices = plan.archive.vintage(pd.Period("2013-05")).to_frame()
    sums = table.groupby(["target", "start", "end"])["dollars"].sum()
    assert len(sums) == 9 and set(table["end"]) == {"2013-05", "2008-12"}
    for (target, start, end), dollars in sums.items():
        assert dollars == pytest.approx(
            prices.loc[end, target] - prices.loc[start, target], abs=1e-4
        )
    assert list(plan.skipped) == ["episode Too early"]


def test_the_command_splits_any_span_that_the_data_cover(config):
    options = ("drivers", "--config", config, "--set", "structural.vintage=2012-12")
    rows = printed(*options, "--target", "Brent", "--span", "2008-07:2008-12")
    # EIA's monthly means of Brent, in dollars a barrel.
    assert rows["dollars"].sum() == pytest.approx(39.95 - 132.72, abs=0.01)
    refused = call(*options, "--span", "2008-07:2013-01")
    assert refused.returncode == 2 and "is not within 1973-04:2012-12" in refused.stderr


@pytest.mark.parametrize("width", [375, 1280])
def test_the_page_answers_both_questions(browser, config, width):
    with opened(browser, config.parent / "report.html", width=width) as page:
        assert "From May 2012 to May 2013, WTI" in page.inner_text("#opening #drivers .remark")
        page.select_option("#choices [name=target]", "brent")
        page.select_option("#drivers [name=span]", f"{HOSTILE} (2008-06 to 2008-12)")
        assert "Brent fell by $92.37" in page.inner_text("#drivers .remark")

        page.click("#unfold")
        page.wait_for_selector("#elasticities_rolling svg")
        page.focus("#what_if [name=size]")
        for size in (4, 5):  # The second press needs the slider to have kept the focus.
            page.keyboard.press("ArrowRight")
            assert f"At {size} million barrels a day" in page.inner_text("#what_if .remark")
        expected = scenario(config, "flow_supply:production=-5mb/d:6", target="brent")
        shown = downloaded(page, "what_if")
        np.testing.assert_allclose(shown["with"], expected.months["point"], rtol=2e-3)
        np.testing.assert_allclose(shown["without"], expected.baseline.months["point"], rtol=2e-3)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("img").count() == 0 and "NaN" not in page.inner_html("main")
