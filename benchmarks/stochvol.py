"""`sv` beside R's stochvol. Needs `Rscript` with that package: conda-forge's r-stochvol."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.common import arguments, market_values, warm_chain
from oilcast.common.arrays import Matrix
from oilcast.kernels.tvp.state import CONSTANT_LASSO, Data, used_columns
from oilcast.models.var_chain import Chain


def _run_stochvol(data: Data, sweeps: int) -> tuple[Matrix, float]:
    """Run the R script beside this file, and return its draws (draw, quantity) and its seconds."""
    design = data.rows[:, : data.shared_columns + data.series]
    script = Path(__file__).with_suffix(".R")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/rows.csv", design, delimiter=",")
        command = ["Rscript", script, folder, str(data.series), str(sweeps)]
        seconds = float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return np.loadtxt(f"{folder}/draws.csv", delimiter=","), seconds


def _run_oilcast(chain: Chain, sweeps: int) -> tuple[Matrix, float]:
    """Run an `sv` chain, and return its draws (draw, quantity) and its processor seconds."""
    started = time.process_time()
    draws = chain.run(sweeps)
    seconds = time.process_time() - started
    quantities = [
        draws.constant[:, used_columns(chain.data)],
        draws.last_log_volatility,
        draws.volatility_root.diagonal(axis1=1, axis2=2),
        draws.shrinkage[:, CONSTANT_LASSO],
    ]
    return np.column_stack(quantities), seconds


def main() -> None:
    """Print the effective draws a second of oilcast and of stochvol, and their ratio."""
    options = arguments(__doc__, sweeps=20_000, lags=12)
    if not shutil.which("Rscript"):
        raise SystemExit(__doc__)
    chain = warm_chain(f"sv-{options.lags}", market_values(options))
    runs = {
        "oilcast": _run_oilcast(chain, options.sweeps),
        "stochvol": _run_stochvol(chain.data, options.sweeps),
    }
    slowest = {}
    for name, (draws, seconds) in runs.items():
        effective = array_stats.ess(draws.T[:, None], method="bulk")
        slowest[name] = effective.min() / seconds
        print(
            f"{name}: {seconds / options.sweeps * 1e3:.2f} ms a sweep; effective draws a second: "
            f"{np.median(effective) / seconds:.0f} at the median, {slowest[name]:.1f} at worst"
        )
    print(f"ratio on the slowest quantity: {slowest['oilcast'] / slowest['stochvol']:.1f}")


if __name__ == "__main__":
    main()
