import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from oilcast.config.fitting import Likelihood
from oilcast.data.read.user_table import read_columns
from oilcast.kernels.filters import score_recursion
from oilcast.likelihood.score_driven import ScoreDriven
from tests.commands import call, succeeded

TABLE = pd.DataFrame(
    lfilter([1, 0.5], [1, -0.6], np.random.default_rng(0).normal(size=(120, 2)), axis=0),
    pd.period_range("2000-01", periods=120, freq="M", name="month"),
    ["a", "$b_{"],
)


@pytest.fixture
def file(tmp_path):
    explosive = 1.05 ** np.arange(120) + TABLE["a"]
    table = TABLE.assign(
        flat=1.0, twice=2 * TABLE["a"] + 1, short=TABLE["a"][-20:] ** 2, explosive=explosive
    )
    table.assign(holed=TABLE["a"].drop(TABLE.index[50])).to_csv(tmp_path / "t.csv")
    return tmp_path / "t.csv"


def fitted(name, file, columns, *more):
    return json.loads(
        succeeded(
            call(
                "fit",
                name,
                file,
                "--columns",
                columns,
                "--json",
                "--set",
                "likelihood.starts=2",
                *more,
            )
        ).stdout
    )


def test_a_var_is_statsmodels_and_a_varma_can_only_be_better(file):
    var = fitted("var-1", file, "a,$b_{")
    assert var["loglik_per_obs"] == pytest.approx(VAR(TABLE.to_numpy()).fit(1).llf / 119)
    varma = fitted("varma", file, "a,$b_{")
    assert varma["converged"] and varma["n_obs"] == 120 and len(varma["parameters"]) == 13
    assert varma["aic"] == pytest.approx(-2 * varma["loglik_per_obs"] + 26 / 120)
    assert (
        varma["loglik_per_obs"]
        > fitted("varma", file, "a,$b_{", "--set", "likelihood.psi=phi")["loglik_per_obs"]
    )


@pytest.mark.slow
def test_a_varmas_invertibility_is_that_of_its_moving_average_matrix(file, tmp_path):
    found = fitted("varma", file, "a,$b_{", "--out", tmp_path)["parameters"]
    psi, phi = (
        np.reshape([v for name, v in found.items() if name.startswith(matrix)], (2, 2))
        for matrix in ("psi", "phi")
    )
    path = pd.read_csv(tmp_path / "tables/study_invertibility.csv")
    assert len(path) == 120
    np.testing.assert_allclose(path["modulus"], np.abs(np.linalg.eigvals(psi - phi)).max(), 1e-6)


@pytest.mark.slow
def test_trouble_is_stated_in_the_summary_and_the_json(file, tmp_path):
    stopped = ["--set", "likelihood.max_steps=2"]
    assert fitted("qvar", file, "a", *stopped)["converged"] is False
    assert (
        "Warning: The fit did not converge"
        in succeeded(
            call("fit", "qvar", file, "--columns", "a,$b_{", "--out", tmp_path, *stopped)
        ).stdout
    )
    assert (tmp_path / "figures/study_components.pdf").exists()
    held = fitted("varma", file, "explosive")
    assert held["conditions"]["C1"] < 1 and "not stable" in " ".join(held["warnings"])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("a,flat", "flat is constant"),
        ("a,twice", "twice is collinear with a"),
        ("a,short", "20 complete months are too few"),
        ("a,holed", "2004-03 is missing"),
        ("a,flot", "Did you mean 'flat'?"),
    ],
)
def test_unusable_series_are_named(file, columns, cause):
    done = call("fit", "seasonal_qvar", file, "--columns", columns)
    assert done.returncode == 2 and "t.csv" in done.stderr and cause in done.stderr


def test_a_file_without_header_or_dates(tmp_path):
    np.savetxt(tmp_path / "bare.txt", TABLE)
    frame = read_columns(tmp_path / "bare.txt", ["2", "1"], pd.Period("2000-01"), "2001-01:2001-12")
    np.testing.assert_array_equal(frame, TABLE["2001-01":"2001-12"].iloc[:, ::-1])


def test_the_published_likelihoods_on_kilians_data(real_data):
    file = real_data / "replication/oil-and-industry/monthly.csv"
    columns = ["production_growth", "rea_change"]
    model = ScoreDriven("qvar", read_columns(file, columns, pd.Period("1973-01")), Likelihood())
    published = (
        [[0.174, 0.0915]],
        [[[-0.7282, 0.0983], [-2.0782, 0.4562]]],
        [np.diag([0.0593, 0.6794])],
        [[[1.0391, 0], [0.1906, 3.228]]],
        [3.0951],
    )
    parameters = score_recursion.Parameters(
        *map(np.array, published), np.zeros((1, 2, 12)), np.eye(1)
    )
    assert score_recursion.log_likelihood(
        parameters, model.observed, 2, model.path
    ) / 418 == pytest.approx(-4.69429, abs=5e-6)
    assert fitted("varma", file, ",".join(columns), "--set", "likelihood.starts=20")[
        "loglik_per_obs"
    ] == pytest.approx(-4.8689, abs=5e-5)
