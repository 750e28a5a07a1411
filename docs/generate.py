"""Writes the pages that come from the code: `python -m docs.generate`.

Given an output folder, it also draws the README's fan from it.
"""

import inspect
import re
import sys
import textwrap
from pathlib import Path

import oilcast
from oilcast.report.terms import glossary

DOCS = Path(__file__).parent
_NOTICE = "<!-- Written by `python -m docs.generate`, from {}. -->\n\n"
_API_ORDER = (
    *("outlook", "load_data", "take_vintage", "Vintage", "fit", "forecast", "score"),
    *("open_results", "plot", "Model", "register", "forecast_tree", "InputError"),
)
_API_OPENING = """# API reference

[Python](python.md) shows how these names work together. Wherever there is `settings`, it maps
[config keys](configuration.md) to values, as in `{"sampler.draws": 200}`. The examples run on the
bundled data, in a folder with a finished run, after:

```pycon
>>> import oilcast
```
"""


def _signature_without_types(name: str) -> str:
    """Write a public function's signature without annotations, which its text gives in words."""
    signature = inspect.signature(getattr(oilcast, name))
    parameters = [
        parameter.replace(annotation=signature.empty) for parameter in signature.parameters.values()
    ]
    untyped = signature.replace(parameters=parameters, return_annotation=signature.empty)
    return f"oilcast.{name}{untyped}"


def _fence_example(docstring: str) -> str:
    """Put a docstring's example, from its first `>>>` to the end, in a Markdown code block."""
    return re.sub(r"(?ms)^>>> .*", r"```pycon\n\g<0>\n```", docstring)


def api_page() -> str:
    """The Markdown of api.md: each public name with its docstring, and a function's signature."""
    parts = [_NOTICE.format("the docstrings") + _API_OPENING]
    for name in sorted(oilcast.__all__, key=_API_ORDER.index):
        definition = getattr(oilcast, name)
        parts.append(f"## {name}\n")
        if not inspect.isclass(definition):
            parts.append(f"```text\n{_signature_without_types(name)}\n```\n")
        parts.append(_fence_example(inspect.getdoc(definition) or "") + "\n")
    return "\n".join(parts)


def glossary_page() -> str:
    """The Markdown of glossary.md: each term's meaning, and a link to the manual's page on it."""
    parts = [_NOTICE.format("src/oilcast/report/assets/terms.yaml") + "# Glossary\n"]
    for term in glossary():
        link = f" [More]({term.see})." if term.see else ""
        text = textwrap.fill(term.meaning + link, width=100, break_on_hyphens=False)
        parts.append(f"## {term.name}\n\n{text}\n")
    return "\n".join(parts)


PAGES = {"api.md": api_page, "glossary.md": glossary_page}

if __name__ == "__main__":
    for file_name, build_page in PAGES.items():
        (DOCS / file_name).write_text(build_page(), encoding="utf-8")
    for folder in sys.argv[1:]:
        fan = oilcast.plot(oilcast.open_results(folder), "fan_today")
        fan.savefig(DOCS / "fan.png", dpi=110)
