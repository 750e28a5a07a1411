"""A user's mistake ends in one message and exit code 2, before anything is written."""

import numpy as np
import pytest

from oilcast.plan.planner import make_plan
from tests.commands import call
from tests.synthetic import monthly_table, quick_config, write_folder

TABLE = monthly_table()


def changed(column, value, month="2001-03"):
    table = TABLE.astype({column: object})
    table.loc[month, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (TABLE.drop(columns="production"), [], ["monthly.csv", "no series production", "var-12"]),
        (TABLE.drop(columns="cpi"), [], ["monthly.csv", "no series cpi"]),
        (TABLE.drop(columns="gasoline"), ["--models", "gasoline_spread"], ["no series gasoline"]),
        (changed("rea", np.nan), [], ["monthly.csv", "'rea'", "gap at 2001-03"]),
        (changed("wti", np.nan, "2008-02"), [], ["monthly.csv", "gap at 2008-02"]),
        (TABLE.drop(index=TABLE.index[70]), [], ["monthly.csv", "gap at 2000-11"]),
        (changed("rac", 0), [], ["monthly.csv", "2001-03", "rac must be positive, not 0"]),
        (changed("wti", "4O.1"), [], ["monthly.csv, line 76, column 'wti'", "not a number"]),
        (TABLE.assign(rea=3.0), [], ["monthly.csv", "rea is constant"]),
        (TABLE, ["--models", "var-36"], ["monthly.csv", "too few months for var-36", "2008-01"]),
        (TABLE, ["--models", "tvp_svv"], ["unknown model 'tvp_svv'", "Did you mean 'tvp_sv'?"]),
        (TABLE, ["--models", "var-0"], ["'var-0'", "a lag order"]),
        (TABLE, ["--set", "sampler.drw=1"], ["unknown key 'drw'", "'draws'"]),
        (TABLE, ["--vintages", "2008-01:2031-01"], ["2031-01 is later than", "2008-12"]),
    ],
)
def test_exit_2_with_one_message(tmp_path, table, options, words):
    (out := tmp_path / "out").mkdir()
    (out / "report.html").write_text("earlier")
    data = write_folder(tmp_path / "data", table)
    done = call(
        "run",
        "--data",
        data,
        "--out",
        out,
        "--vintages",
        "2008-01:2008-03",
        "--models",
        "var",
        *options,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert all(word in done.stderr for word in words), done.stderr
    assert {path.name: path.read_text() for path in out.iterdir()} == {"report.html": "earlier"}


def test_a_model_without_its_optional_series_is_skipped(tmp_path):
    data = write_folder(tmp_path, TABLE.drop(columns="gasoline"))
    plan = make_plan(quick_config(data=data, models=["bk_equal"], vintages="2008-01"))
    assert list(plan.skipped) == ["gasoline_spread", "product_spread"]
    assert list(plan.models) == ["no_change", "var", "commodity", "futures"]
