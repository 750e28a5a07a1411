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
public record, in a folder with a finished run, after:

```pycon
>>> import oilcast
```
"""


def _signature(name: str) -> str:
    """Without the types, which the text gives in words."""
    full = inspect.signature(getattr(oilcast, name))
    plain = [parameter.replace(annotation=full.empty) for parameter in full.parameters.values()]
    return f"oilcast.{name}{full.replace(parameters=plain, return_annotation=full.empty)}"


def api_page() -> str:
    parts = [_NOTICE.format("the docstrings") + _API_OPENING]
    for name in sorted(oilcast.__all__, key=_API_ORDER.index):
        item = getattr(oilcast, name)
        text = re.sub(
            r"(?ms)^>>> .*", lambda m: f"```pycon\n{m[0]}\n```", inspect.getdoc(item) or ""
        )
        call = "" if inspect.isclass(item) else f"```text\n{_signature(name)}\n```\n\n"
        parts.append(f"## {name}\n\n{call}{text}\n")
    return "\n".join(parts)


def glossary_page() -> str:
    parts = [_NOTICE.format("src/oilcast/report/assets/terms.yaml") + "# Glossary\n"]
    for term in glossary():
        more = f" [More]({term.see})." if term.see else ""
        text = textwrap.fill(term.meaning + more, 100, break_on_hyphens=False)
        parts.append(f"## {term.name}\n\n{text}\n")
    return "\n".join(parts)


PAGES = {"api.md": api_page, "glossary.md": glossary_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (DOCS / file).write_text(page(), encoding="utf-8")
    for folder in sys.argv[1:]:
        oilcast.plot(oilcast.open_results(folder), "fan_today").savefig(DOCS / "fan.png", dpi=110)
