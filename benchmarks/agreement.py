"""How well a finished run's two seeds agree: R-hat of the forecast draws, and mean CRPS for RAC."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.files import read_pickle
from oilcast.config.targets import summary_horizons
from oilcast.data.ex_post import outcomes
from oilcast.evaluate.backtest import ahead, crps
from oilcast.evaluate.convergence import RHAT_LIMIT, is_forecast_row
from oilcast.plan.plan import Plan
from oilcast.stages.draws import read_forecast
from oilcast.store import layout


def converged_shares(table: pd.DataFrame) -> pd.Series:
    passed = table.groupby(["model", "vintage"])["rhat"].max() < RHAT_LIMIT
    return pd.Series({**passed.groupby("model").mean(), "all": passed.mean()})


def crps_gaps(plan: Plan, model: str, prices: pd.DataFrame) -> dict[int, str]:
    """The first seed's mean CRPS less the second's, in percent, with its standard error."""
    rows = []
    config, horizons = plan.config, np.array(summary_horizons(plan.config.horizons))
    for month in plan.months:
        outcome = np.log(ahead(prices, month, config.horizons))
        paths = plan.chains(config.out, month)[model][:2]
        rows.append([crps(read_forecast([p], config), outcome)[0, horizons - 1] for p in paths])
    scores = 100 * np.array(rows) / np.nanmean(rows, axis=(0, 1))
    gaps = pd.DataFrame(scores[:, 0] - scores[:, 1], columns=horizons)
    return {h: f"{gap.mean():+.2f} ({gap.sem():.2f})" for h, gap in gaps.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the run's output folder")
    out = parser.parse_args().out
    plan, table = read_pickle(out / layout.WORK).plan, pd.read_csv(out / "tables/convergence.csv")
    forecasts = table[is_forecast_row(table)]
    shares = {"forecasts": converged_shares(forecasts), "everything": converged_shares(table)}
    print(f"Share with R-hat under {RHAT_LIMIT}:\n{pd.DataFrame(shares).round(3)}")
    prices = outcomes(plan.folder, plan.config.evaluation.last_outcome, plan.config.targets)
    gaps = {model: crps_gaps(plan, model, prices) for model in table["model"].unique()}
    print(f"Gap in mean CRPS, %:\n{pd.DataFrame(gaps).T.to_string()}")


if __name__ == "__main__":
    main()
