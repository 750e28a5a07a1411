"""`oilcast drivers`."""

import sys
from typing import Annotated

from typer import Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError, suggest

app = Typer()


@app.command()
def drivers(
    span: Annotated[
        list[str] | None,
        Option(metavar="FROM:TO", help="Two months to compare. By default, the last 12 and 3."),
    ] = None,
    target: Annotated[
        str | None, Option(help="wti, brent or rac. By default the first that the data have.")
    ] = None,
    csv: Annotated[bool, Option("--csv", help="Print the rows of tables/drivers.csv.")] = False,
    data: options.Data = None,
    out: options.PosteriorFolder = None,
    config: options.ConfigFile = None,
    settings: options.Settings = None,
) -> None:
    """Split a change in the price into supply, demand and other causes, in dollars.

    Example: oilcast drivers --target brent --span 2021-12:2022-06
    """
    from oilcast.data.archive import Archive
    from oilcast.data.provenance import Provenance
    from oilcast.report import driver_words
    from oilcast.stages.drivers import crude_prices, split_named_spans
    from oilcast.stages.structural_posterior import load_or_estimate
    from oilcast.store.tables import csv_text
    from oilcast.structural.drivers import named_spans, recent_spans

    if target is not None:
        target = _check_target(target)
    spans = named_spans({text: text for text in span or []})
    run_config = options.configure(config, settings, data=data, out=out)
    archive = Archive.open(run_config)
    month = archive.folder.last_month
    posterior = load_or_estimate(archive, run_config, month=month, tell=options.tell)
    table = split_named_spans(
        posterior,
        crude_prices(posterior, archive),
        spans or recent_spans(posterior.sample.month),
        target=target,
    )

    provenance = Provenance(archive.folder)
    provenance.count(archive.assemble(posterior.sample.month), posterior.task.needs)
    label = f"in sample; {provenance.label}"
    if csv:
        sys.stdout.write(csv_text(table.assign(data=label)))
        return
    for _, rows in table.groupby("span", sort=False):
        parts = driver_words.parts_in_cents(rows).fillna("")
        parts.columns = ["cause", "dollars", "68% interval"]
        print(driver_words.describe_change(rows), parts.to_string(index=False), sep="\n")
        if unpublished := driver_words.describe_unpublished(rows):
            print(unpublished)
        print()
    print(posterior.describe(), f"Data: {label}.", sep="\n")


def _check_target(target: str) -> str:
    from oilcast.config.targets import CRUDES

    name = target.lower()
    if name not in CRUDES:
        raise InputError(f"--target: only a crude's price is split. {suggest(name, CRUDES)}")
    return name
