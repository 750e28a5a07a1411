import ast
import subprocess
import sys

import typer

import oilcast
from oilcast.cli import app
from oilcast.locations import project_file
from tests.commands import call

# A package may import from those before it, and from the top-level helpers.
ORDER = [
    "config",
    "kernels",
    "data",
    "likelihood",
    "models",
    "combine",
    "evaluate",
    "structural",
    "execution",
    "report",
]
LAST = ["stage", "pipeline", "api", "cli", "__init__", "__main__"]


def rank(name):
    return [*ORDER, *LAST].index(name) if name in ORDER + LAST else -1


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
