"""report.html."""

import io

import pandas as pd
from jinja2 import Environment
from matplotlib.figure import Figure

from oilcast.evaluate.cells import HEADLINE_HORIZONS
from oilcast.execution import layout
from oilcast.execution.plan import Plan
from oilcast.execution.pooling import load_record
from oilcast.files import write_text

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>oilcast</title>
<h1>The real price of oil, from vintage {{ month }}</h1>
{% for remark in remarks %}<p>{{ remark }}</p>{% endfor %}{{ chart | safe }}
{% for name, table in tables.items() %}<h2>{{ name }}</h2>{{ table | safe }}{% endfor %}</html>"""


def write_report(plan: Plan) -> None:
    out, figure, chart = plan.config.out, Figure(), io.StringIO()
    newest = load_record(out)["quantiles"].isel(vintage=-1).dropna("model", how="all")
    fan, axes = newest[-1].dropna("target", how="all")[0], figure.subplots()
    for low in (0.05, 0.16, 0.32):
        band = fan.sel(probability=[low, 1 - low], method="nearest").T
        axes.fill_between(fan["horizon"], *band, alpha=0.25, color="C0")
    axes.set(
        xlabel="months ahead", ylabel="dollars a barrel over the CPI", title=fan["model"].item()
    )
    figure.savefig(chart, format="svg")
    tables = {}
    for name in ("point", "density", "convergence"):
        table = pd.read_csv(out / layout.tables(name)[0])
        shown = (
            table["horizon"].isin(HEADLINE_HORIZONS)
            if "horizon" in table
            else table["vintage"] == str(plan.months[-1])
        )
        tables[name] = table[shown].to_html(index=False, na_rep="", float_format="{:.3f}".format)
    remarks = plan.provenance.remarks() + [f"Skipped {n}: {why}" for n, why in plan.skipped.items()]
    page = Environment(autoescape=True).from_string(_PAGE)
    write_text(
        out / layout.REPORT,
        page.render(month=plan.months[-1], remarks=remarks, chart=chart.getvalue(), tables=tables),
    )
