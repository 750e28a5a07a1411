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
from oilcast.kernels.tvp.state import Data, used_columns
from oilcast.models.var_chain import Chain


def _theirs(data: Data, sweeps: int) -> tuple[Matrix, float]:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/rows.csv", data.rows[:, : data.shared + data.series], delimiter=",")
        line = ["Rscript", Path(__file__).with_suffix(".R"), folder, str(data.series), str(sweeps)]
        seconds = float(subprocess.run(line, check=True, stdout=subprocess.PIPE).stdout)
        return np.loadtxt(f"{folder}/draws.csv", delimiter=","), seconds


def _ours(chain: Chain, sweeps: int) -> tuple[Matrix, float]:
    started = time.process_time()
    run = chain.run(sweeps)
    seconds = time.process_time() - started
    steps = run.volatility_root.diagonal(axis1=1, axis2=2)
    constants = run.constant[:, used_columns(chain.data)]
    return np.hstack([constants, run.last_log_volatility, steps, run.shrinkage[:, 1:]]), seconds


def main() -> None:
    options = arguments(__doc__, sweeps=20_000, lags=12)
    if not shutil.which("Rscript"):
        raise SystemExit(__doc__)
    chain, slowest = warm_chain(f"sv-{options.lags}", market_values(options)), []
    runs = {
        "oilcast": _ours(chain, options.sweeps),
        "stochvol": _theirs(chain.data, options.sweeps),
    }
    for name, (draws, seconds) in runs.items():
        effective = array_stats.ess(draws.T[:, None], method="bulk")
        slowest.append(effective.min() / seconds)
        print(
            f"{name}: {seconds / options.sweeps * 1e3:.2f} ms a sweep; effective draws a second: "
            f"{np.median(effective) / seconds:.0f} at the median, {slowest[-1]:.1f} at worst"
        )
    print(f"ratio on the slowest quantity: {slowest[0] / slowest[1]:.1f}")


if __name__ == "__main__":
    main()
