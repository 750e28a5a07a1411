"""How well a finished run's two seeds agree: R-hat of the forecast draws, and mean CRPS for RAC."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.config.load import check_config
from oilcast.config.targets import summary_horizons
from oilcast.data.ex_post import outcomes
from oilcast.evaluate.backtest import values_after
from oilcast.evaluate.convergence import RHAT_LIMIT, is_forecast_row
from oilcast.evaluate.scoring_rules import crps
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.stages.draws import read_forecast
from oilcast.store.manifest import read_manifest


def converged_shares(convergence: pd.DataFrame) -> pd.Series:
    """Return the share of vintages whose worst R-hat is below the limit, by model and for `all`."""
    converged = convergence.groupby(["model", "vintage"])["rhat"].max() < RHAT_LIMIT
    share_by_model = converged.groupby("model").mean()
    return pd.Series({**share_by_model, "all": converged.mean()})


def crps_gaps(plan: Plan, model: str, prices: pd.DataFrame) -> dict[int, str]:
    """Return the first seed's mean CRPS less the second's, with its standard error, by horizon.

    The gap is for the first target, in percent of the two seeds' mean. `prices` are the outcomes.
    """
    config = plan.config
    horizons = np.array(summary_horizons(config.horizons))
    scores = []  # (vintage, seed, horizon)
    for month in plan.months:
        log_outcome = np.log(values_after(prices, month, config.horizons))
        files = plan.chains(config.out, month)[model][:2]
        forecasts = [read_forecast([file], config) for file in files]
        scores.append([crps(forecast, log_outcome)[0, horizons - 1] for forecast in forecasts])
    percentages = 100 * np.array(scores) / np.nanmean(scores, axis=(0, 1))
    gaps = pd.DataFrame(percentages[:, 0] - percentages[:, 1], columns=horizons)
    return {horizon: f"{gap.mean():+.2f} ({gap.sem():.2f})" for horizon, gap in gaps.items()}


def main() -> None:
    """Print the shares of converged fits, and the gaps in CRPS between seeds, of a finished run."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the run's output folder")
    out = parser.parse_args().out
    settings = read_manifest(out)["config"] | {"out": out, "plugins": []}
    plan = make_plan(check_config(settings, str(out)))
    convergence = pd.read_csv(out / "tables/convergence.csv")

    shares = {
        "forecasts": converged_shares(convergence[is_forecast_row(convergence)]),
        "everything": converged_shares(convergence),
    }
    print(f"Share with R-hat under {RHAT_LIMIT}:\n{pd.DataFrame(shares).round(3)}")

    prices = outcomes(
        plan.folder, last=plan.config.evaluation.last_outcome, targets=plan.config.targets
    )
    gaps = {model: crps_gaps(plan, model, prices) for model in convergence["model"].unique()}
    print(f"Gap in mean CRPS, %:\n{pd.DataFrame(gaps).T.to_string()}")


if __name__ == "__main__":
    main()
