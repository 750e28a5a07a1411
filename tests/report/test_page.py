"""The report in a real browser, and the API on the same run, which has a user's own model."""

import base64
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import oilcast
from oilcast.common.locations import project_file
from oilcast.report.latex import write_latex
from oilcast.report.workbook import write_workbook
from oilcast.store.tables import csv_text, read_table
from tests import commands
from tests.browser import downloaded, opened
from tests.synthetic import daily_prices, monthly_table, write_folder

HOSTILE = "=1+<img src=x onerror=alert(1)>$&%_{"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    root = tmp_path_factory.mktemp("report")
    data = write_folder(root / "data", daily=daily_prices())
    (data / "monthly.csv").rename(data / f"{HOSTILE}.csv")
    (data / "notes.csv").write_text(f"series,stand_in\ncpi,{HOSTILE}</script>\n")
    settings = {
        "models": [
            "outlook",
            "month_end",
            "mean_reversion",
            "tvp_sv_smss-1",
            "lag_pool",
            "bk_equal",
        ],
        "plugins": [str(project_file("examples/mean_reversion.py"))],
        "pools": {"lags": [1], "members": ["no_change", "mean_reversion"]},
        "studies": ["switching", "breaks"],
        "likelihood": {"starts": 1, "max_steps": 20},
        "sampler": {"burn_in": 5, "draws": 40},
        "recent_vintages": 30,
    }
    (root / "config.yaml").write_text(json.dumps(settings))
    done = commands.succeeded(commands.oilcast("run", "--config", "config.yaml", cwd=root))
    assert "Where is the price heading?" in done.stdout and done.stdout.endswith("report.html\n")
    return root / "results"


@pytest.fixture
def folded(browser, out):
    with opened(browser, out / "report.html") as page:
        yield page


@pytest.fixture
def page(folded):
    folded.click("#unfold")
    folded.wait_for_selector("#sources table")
    return folded


@pytest.mark.slow
def test_the_controls_choose_what_is_drawn(page, out):
    before = page.inner_html("#fan .drawing")
    page.select_option("#choices [name=target]", "brent")
    page.select_option("#choices [name=dollars]", "real")
    # Each of these holds for the other figures too.
    page.select_option("#past_forecasts [name=horizon]", "3")
    page.select_option("#past_forecasts [name=model]", "lag_pool")
    page.select_option("#fan [name=vintage]", "2007-05")
    assert page.inner_html("#fan .drawing") != before
    forecasts = xr.load_dataset(out / "forecasts.nc")
    expected = (
        forecasts["point"].sel(model="lag_pool", target="brent", vintage="2007-05-01")
        * forecasts["cpi"][-1]
    )
    np.testing.assert_allclose(downloaded(page, "fan")["point"].dropna(), expected, rtol=1e-3)
    ratio = (
        pd.read_csv(out / "tables/point.csv")
        .query("model == 'lag_pool' and target == 'brent' and horizon == 3")["mspe_ratio"]
        .item()
    )
    assert float(page.inner_text("#league tr.chosen td:nth-child(3)")) == pytest.approx(
        ratio, abs=1e-3
    )
    page.select_option("#pool_weights [name=pool]", "bk_equal")
    assert set(downloaded(page, "pool_weights")["member"]) == {"no_change", "mean_reversion"}
    assert page.inner_text("#rhat .shown") == (
        "model: VAR with selected drift and changing volatility (1 lag)"
    )


@pytest.mark.slow
def test_nominal_dollars_are_those_that_were_paid_and_forecast(page, out):
    table, wti = (
        pd.read_csv(out / "tables/outlook.csv").query("target == 'wti'"),
        monthly_table()["wti"],
    )
    for figure in ("fan_today", "fan", "past_forecasts"):
        shown = downloaded(page, figure)
        observed = shown.dropna(subset="price")
        np.testing.assert_allclose(observed["price"], wti[observed["month"]], rtol=1.5e-3)
        assert set(shown["unit"]) == {"nominal dollars a barrel"}
        if figure != "past_forecasts":
            np.testing.assert_allclose(shown["point"].dropna(), table["point"], rtol=1.5e-3)
    drawn = oilcast.plot(oilcast.open_results(out), "fan", dollars="nominal").axes[0].lines
    np.testing.assert_allclose(drawn[0].get_ydata(), table["point"], rtol=1e-6)
    np.testing.assert_allclose(drawn[1].get_ydata(), wti.iloc[-25:], rtol=1e-6)


