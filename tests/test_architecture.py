import ast
import re
import subprocess
import sys

import typer

import oilcast
from oilcast.cli import app
from oilcast.plan.registry import MODELS, PLUGIN_FILES
from oilcast.run.locations import project_file
from tests.commands import call

# A package may import from those before it.
ORDER = [
    *("common", "config", "kernels", "data", "likelihood", "combine", "models", "evaluate"),
    *("structural", "headline", "store", "plan", "stages", "report", "run", "replication"),
    *("api", "cli"),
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
