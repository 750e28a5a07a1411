"""The manual's pages: their commands run as written on a small config, and they are up to date."""

import re
import shlex
import shutil

import pytest

import oilcast as package
from docs import generate
from oilcast.common.locations import project_file
from oilcast.plan.registry import MODELS, PLUGIN_FILES, POOL_NAMES
from oilcast.report import names
from tests.commands import call, oilcast, succeeded
from tests.run.runs import NO_EXPORTS
from tests.synthetic import daily_prices, monthly_table, write_folder

PAGES = [project_file("README.md"), *sorted(project_file("docs").glob("*.md"))]
SMALL = """
models: [outlook, no_change]
studies: []
recent_vintages: 2
sampler: {burn_in: 5, draws: 20}
likelihood: {starts: 1, max_steps: 30}
structural: {lags: 1, draws: 100, restarts: 2, chains: 1, rotations: 1000, dynamic_signs: []}
"""
STARTS_A_WORKFLOW = ("run", "structural", "scenario")


@pytest.mark.slow
def test_the_commands_and_the_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = [
        line
        for page in PAGES
        for line in re.findall(r"(?m)^    oilcast (.*?)(?: +#.*)?$", page.read_text())
    ]
    commands = sorted(
        (shlex.split(line) for line in dict.fromkeys(found)), key=lambda words: words != ["init"]
    )
    assert len(commands) > 12
    succeeded(call(*commands[0]))
    (tmp_path / "config/config.yaml").write_text(SMALL)
    write_folder(tmp_path / "my-data", monthly_table(), daily_prices())
    (tmp_path / "mine.csv").write_text("vintage,horizon,point\n2006-01,1,0.2\n")
    shutil.copytree(project_file("examples"), tmp_path / "examples")
    for words in commands[1:]:
        if words == ["run"]:  # The tutorial gives that one.
            continue
        quick = ["--profile", NO_EXPORTS] if words[0] == "run" else []
        succeeded((oilcast if words[0] in STARTS_A_WORKFLOW else call)(*words, *quick))
    exec(re.search(r"(?s)```python\n(.*?)```", project_file("docs/python.md").read_text())[1], {})
    assert (tmp_path / "fan.png").stat().st_size > 5000


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_generated_pages_are_current():
    for name, page in generate.PAGES.items():
        assert (generate.DOCS / name).read_text() == page(), "run `python -m docs.generate`"
    assert all(">>> " in getattr(package, name).__doc__ for name in package.__all__)


def test_every_model_has_words_and_a_section_with_equations():
    pages = [project_file(f"docs/{name}.md").read_text() for name in ("models", "vars", "regimes")]
    sections = [part for page in pages for part in re.split(r"(?m)^## ", page) if "```math" in part]
    built_in = [name for name, model in MODELS.items() if model not in PLUGIN_FILES]
    assert set(names.MODELS) == {*built_in, *POOL_NAMES}
    assert [name for name in names.MODELS if not any(f"`{name}`" in s for s in sections)] == []