@pytest.mark.slow
def test_the_first_screen_answers_for_the_chosen_price_and_dollars(folded, out):
    assert folded.evaluate("answers.getBoundingClientRect().bottom") < 700
    assert folded.evaluate("document.documentElement.scrollHeight") < 3600
    tables = oilcast.open_results(out).tables
    row = tables["outlook"].query("target == 'brent' and month == '2009-12'").iloc[0]
    folded.select_option("#choices [name=target]", "brent")
    for dollars, level in (("nominal", 1), ("real", row["inflation"])):
        folded.select_option("#choices [name=dollars]", dollars)
        said = folded.inner_text("#answers")
        low, point, high = (f"${row[name] / level:,.0f}" for name in ("q05", "point", "q95"))
        assert f"{point} for December 2009" in said and f"nine in ten of {low} to {high}" in said
        assert f"averaged ${monthly_table()['brent'].iloc[-1]:,.0f} a barrel" in said
    cell = "model == 'outlook' and target == 'brent' and horizon == 12"
    change = tables["point"].query(cell)["mspe_ratio"].item() - 1
    assert f"{abs(change):.0%} {'larger' if change > 0 else 'smaller'} than those of" in said
    assert f"held {tables['density'].query(cell)['coverage_90'].item():.0%}" in said
    year = tables["outlook_averages"].query("target == 'brent' and period == '2009'").iloc[0]
    assert folded.inner_text("#averages tbody").split()[:2] == ["2009", f"{year['point']:.2f}"]


@pytest.mark.slow
def test_by_keyboard_alone(folded):
    def tab_to(selector):
        for _ in range(80):
            folded.keyboard.press("Tab")
            if folded.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"Tab never reached {selector}")

    tab_to("#choices [name=target]")
    folded.keyboard.press("ArrowDown")
    assert "Brent crude" in folded.inner_text("#answers")
    tab_to("details:has(#league) > summary")
    folded.keyboard.press("Enter")
    folded.wait_for_selector("#league table")
    offered = folded.eval_on_selector_all("#league option", "all => all.map(o => +o.value)")
    assert offered == [1, 3, 6, 12, 18, 24]
    tab_to("#league select")
    for horizon in ("6", "3"):  # The second press needs the menu to have kept the focus.
        folded.keyboard.press("ArrowUp")
        assert folded.input_value("#recursive_mspe select") == horizon
    tab_to("#mspe .legend button:nth-child(2)")
    folded.keyboard.press("Enter")
    tab_to("#mspe .download")
    lit = folded.eval_on_selector_all("#mspe g:not(.faded)", "all => all.map(g => g.dataset.label)")
    assert lit == ["month-end price"]


@pytest.mark.slow
def test_every_line_has_a_name_and_a_look_of_its_own(page, out):
    looks = page.eval_on_selector_all(
        "#mspe g > path:first-of-type",
        "all => all.map(p => p.getAttribute('stroke') + p.getAttribute('stroke-dasharray'))",
    )
    point = pd.read_csv(out / "tables/point.csv").query("target == 'wti'")
    assert (
        len(set(looks))
        == page.locator("#mspe .legend button").count()
        == point["model"].nunique()
        > 6
    )
    legend = oilcast.plot(oilcast.open_results(out), "mspe").legends[0]
    assert [t.get_text() for t in legend.texts] == page.locator(
        "#mspe .legend button"
    ).all_inner_texts()


