"""Hashes of values and of source code, which name fits and compiled kernels."""

import ast
import hashlib
import json
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent
# These compute nothing in a fit, whose settings are hashed by value.
_INERT = ("oilcast.config", "oilcast.errors", "oilcast.fingerprint", "oilcast.months")


def digest(*parts: object) -> str:
    """A short hash of JSON-like values."""
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@cache
def code_digest(path: Path) -> str:
    """A hash of a source file and all of oilcast that it imports, less comments and docstrings."""
    seen: dict[Path, str] = {}
    waiting = [path]
    while waiting:
        current = waiting.pop()
        if current not in seen:
            seen[current], imported = _parse(current)
            waiting += imported
    return digest(sorted(seen.values()))


@cache
def _parse(path: Path) -> tuple[str, tuple[Path, ...]]:
    tree = ast.parse(path.read_bytes())
    imported: list[Path] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("oilcast."):
            base = _ROOT.joinpath(*str(node.module).split(".")[1:])
            options = [base.with_suffix(".py"), *(base / f"{n.name}.py" for n in node.names)]
            imported += [
                option
                for option in options
                if option.is_file() and not str(node.module).startswith(_INERT)
            ]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (
            ast.get_docstring(node) is not None
        ):
            node.body = node.body[1:] or [ast.Pass()]
    return digest(ast.unparse(tree)), tuple(imported)


def package_digest() -> str:
    """A hash of all of oilcast, templates included: results are made anew when it changes."""
    files = sorted(
        p for p in _ROOT.rglob("*") if p.suffix in (".py", ".html", ".css", ".js", ".yaml")
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:20]
