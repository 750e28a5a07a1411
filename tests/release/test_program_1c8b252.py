"""A user's program, written against release 1c8b252. Add to it; never change what it asks."""

import json
import sys
from io import StringIO

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import oilcast
from tests.commands import call, succeeded
from tests.commands import oilcast as command
from tests.release.freeze import RELEASES

PLUGIN = """
import numpy as np
import oilcast

@oilcast.register("lagged_mean")
class LaggedMean(oilcast.Model):
    needs = ("real_wti",)
    uses = ("cpi", "canada_ip")
    default_lags = 2

    def __init__(self, name, config, lags=0):
        super().__init__(name, config, lags)
        self.spread = 0.01 * config.sampler.thin

    def settings(self):
        return {**super().settings(), "thin": self.config.sampler.thin}

    def least_months(self):
        return 12

    def lacks(self, vintage):
        return super().lacks(vintage)

    def seconds(self, months):
        return 0.1

    def compile(self):
        pass

    def fit(self, vintage, rng):
        assert isinstance(vintage, oilcast.Vintage) and self.name == f"lagged_mean-{self.lags}"
        assert "cpi" in vintage and "canada_ip" not in vintage and "rac" not in vintage
        mean = vintage["real_wti"][-self.lags :].mean()
        return oilcast.forecast_tree(
            {"wti": np.log(mean) + rng.normal(0, self.spread, (self.draws, 24))},
            points={"wti": np.full(24, mean)},
            weight=np.ones(self.draws),
            kept=np.ones(self.draws, bool),
            posterior=None,
        )
"""
COMMON = "--config config/config.yaml --data data --set sampler.draws=16"
SELECTION = f"{COMMON} --out mine --vintages 2006-11:2006-12 --models no_change,month_end"
STRUCTURAL = (
    f"{COMMON} --out shocks --cores 1 --specification I --supply-bound 0.5 --set seeds=[1] "
    "--set structural.lags=1 --set structural.draws=16 --set structural.restarts=2 "
    "--set structural.chains=1 --set structural.rotations=1000 --set structural.dynamic_signs=[]"
)
RULES = "all compile_kernels fit_block check_fits pool_forecasts score_forecasts diagnose_chains"


def printed(line, start=call):
    return succeeded(start(*line.split())).stdout


@pytest.fixture
def release():
    return RELEASES["1c8b252"]


@pytest.fixture
def monthly(project):
    table = pd.read_csv(project / "data/monthly.csv", index_col="month")
    return table.set_axis(pd.PeriodIndex(table.index, freq="M"))


def test_the_functions(monthly):
    real, month = monthly["wti"] / monthly["cpi"], pd.Period("2006-06")
    data = oilcast.load_data(folder="data")
    vintage = oilcast.take_vintage(data=data, month="2006-06", settings={"real_time.max_delay": 2})
    assert vintage.month == month and "wti" in vintage and vintage.nowcast_months["rac"] == 2
    assert vintage["wti"][-1] == vintage.to_frame().loc[month, "wti"] == monthly.loc[month, "wti"]
    assert vintage.matrix("wti", "brent")[-1].tolist() == list(monthly.loc[month, ["wti", "brent"]])
    assert list(vintage.select(["wti"]).series) == ["wti"]
    assert vintage.expected_inflation()[11] == pytest.approx(0.024, abs=0.005)
    assert oilcast.take_vintage(data).month == monthly.index[-1]

    own = oilcast.Vintage(month, {"real_wti": real[:month].to_numpy()}, {})
    fitted = oilcast.fit(model="no_change", data=own, seed=2, settings={"sampler.draws": 50})
    assert fitted["forecast/log_price"].shape == (1, 50, 1, 24)
    forecasts = oilcast.forecast(fitted=fitted)
    assert {"model", "vintage", "target", "horizon", "q05", "q16", "q50", "q84", "q95"} < {
        *forecasts
    }
    np.testing.assert_allclose(forecasts["point"], real[month])

    forecasts = oilcast.forecast(oilcast.fit("no_change", vintage))
    settings = {"evaluation.last_outcome": "2006-12"}
    point = oilcast.score(forecasts=forecasts, data=data, settings=settings)["point"]
    np.testing.assert_allclose(point.query("n > 0")["mspe_ratio"], np.ones(3 * 6))

    table = monthly[["rea", "gasoline"]]
    assert set(oilcast.forecast(oilcast.fit("var-1", table))["series"]) == {"rea", "gasoline"}
    brief = {"likelihood.starts": 1, "likelihood.max_steps": 20}
    assert "parameters" in oilcast.fit("varma", table, settings=brief).children

    results = oilcast.open_results(folder="results")
    assert results.folder.name == "results" and results.tables["point"]["n"].max() == 3
    choices = {"target": "brent", "model": "var-2", "horizon": 12}
    assert oilcast.plot(results=results, figure="past_forecasts", **choices).axes
    with pytest.raises(oilcast.InputError) as caught:
        oilcast.fit("no_such_model", vintage)
    assert isinstance(caught.value, ValueError)