@pytest.mark.slow
def test_names_are_words_and_each_section_explains_its_terms(page):
    page.evaluate("document.querySelectorAll('td.name, #sources, #joins').forEach(n => n.remove())")
    text = page.inner_text("main").replace(HOSTILE, "").replace("sampler.target_ess", "")
    assert not re.findall(r"\S*[_\[]\S*", text.replace("sampler.max_sweeps", ""))
    assert "latest volatility of production growth" in text
    opening = page.locator("#opening .terms dt").all_inner_texts()
    for section in page.locator("details").all():
        explained = opening + section.locator(".terms dt").all_inner_texts()
        used = set(
            re.findall(r"\b(?:MSPE|CRPS|ESS|PSRF|RAC|CPI|VAR|R-hat)\b", section.inner_text())
        )
        assert used <= set(explained) and len(explained) == len(set(explained))


@pytest.mark.slow
def test_the_paths_and_responses_drawn_are_those_of_the_tables(page, out):
    paths = pd.read_csv(out / "tables/paths.csv").query("quantity.str.endswith('volatility')")
    np.testing.assert_allclose(downloaded(page, "volatility_paths")["q50"], paths["q50"], rtol=1e-3)
    responses = pd.read_csv(out / "tables/responses.csv")
    first = responses["month"].min()
    page.select_option("#var_responses [name=date]", first)
    wanted = responses[(responses["month"] == first) & (responses["shock"] == "real_rac")]
    shown = downloaded(page, "var_responses")
    np.testing.assert_allclose(shown["response"], wanted["response"], rtol=1e-3, atol=1e-11)


@pytest.mark.slow
def test_it_fits_a_phone_prints_and_describes_its_figures(page, out):
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (
        "NaN" not in page.inner_html("main")
        and page.locator("figure:not(:has(svg, table))").count() == 0
    )
    for label in page.eval_on_selector_all("svg[role=img]", "all => all.map(svg => svg.ariaLabel)"):
        assert re.search(r"from \S+ to \S+\. \w", label)
    drawn = page.eval_on_selector_all("figure:has(svg)", "all => all.map(figure => figure.id)")
    assert len(drawn) > 15 and set(drawn) == {path.stem for path in out.glob("figures/*.pdf")}
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) > 5


@pytest.mark.slow
def test_on_a_phone_no_label_is_cut_and_histogram_bars_fill_their_bins(page):
    cut = page.eval_on_selector_all(
        ".panels text[text-anchor=end]",
        "all => all.filter(text => text.getBBox().x < 0).map(text => text.textContent)",
    )
    assert cut == []
    assert page.eval_on_selector_all(
        "#choices label", "all => all.every(label => label.scrollWidth <= label.clientWidth)"
    )
    first, second, *_ = page.eval_on_selector_all(
        "#pits .panels rect", "all => all.map(bar => [bar.getBBox().x, bar.getBBox().width])"
    )
    assert 0.8 < first[1] / (second[0] - first[0]) < 1


@pytest.mark.slow
def test_it_opens_with_its_cautions_and_a_users_text_stays_text(page, out):
    top = page.inner_text("header")
    assert all(words in top for words in ("2008-12", "Old data", "pseudo real time with proxies"))
    assert f"Proxy for CPI: {HOSTILE}</script>" in page.inner_text(
        "details:has(#sources) .findings"
    )
    assert HOSTILE in page.inner_text("#sources") and page.locator("img").count() == 0
    assert downloaded(page, "sources")["source"].str.startswith("'=1+").any()
    cell = openpyxl.load_workbook(out / "tables.xlsx", read_only=True)["data_sources"]["B2"]
    assert cell.data_type == "s" and cell.value.startswith(HOSTILE)
    assert (
        r"=1+\textless{}img src=x onerror=alert(1)\textgreater{}\$\&\%\_\{"
        in (out / "latex/data_sources.tex").read_text()
    )
    assert base64.b64decode(page.text_content("#payload"))[:2] == b"\x1f\x8b"


