"""The command that reproduces the papers."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError, suggest

app = Typer()
Paper = Annotated[
    str | None,
    Option(metavar="NAME", help="thesis, seasonal, switching or breaks. By default, all."),
]


@app.command()
def replicate(
    data: options.Data = None,
    out: options.Out = None,
    paper: Paper = None,
    cores: options.Cores = None,
    settings: options.Settings = None,
    profile: options.Profile = None,
) -> None:
    """Every table and figure of the papers, with ours beside the published numbers.

    Example: oilcast replicate --paper breaks
    """
    from oilcast.config.load import parse_settings
    from oilcast.data.archive import open_folder
    from oilcast.replication import compare, output
    from oilcast.replication.runs import Runs

    if paper is not None and paper not in compare.MAKERS:
        raise InputError(f"--paper: no paper {paper!r}. {suggest(paper, compare.MAKERS)}")
    if data and not data.is_dir():
        open_folder(data)  # for its message
    out = out or Path("results-replication")
    changes = parse_settings(settings or [])
    runs = Runs(data, out / "runs", changes, options.core_count(cores), profile)
    chosen = [paper] if paper else list(compare.MAKERS)
    by_paper = {name: compare.replicate(name, runs) for name in chosen}
    if not any(exhibit.data for exhibits in by_paper.values() for exhibit in exhibits):
        raise InputError(next(e.omitted for e in by_paper[chosen[0]] if e.is_unavailable))
    print(output.write_replication(out, by_paper))
    print(f"Table: {out / output.TABLE}\nPage: {out / output.PAGE}")