def test_every_config_key_and_model_name(project):
    data, keys = (
        oilcast.load_data("data"),
        yaml.safe_load(project.joinpath("config/config.yaml").read_text()),
    )
    for key, value in keys.items():
        dotted = (
            {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {key: value}
        )
        assert str(oilcast.take_vintage(data, settings=dotted).month) == "2008-12"
    choices = {
        "real_time.nowcast": "history window none",
        "real_time.revisions": "all first quarter_start quarter_mid quarter_end",
        "sampler.scheme": "collapsed textbook",
        "sampler.constant_prior": "lasso normal",
        "pools.density": "linear averaged",
        "likelihood.psi": "full diagonal scalar phi",
        "likelihood.switching": "mean level all",
        "cluster.kind": "local slurm",
    }
    for key, values in choices.items():
        for value in values.split():
            assert "wti" in oilcast.take_vintage(data, settings={key: value})
    models = [
        "outlook",
        "no_change",
        "month_end",
        "var-12",
        "bvar-12",
        "sv-12",
        "tvp-12",
        "tvp_smss-12",
        "tvp_sv-12",
        "tvp_sv_smss-12",
        "commodity",
        "futures",
        "gasoline_spread",
        "product_spread",
        "qvar",
        "varma",
        "seasonal_qvar",
        "seasonal_varma",
        "basic_structural",
        "ms_seasonal_qvar",
        "threshold_breaks",
    ]
    asked = [*models, "lag_pool", "bk_equal", "bk_inverse_mspe", "bk_inverse_mspe-36"]
    said = printed(
        f"status --out new --vintages 2008-12 --models {','.join(asked)} "
        "--set studies=[structural,seasonal,switching,breaks]"
    )
    assert set(models) < {line.split()[0] for line in said.splitlines() if line}


@pytest.mark.slow
def test_the_commands_that_start_no_workflow(project, monthly):
    assert printed("--version").startswith("oilcast ")
    printed("init other")
    assert (project / "other/config/config.yaml").is_file() and (project / "other/data").is_dir()
    shown = pd.read_csv(StringIO(printed(f"data show {COMMON} --vintage 2006-06")))
    assert shown["wti"].iloc[-1] == monthly.loc["2006-06", "wti"]
    assert "var: can run" in printed(f"data check {COMMON} --vintages 2006-01:2006-02")
    said = printed(f"forecast {COMMON} --target brent --above 90 --below 20 --vintage 2006-06")
    assert (
        f"{monthly.loc['2006-06', 'brent']:.2f}" in said and "P(>90)" in said and "P(<20)" in said
    )
    assert "8 to do" in printed(f"status {SELECTION} --cores 1")
    assert "8 to do" in printed(f"run {SELECTION} --dry-run")
    assert "0 unused fits" in printed(f"clean {SELECTION} --yes")

    monthly[["rea", "gasoline"]].to_csv("bare.csv", header=False, index=False)
    line = "fit var-1 bare.csv --columns 1,2 --start 1995-01 --sample 1996-01:2005-12 --json"
    estimate = json.loads(printed(f"{line} --config config/config.yaml --set seeds=[3] --out one"))
    assert (estimate["sample"], estimate["n_obs"]) == ("1996-02:2005-12", 119)
    assert (project / "one/tables/study_parameters.csv").is_file()

    outcome = monthly.loc["2006-02", "wti"] / monthly.loc["2006-02", "cpi"]
    (project / "own.csv").write_text(f"vintage,target,horizon,point\n2006-01,wti,1,{outcome}\n")
    printed(f"evaluate own.csv {COMMON} --out scored")
    assert pd.read_csv("scored/tables/point.csv")["mspe_ratio"].min() == pytest.approx(0)

    # An unknown name is refused before any download starts.
    refused = call(*["fetch", "--data", "data", "--refresh", "--only", "nothing"])
    assert refused.returncode == 2 and "no download 'nothing'" in refused.stderr


@pytest.mark.slow
def test_a_run_with_a_plugin_and_a_profile(project, monthly):
    (project / "plugin.py").write_text(PLUGIN)
    (project / "profile").mkdir()
    rules = [*RULES.split(), "tabulate_studies", "write_report"]
    profile = {"set-threads": dict.fromkeys(rules, 1), "rerun-triggers": "mtime"}
    (project / "profile/config.yaml").write_text(yaml.safe_dump(profile))
    own = "--set plugins=[plugin.py] --set pools.members=[no_change,lagged_mean-3]"
    printed(f"run {SELECTION},bk_equal {own} --cores 1 --profile profile", command)
    point = xr.load_dataset("mine/forecasts.nc")["point"].sel(target="wti", vintage="2006-12-01")
    real = oilcast.take_vintage(oilcast.load_data("data"), "2006-12")["real_wti"]
    np.testing.assert_allclose(point.sel(model="lagged_mean-3"), real[-3:].mean())
    np.testing.assert_allclose(point.sel(model="bk_equal"), (real[-3:].mean() + real[-1]) / 2)
    counts = json.loads((project / "mine/manifest.json").read_text())["fits"]
    assert counts == {"computed": 12, "reused": 0, "failed": 0}


@pytest.mark.slow
def test_snakemake_has_the_rules_that_profiles_name(project, request):
    snakefile = request.config.rootpath / "Snakefile"
    line = f"-s {snakefile} --list-rules --configfile config/config.yaml --config recent_vintages=2"
    listed = succeeded(command(*line.split(), command=[sys.executable, "-m", "snakemake"])).stdout
    names = {line.split()[0] for line in listed.splitlines() if line.strip()}
    assert {*RULES.split(), "tabulate_studies", "write_report"} <= names


@pytest.mark.slow
def test_the_structural_commands(project):
    printed(f"structural {STRUCTURAL} --vintage 2006-12", command)
    rows = pd.read_csv("shocks/tables/elasticities.csv")
    assert set(rows["specification"]) == {"I"} and set(rows["supply_bound"]) == {0.5}
    shock = "--shock flow_supply:production=-5%:6 --no-restore"
    printed(f"scenario {STRUCTURAL} --sample 1996-01:2006-12 {shock}", command)
    assert pd.read_csv("shocks/tables/scenario.csv")["horizon"].max() == 24
