"""How far adding 2020 to the sample moves the median elasticities, by volatility and by seed."""

import numpy as np
import pandas as pd

from benchmarks.common import arguments
from oilcast.config.load import configured
from oilcast.data.archive import open_folder
from oilcast.data.ex_post import fixed_sample
from oilcast.models.compute import compute
from oilcast.structural.chains import draws_by_seed
from oilcast.structural.task import StructuralChain, structural_chains

SAMPLES = ("1973-02:2019-12", "1973-02:2020-12")


def main() -> None:
    """Fit the default structural VAR with each kind of volatility to both samples."""
    folder = open_folder(arguments(__doc__).data)
    rows = []
    for volatility in ("constant", "common"):
        config = configured({"structural": {"volatility": volatility, "rotations": 0}})
        for span in SAMPLES:
            sample = fixed_sample(folder, StructuralChain.needs, span)
            chains = {
                seed: [compute(task, sample, seed) for task in structural_chains(config)]
                for seed in config.seeds
            }
            for name in ("use", "production"):
                for seed, draws in draws_by_seed(chains, f"posterior/{name}").items():
                    rows.append((volatility, span, name, seed, np.median(draws)))
    table = pd.DataFrame(rows, columns=["volatility", "sample", "elasticity", "seed", "median"])
    by_seed = table.pivot(index=["volatility", "sample"], columns=["elasticity", "seed"])
    print(by_seed.round(3).to_string())


if __name__ == "__main__":
    main()
