"""Hashes of values and of source code, which name fits and compiled kernels."""

import ast
import hashlib
import json
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[1]
# These compute nothing in a fit, whose settings are hashed by value.
_UNHASHED_MODULES = (
    "oilcast.config",
    "oilcast.common.display",
    "oilcast.common.errors",
    "oilcast.common.fingerprint",
)
_COST_ESTIMATES = ("seconds", "megabytes")  # methods of a model that change no result


def digest(*parts: object) -> str:
    """A short hash of JSON-like values."""
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@cache
def code_digest(path: Path) -> str:
    """A hash of a source file and all of oilcast that it imports, less comments and docstrings."""
    hashes: dict[Path, str] = {}
    waiting = [path]
    while waiting:
        current = waiting.pop()
        if current not in hashes:
            hashes[current], imported = _hash_and_imports(current)
            waiting += imported
    return digest(sorted(hashes.values()))


@cache
def _hash_and_imports(path: Path) -> tuple[str, tuple[Path, ...]]:
    """A hash of the statements in a source file that compute, and oilcast's files that it imports.

    Only imports of the form `from ... import ...` are followed.
    """
    tree = ast.parse(path.read_bytes())
    imported: list[Path] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            imported += _own_files(node.module, [alias.name for alias in node.names])
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            computing = [statement for statement in node.body if _computes(statement, node)]
            node.body = computing or [ast.Pass()]
    return digest(ast.unparse(tree)), tuple(imported)


def _own_files(module: str, names: list[str]) -> list[Path]:
    """The source files that `from module import names` loads, if they are oilcast's and count.

    That is the module's own file, or the files of the submodules named.
    """
    if not module.startswith("oilcast.") or module.startswith(_UNHASHED_MODULES):
        return []
    base = _ROOT.joinpath(*module.split(".")[1:])
    options = [base.with_suffix(".py"), *(base / f"{name}.py" for name in names)]
    return [option for option in options if option.is_file()]


def _computes(statement: ast.stmt, parent: ast.AST) -> bool:
    """Whether a statement can affect a result. Docstrings and models' cost estimates cannot."""
    if isinstance(statement, ast.FunctionDef) and isinstance(parent, ast.ClassDef):
        return statement.name not in _COST_ESTIMATES
    is_docstring = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return not is_docstring


@cache
def package_digest() -> str:
    """A hash of all of oilcast, templates included: results are made anew when it changes."""
    files = sorted(
        p for p in _ROOT.rglob("*") if p.suffix in (".py", ".html", ".css", ".js", ".yaml")
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:20]
