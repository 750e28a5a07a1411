"""Commands on a whole run."""

from typing import Annotated

from typer import Option, Typer

from oilcast.cli import options

app = Typer()


@app.command()
def run(
    config: options.ConfigFile = None,
    data: options.Data = None,
    out: options.Out = None,
    cores: options.Cores = None,
    vintages: options.Vintages = None,
    models: options.Models = None,
    settings: options.Settings = None,
    profile: Annotated[
        str | None, Option(help="A Snakemake profile: `slurm`, or a folder.")
    ] = None,
) -> None:
    """Fit what is missing, then write forecasts, tables and the report.

    Example: oilcast run --data my-data --models var,sv --set seeds=[1,2,3]
    """
    from oilcast import pipeline
    from oilcast.execution import layout

    checked = options.configure(config, settings, models, data=data, out=out, vintages=vintages)
    plan = pipeline.run(checked, options.core_count(cores), profile=profile)
    print(f"Report: {plan.config.out / layout.REPORT}")
