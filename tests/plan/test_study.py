"""What `--config study` asks for."""

from pathlib import Path

import pytest

from oilcast.config.load import load_config
from oilcast.plan.planner import make_plan, run_months
from tests.commands import call, succeeded
from tests.synthetic import write_folder

STUDY = Path("study")


@pytest.fixture(scope="module")
def plan():
    return make_plan(load_config(STUDY, {"vintages": "2025-11"}))


def test_it_has_every_model_of_the_thesis_and_skips_none(plan):
    thesis = load_config(Path("thesis"))
    wanted = {*thesis.models, *thesis.pools.members, "robust_var", "outlook", "month_end"}
    wanted |= {f"tvp_sv_smss-{lags}" for lags in range(1, 13)}
    assert {*plan.models, *plan.pools} == wanted - {"futures"}
    assert not plan.skipped and not plan.study_fits


def test_its_periods_divide_the_newest_300_vintages_at_2017(plan):
    config = load_config(STUDY)
    months = run_months(config, plan.archive, models=[])
    assert len(months) == 300 and months[-1] == plan.folder.last_month
    assert config.evaluation.periods == [f"{months[0]}:2016-12", f"2017-01:{months[-1]}"]


def test_it_reads_a_users_files_only_if_they_are_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(tmp_path / "data")
    line = ["status", "--config", "study", "--models", "no_change", "--vintages", "2008-01"]
    bundled = succeeded(call(*line))
    assert "2008-01 of the bundled data;" in bundled.stdout and "--data data" in bundled.stderr
    own = succeeded(call(*line, "--data", "data"))
    assert "2008-01 of data;" in own.stdout and not own.stderr
