import ast
import re
import subprocess
import sys
import tomllib

import pytest
import typer

import oilcast
from oilcast.cli import app
from oilcast.common.locations import project_file
from oilcast.plan.registry import MODELS, PLUGIN_FILES
from tests.commands import call

# A package may import from those before it.
ORDER = [
    *("common", "config", "kernels", "data", "likelihood", "combine", "models", "evaluate"),
    *("structural", "headline", "issued", "store", "plan", "stages", "report", "run"),
    *("replication", "api", "cli"),
    *("__init__", "__main__"),
]
rank = ORDER.index


def test_the_architecture_page_lists_the_packages_in_that_order():
    page = project_file("docs/architecture.md").read_text()
    assert re.findall(r"(?m)^\| `(\w+)` \|", page)[: len(ORDER) - 2] == ORDER[:-2]
    modules = {path.stem for path in project_file("src/oilcast").iterdir()}
    assert modules - {"__pycache__", "py"} == set(ORDER)


def test_every_model_has_a_docstring_of_its_own_with_an_example():
    for name, model in MODELS.items():
        if model not in PLUGIN_FILES:
            assert re.search(rf'(?s) = .*Example: oilcast.fit\("{name}["-]', model.__doc__), name


def test_imports_go_one_way():
    root, backward = project_file("src/oilcast"), []
    for path in root.rglob("*.py"):
        own = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import):
                names = [
                    f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".").split(".")
                    for alias in node.names
                ]
                backward += [
                    (path.name, name[1])
                    for name in names
                    if name[0] == "oilcast" and rank(name[1]) > rank(own)
                ]
    assert not backward


def test_the_libraries_whose_internals_we_use_are_capped():
    page = project_file("docs/architecture.md").read_text()
    section = page.partition("## Libraries whose internals we use")[2]
    listed = {name.lower() for name in re.findall(r"(?m)^\| (\w+) \| `", section)}
    assert listed == {"numba", "llvmlite", "netcdf4", "scoringrules", "xlsxwriter"}
    needed = tomllib.loads(project_file("pyproject.toml").read_text())["project"]["dependencies"]
    assert listed <= {line.partition(">=")[0] for line in needed if ",<" in line}


def phrases_searched_for(source):
    """Literal text of several words, or a capitalised word, that the code looks for in a string."""
    searches = ("startswith", "endswith", "removeprefix", "removesuffix", "contains")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
            sought = node.left
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in searches:
            sought = node.args[0]
        else:
            continue
        for literal in getattr(sought, "elts", [sought]):
            text = getattr(literal, "value", None)
            if isinstance(text, str) and re.search(r"[a-z] [a-z]|^[A-Z][a-z]", text):
                yield text


@pytest.mark.parametrize("line", ['head.startswith("Stand-in")', '"these data" in e.omitted'])
def test_a_branch_on_words_would_be_seen(line):
    assert len(list(phrases_searched_for(line))) == 1


def test_no_code_branches_on_the_words_of_a_message():
    files = project_file("src/oilcast").rglob("*.py")
    assert [(f.name, text) for f in files for text in phrases_searched_for(f.read_text())] == []


def test_the_public_names():
    functions = [
        "fit",
        "forecast",
        "forecast_tree",
        "load_data",
        "open_results",
        "outlook",
        "plot",
        "register",
        "score",
        "take_vintage",
    ]
    assert oilcast.__all__ == ["InputError", "Model", "Vintage", *functions]
    assert all(getattr(oilcast, name).__doc__ for name in oilcast.__all__)


def test_every_command_has_an_example_and_help_loads_no_numerics():
    commands = [[name] for name in typer.main.get_command(app).commands] + [
        [],
        ["data", "show"],
        ["data", "check"],
    ]
    for command in commands:
        assert "Example" in call(*command, "--help").stdout, command
    assert call("--version").stdout.startswith("oilcast 0.")
    probe = (
        "import sys, oilcast.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "[]\n"
