"""The table `claims`: each paper's findings, with a verdict for its own years and those since."""

import pandas as pd

from oilcast.replication.claims import breaks, filters, forecasts, market
from oilcast.replication.claims.verdicts import Claim, Evidence, Period, Verdict
from oilcast.replication.runs import Runs, Unavailable

CLAIMS_BY_PAPER = {
    "thesis": [*forecasts.CLAIMS, *market.CLAIMS],
    "seasonal": filters.SEASONAL_CLAIMS,
    "switching": filters.SWITCHING_CLAIMS,
    "breaks": breaks.CLAIMS,
}


def judge_claims(paper: str, runs: Runs) -> pd.DataFrame:
    """Return a row for each of a paper's findings and each period, running what they need."""
    rows = []
    for claim in CLAIMS_BY_PAPER[paper]:
        for period in Period:
            runs.requested.clear()
            evidence = _evidence(claim, runs, period)
            rows.append(
                {
                    "paper": paper,
                    "claim": claim.statement,
                    "sample": evidence.sample or period.value,
                    "verdict": evidence.verdict.value,
                    "evidence": evidence.text,
                    "period": period.value,
                    **evidence.interval._asdict(),
                    "test": claim.test,
                    "data": runs.requested[0].data_label if runs.requested else "",
                }
            )
    return pd.DataFrame(rows)


def _evidence(claim: Claim, runs: Runs, period: Period) -> Evidence:
    try:
        return claim.judge(runs, period)
    except Unavailable as reason:
        return Evidence(Verdict.UNDECIDED, f"no test, since {reason}")
