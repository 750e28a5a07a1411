"""The log's scores against a calculation by hand, and its way through a run."""

import numpy as np
import pandas as pd
import pytest

from oilcast.data.folder import DataFolder
from oilcast.issued.changes import last_changes
from oilcast.issued.log import IssuedLog, add_to_log, read_log
from oilcast.issued.scores import score_log
from oilcast.plan.inventory import survey
from oilcast.plan.planner import make_plan
from oilcast.report.issued_section import issued_section
from oilcast.report.results import Results
from oilcast.run.report_job import score_log_and_write_report
from tests.in_process import write_results
from tests.issued.entries import entry
from tests.synthetic import monthly_table, quick_config, write_folder

ENTRIES = [
    entry("2008-11-01", {"2008-11": 99}, as_of="2008-10-31", status="past_day"),
    entry("2008-11-02", {"2008-11": 98}, as_of="2008-11-04", status="future_day"),
    # October was over when this one was saved.
    entry("2008-11-03", {"2008-10": 1, "2008-11": 51, "2008-12": 53}, as_of="2008-10-28", eia=52),
    entry("2008-11-20", {"2008-11": 50, "2008-12": 48, "2009-01": 50}),  # not November's first
    entry("2008-12-05", {"2008-12": 45, "2009-01": 46}),
    entry("2008-12-05", {"2008-12": 45}, target="dubai"),  # not in the data
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A log of `ENTRIES`, beside data in which WTI averaged 50 in November and 48 in December."""
    project = tmp_path_factory.mktemp("project")
    table = monthly_table()[["wti", "cpi"]]
    table.loc["2008-11":, "wti"] = [50, 48]
    write_folder(project / "data", table)
    for forecast in ENTRIES:
        add_to_log(project / "issued", forecast)
    return project


def test_the_scores_by_hand(project):
    log = read_log(project / "issued")
    folder = DataFolder(project / "data")
    # At horizon 1 our errors are 1 and -3, no change's -10 and -8, the last price's -5 and -3, and
    # EIA's 2 in the first case. At horizon 2 they are 5, -8, -3 and 4.
    expected = {
        "target": ["wti", "wti"],
        "horizon": [1, 2],
        "n": [2, 1],
        "mspe_ratio": [10 / 164, 25 / 64],
        "mspe_ratio_last_price": [10 / 34, 25 / 9],
        "n_eia": [1, 1],
        "mspe_ratio_eia": [1 / 4, 25 / 16],
        "rmse": [np.sqrt(5), 5],
        "rmse_no_change": [np.sqrt(82), 8],
        "rmse_last_price": [np.sqrt(17), 3],
        "rmse_eia": [2.0, 4],
        "coverage_68": [0.5, 0],
        "coverage_90": [1.0, 0],
    }
    pd.testing.assert_frame_equal(score_log(log, folder), pd.DataFrame(expected))
    to_november = score_log(log, folder, last_outcome="2008-11")
    assert to_november[["horizon", "n", "rmse"]].values.tolist() == [[1, 1, 1]]
    assert list(score_log(IssuedLog(), folder)) == list(expected)


def test_the_last_move_is_between_the_last_two_issued(project):
    changes = last_changes(read_log(project / "issued")).set_index(["month", "part"])["change"]
    assert changes[changes != 0].to_dict() == {("2008-12", "var"): -3, ("2009-01", "var"): -4}


@pytest.mark.slow
def test_the_log_changes_only_its_own_receipt_and_reaches_the_page(project, tmp_path):
    settings = {"models": ["no_change"], "vintages": "2008-12", "seeds": [1], "studies": []}
    config = quick_config(data=project / "data", out=tmp_path, issued=tmp_path / "log", **settings)
    plan = make_plan(config)
    write_results(plan)
    assert issued_section(Results(tmp_path)).findings == []  # as in an older release's folder

    def report():
        work = survey(plan)
        receipt = tmp_path / f"work/issued/{work.issued.digest()}.txt"
        assert not receipt.exists()
        score_log_and_write_report(tmp_path, work, tmp_path / "report.html", receipt)
        assert list(receipt.parent.iterdir()) == [receipt]
        return work.version, (tmp_path / "report.html").read_text()

    version, page = report()
    assert "No forecast has been saved yet" in page
    assert (tmp_path / "tables/issued.csv").read_text().startswith("target,horizon,n,mspe_ratio,")
    add_to_log(config.issued, ENTRIES[0])
    assert "There are no scores yet" in report()[1]
    for forecast in ENTRIES:
        add_to_log(config.issued, forecast)
    assert report()[0] == version
    paths, changes, scores = issued_section(Results(tmp_path)).drawn
    assert "2008-10-31 (past day, not scored)" in paths.groups
    assert set(changes.data["move"]) == {"2008-11-20 to 2008-12-05"}
    assert changes.data["total"].tolist() == ["-3.00", "-4.00"]
    assert scores.data["rmse"].tolist() == ["2.24", "5.00"]
