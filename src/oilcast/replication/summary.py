"""The replication in words: the verdicts, and how close each of our tables is to the published."""

import pandas as pd

from oilcast.replication.claims.verdicts import Period
from oilcast.replication.compare import (
    LIKELIHOOD_TOLERANCE,
    RELATIVE_TOLERANCE,
    Exhibit,
    read_papers,
)

VERDICT_RULE = (
    "Each finding has one figure, shown with its 90% interval. It holds if the whole interval lies "
    "on the side that the paper claims, and fails if it lies on the other. Otherwise, or if the "
    "data cannot test it, it is undecided, which is no evidence against it."
)
LARGE_GAP_RULE = (
    "A gap is the difference between our number and the published one. It counts as large if it "
    f"exceeds {RELATIVE_TOLERANCE:.0%} of the published number, a tolerance set for its table, and "
    "the spread between our seeds. For a log likelihood or an information criterion, it is large "
    f"if it exceeds {LIKELIHOOD_TOLERANCE}. The published numbers are not used in any estimate."
)


def verdict_table(claims: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each finding: `paper`, `claim`, `test`, and a verdict for each period."""
    papers = read_papers()
    rows = claims.assign(
        paper=[papers[paper]["short_title"] for paper in claims["paper"]],
        cell=claims["verdict"].str.capitalize() + ": " + claims["evidence"],
    )
    table = rows.drop_duplicates("claim").set_index("claim")[["paper", "test"]]
    for period in Period:
        in_period = rows[rows["period"] == period].set_index("claim")
        table[f"{period.name.lower()}_verdict"] = in_period["cell"]
    return table.reset_index()


def describe_claim_data(claims: pd.DataFrame) -> str:
    """A sentence that names the kinds of data behind the verdicts."""
    labels = [label for label in claims["data"].unique() if label]
    return f"Data: {'; '.join(labels) or 'none were suitable'}."


def describe_gaps(exhibit: Exhibit) -> str:
    """Say how many of a table's gaps are large, under each reading of the paper, and why."""
    compared = _compared(exhibit)
    sentences = []
    with_both = compared.dropna(subset="alternative")
    if len(with_both):
        sentences.append(
            f"Of {len(with_both)} numbers with an alternative ({exhibit.alternative}), "
            f"{with_both['is_large'].sum()} of ours and {with_both['alternative_is_large'].sum()} "
            "of the alternative's have large gaps."
        )
    if within_spread := compared["is_within_spread"].sum():
        sentences.append(f"The spread between our seeds covers {within_spread} more.")
    if compared["is_large"].any():
        sentences.append(exhibit.explanation)
    return " ".join(sentences)


def describe_omissions(exhibits: list[Exhibit]) -> list[str]:
    """Return a line for each reason why exhibits were omitted: their names, then the reason."""
    names_by_reason: dict[str, list[str]] = {}
    for exhibit in exhibits:
        if exhibit.omitted_reason:
            names_by_reason.setdefault(exhibit.omitted_reason, []).append(exhibit.name)
    return [f"{', '.join(names)}. {reason}." for reason, names in names_by_reason.items()]


def summary_markdown(claims: pd.DataFrame, exhibits_by_paper: dict[str, list[Exhibit]]) -> str:
    """Return the Markdown summary: the verdicts, their tests, then a section for each paper."""
    verdicts = verdict_table(claims)
    lines = ["## Which findings hold", "", VERDICT_RULE, "", describe_claim_data(claims), ""]
    lines += _markdown_table(
        ["Paper", "Finding", "In the paper's years", "In the years since"],
        verdicts[["paper", "claim", "paper_verdict", "since_verdict"]].to_numpy().tolist(),
    )
    lines += ["", "## How each finding was tested", ""]
    samples = claims.groupby("claim")["sample"].agg(" and ".join)
    lines += _markdown_table(
        ["Finding", "The paper is right if", "Months"],
        [[row.claim, row.test, samples[row.claim]] for row in verdicts.itertuples()],
    )
    lines += ["", "## Our numbers beside the published ones", "", LARGE_GAP_RULE]
    papers = read_papers()
    for paper, exhibits in exhibits_by_paper.items():
        lines += ["", f"### {papers[paper]['title']}", "", *_summarise_paper(exhibits)]
    return "\n".join(lines) + "\n"


def _markdown_table(headings: list[str], rows: list[list[str]]) -> list[str]:
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return [lines[0], "|" + "---|" * len(headings), *lines[1:]]


def _compared(exhibit: Exhibit) -> pd.DataFrame:
    return exhibit.cells.dropna(subset=["published", "ours"])


def _summarise_paper(exhibits: list[Exhibit]) -> list[str]:
    """Return lines of Markdown on one paper: its data, tables, drawn figures and omissions."""
    data_labels = dict.fromkeys(exhibit.data_label for exhibit in exhibits if exhibit.data_label)
    lines = [f"Data: {'; '.join(data_labels) or 'none were suitable'}."]

    if tables := [exhibit for exhibit in exhibits if len(exhibit.cells) > 0]:
        headings = ["Table", "Shows", "Numbers compared", "Median gap", "Large gaps", "Why"]
        lines += ["", *_markdown_table(headings, _summary_rows(tables))]

    figure_numbers = [exhibit.name.split()[-1] for exhibit in exhibits if exhibit.charts]
    if figure_numbers:
        lines += ["", f"The page draws Figures {', '.join(figure_numbers)}."]

    if omissions := describe_omissions(exhibits):
        lines += ["", "Not produced:", "", *(f"- {omission}" for omission in omissions)]
    return lines


def _summary_rows(tables: list[Exhibit]) -> list[list[str]]:
    """For each table, count the numbers compared and the large gaps, and give the gaps' causes.

    An explanation that was given in full for an earlier table is only referred to.
    """
    first_with_explanation: dict[str, str] = {}
    rows = []
    for exhibit in tables:
        compared = _compared(exhibit)
        median_gap = (compared["ours"] - compared["published"]).abs().median()
        why = describe_gaps(exhibit)
        if compared["is_large"].any() and exhibit.causes:
            first = first_with_explanation.setdefault(exhibit.explanation, exhibit.name)
            if first != exhibit.name:
                why = why.replace(exhibit.explanation, f"The causes are as for {first}.")
        rows.append(
            [
                exhibit.name.split()[-1],
                exhibit.title,
                f"{len(compared)} of {exhibit.cells['published'].count()}",
                "" if pd.isna(median_gap) else f"{median_gap:.2g}",
                str(compared["is_large"].sum()),
                why,
            ]
        )
    return rows