def test_text_survives_csv_workbook_and_latex(tmp_path):
    table = pd.DataFrame(
        {"name": ["[x]", "-2+3", "{=A1}", r"\input{a}", "NA", "@a"], "value": -1.5, "data": "d"}
    )
    (tmp_path / "t.csv").write_text(csv_text(table))
    assert "'-2+3,-1.5" in (tmp_path / "t.csv").read_text() and read_table(
        tmp_path / "t.csv"
    ).equals(table)
    write_workbook(tmp_path / "t.xlsx", {"t": table})
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "t.xlsx")["t"]["A"]} == {
        "s"
    }
    write_latex(tmp_path, {"t": table})
    assert all(
        text in (tmp_path / "t.tex").read_text()
        for text in ("{[}x]", r"\textbackslash{}input\{a\}")
    )


def test_the_workbook_reads_back_in_two_other_libraries(tmp_path):
    table = pd.DataFrame(
        {
            "text": [" a<b>&", None, "_x0041_", "bell\x07"],
            "number": [0.1 + 0.2, float("nan"), 1e-300, -2.0],
            "count": [1, 2, 3, 2**40],
            "flag": [True, False, True, True],
        }
    )
    write_workbook(tmp_path / "t.xlsx", {"none": table[:0], "t": table})
    read = pd.read_excel(tmp_path / "t.xlsx", sheet_name=None, engine="calamine")
    pd.testing.assert_frame_equal(read["t"], table, check_exact=True)
    assert list(read["none"]) == list(table)
    rows = list(openpyxl.load_workbook(tmp_path / "t.xlsx", read_only=True)["t"].values)
    assert rows[1:3] == [(" a<b>&", 0.1 + 0.2, 1, True), (None, None, 2, False)]


@pytest.mark.slow
def test_a_users_model_enters_every_table_and_pool(out):
    results = oilcast.open_results(out)
    for name in ("point", "density", "calibration", "events", "confidence_set", "quarterly"):
        assert "mean_reversion" in set(results.tables[name]["model"]), name
    points = results.forecasts["point"].sel(target="wti")
    np.testing.assert_allclose(
        points.sel(model="bk_equal"),
        points.sel(model=["no_change", "mean_reversion"]).mean("model"),
    )


@pytest.mark.slow
def test_the_api_repeats_the_run(out):
    data, results = oilcast.load_data(out.parent / "data"), oilcast.open_results(out)
    months = results.forecasts.indexes["vintage"].strftime("%Y-%m")
    fits = [
        oilcast.fit("outlook", oilcast.take_vintage(data, m), settings={"sampler.draws": 40})
        for m in months
    ]
    tables = oilcast.score(pd.concat(map(oilcast.forecast, fits)), data)
    np.testing.assert_allclose(
        tables["point"]["mspe_ratio"],
        results.tables["point"].query("model == 'outlook'")["mspe_ratio"],
        rtol=1e-6,
    )
    line = oilcast.plot(results, "mspe", target="rac", model="outlook").axes[0].lines[0]
    np.testing.assert_allclose(
        line.get_ydata(), tables["point"].query("target == 'rac'")["mspe_ratio"], rtol=1e-6
    )
    with pytest.raises(oilcast.InputError, match="nothing for target='gold'"):
        oilcast.plot(results, target="gold")


def test_the_vars_take_any_monthly_table():
    from statsmodels.tsa.api import VAR

    table = monthly_table()[["gasoline", "us_ip", "rea"]].to_timestamp()
    points = oilcast.forecast(oilcast.fit("var-2", table)).pivot(
        index="horizon", columns="series", values="point"
    )
    np.testing.assert_allclose(
        points[table.columns], VAR(table.to_numpy()).fit(2).forecast(table.to_numpy()[-2:], 24)
    )
    assert oilcast.fit("tvp_sv-1", table[["rea"]])["posterior"].sizes["coefficient"] == 2
    with pytest.raises(oilcast.InputError, match="1995-04 is missing"):
        oilcast.fit("sv", table.drop(index=table.index[3]))
