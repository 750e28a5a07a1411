"""The glossary, and the parsers of stored labels."""

import re

import pytest

from oilcast.common.locations import project_file
from oilcast.report import labels
from oilcast.report.terms import collect_new_terms, glossary

VOCABULARY = [
    "STEO",
    "Headline forecast",
    "Bundled data",
    "Out-of-sample accuracy",
    "Backtest",
    "Release",
    "Vintage",
    "Proxy",
    "Benchmark",
    "Ex post",
    "Validation error",
    "Prediction interval",
    "Credible interval",
    "Equal-weighted cosine (EWC) variance estimator",
    "Degrees of freedom",
    "Scale",
    "Cached result",
]
RETIRED_WORDS = r"(?i)\b(record|stand-in|rival|hindsight|doubt|band|wave|edition|main forecast)s?\b"


@pytest.mark.parametrize("name", VOCABULARY)
def test_the_glossary_has_one_entry_for_each_term_of_the_vocabulary(name):
    # The file is counted too, because YAML silently keeps only the last of two equal keys.
    lines = project_file("src/oilcast/report/assets/terms.yaml").read_text().splitlines()
    assert lines.count(f"{name}:") == 1
    assert [term.name.lower() for term in glossary()].count(name.lower()) == 1


def test_the_glossary_uses_no_retired_word():
    for term in glossary():
        assert not re.search(RETIRED_WORDS, f"{term.name} {term.meaning}"), term.name


def test_a_term_is_explained_once_with_the_terms_of_its_meaning():
    explained = set()
    names = [term.name for term in collect_new_terms(["two STEO releases"], explained)]
    assert names == ["Release", "STEO", "EIA"]
    assert collect_new_terms(["EIA's STEO"], explained) == []


@pytest.mark.parametrize(
    ("label", "is_volatility", "lag"),
    [
        ("rea: volatility", True, None),
        ("rea: intercept", False, None),
        ("rea: real_rac lag 1", False, 1),
        ("rea: volatility lag 11", False, 11),
    ],
)
def test_a_vars_quantities_are_parsed(label, is_volatility, lag):
    assert labels.parse_var_quantity(label) == ("rea", is_volatility, lag)


def test_the_other_labels_are_parsed():
    assert labels.parse_model_name("tvp_sv-12") == ("tvp_sv", "12")
    assert labels.parse_fit_label(labels.format_fit_label("qvar", "a: b, c")) == ("qvar", "a: b, c")
    assert labels.calendar_period_kind("2026Q2") == "quarter"
    assert labels.calendar_period_kind("2026") == "year"
    assert labels.futures_curve_name("wti_futures_12") == "wti futures"
