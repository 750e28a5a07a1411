"""The command that reproduces the papers."""

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from oilcast.cli import options
from oilcast.common.errors import InputError, suggest

if TYPE_CHECKING:
    from oilcast.replication.compare import Exhibit

_DEFAULT_OUT = Path("results-replication")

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
    """Test the papers' main findings, and set our numbers beside their tables and figures.

    Example: oilcast replicate --paper breaks
    """
    import pandas as pd

    from oilcast.config.load import parse_settings
    from oilcast.data.archive import open_folder
    from oilcast.replication import compare, output
    from oilcast.replication.claims.table import judge_claims
    from oilcast.replication.runs import Runs

    known_papers = compare.BUILDERS_BY_PAPER
    if paper is not None and paper not in known_papers:
        raise InputError(f"--paper: there is no paper {paper!r}. {suggest(paper, known_papers)}")
    if data and not data.is_dir():
        open_folder(data)  # This raises the usual error about a missing data folder.
    out = out or _DEFAULT_OUT
    runs = Runs(
        data=data,
        out=out / "runs",
        settings=parse_settings(settings or []),
        cores=options.core_count(cores),
        profile=profile,
    )
    papers = [paper] if paper else list(known_papers)
    exhibits_by_paper = {name: compare.replicate(name, runs) for name in papers}
    _require_some_result(exhibits_by_paper)
    claims = pd.concat(judge_claims(name, runs) for name in papers)
    summary = output.write_replication(out, claims, exhibits_by_paper)
    print(summary)
    print(f"Verdicts: {out / output.CLAIMS_FILE}")
    print(f"Table: {out / output.TABLE_FILE}")
    print(f"Page: {out / output.PAGE_FILE}")


def _require_some_result(exhibits_by_paper: dict[str, list["Exhibit"]]) -> None:
    """Raise InputError if no table or figure could be produced, with the first one's reason."""
    exhibits = list(chain.from_iterable(exhibits_by_paper.values()))
    if all(exhibit.omitted_reason for exhibit in exhibits):
        # Some exhibits are never produced, and their reasons say nothing about the data.
        unavailable = [exhibit for exhibit in exhibits if exhibit.is_unavailable]
        raise InputError(unavailable[0].omitted_reason)
