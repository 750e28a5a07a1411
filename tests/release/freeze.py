"""Make a small project with the oilcast that is installed, and pack it as a fixture.

Run it once for each release, with that release installed:

    python -m tests.release.freeze RELEASE EMPTY_FOLDER

The folder's path enters the manifest. The archive also holds `read.json`, which says what that
release read from its own results.
"""

import json
import os
import sys
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import oilcast
from tests.commands import oilcast as command
from tests.commands import succeeded
from tests.synthetic import monthly_table, write_folder

SHORT_FITS = [
    "seeds=[1]",
    "pools.lags=[1]",
    "sampler={burn_in: 5, draws: 16}",
    "structural={lags: 1, draws: 16, restarts: 2, chains: 1, rotations: 1000, dynamic_signs: []}",
    "likelihood={max_steps: 30, threshold: 0.1}",
]


@dataclass(frozen=True)
class FrozenProject:
    archive: str
    write_data: Callable[[Path], object]
    settings: list[str]
    fit_count: int
    models: tuple[str, ...]  # those whose stored fits are compared with the stored forecasts

    @property
    def path(self):
        return Path(__file__).with_name(self.archive)

    @property
    def options(self):
        """The command line's flags for the run that made it."""
        return [word for setting in [*self.settings, *SHORT_FITS] for word in ("--set", setting)]


def write_invented_market(folder):
    write_folder(folder, monthly_table())


def write_invented_crude(folder):
    """A price of the user's own: the bundled Brent at a noisy discount."""
    brent = oilcast.take_vintage(oilcast.load_data(), "2008-12").to_frame()["brent"]["1995-01":]
    discount = np.random.default_rng(0).normal(0.04, 0.01, len(brent))
    pd.DataFrame({"dubai": brent * (1 - discount)}).round(2).to_csv(folder / "dubai.csv")


RELEASES = {
    "1c8b252": FrozenProject(
        archive="format-1.tar.xz",
        write_data=write_invented_market,
        settings=[
            "vintages=2006-10:2006-12",
            "models=[outlook, no_change, month_end, var-2, sv-1, lag_pool]",
            "studies=[structural, breaks]",
        ],
        fit_count=20,
        models=("outlook", "month_end", "var-2", "sv-1"),
    ),
    "045433e": FrozenProject(
        archive="format-1-045433e.tar.xz",
        write_data=write_invented_crude,
        settings=[
            "vintages=2006-10:2006-12",
            "public_record=true",
            "series={dubai: {unit: $/bbl, lag: 1, follows: brent}}",
            "targets=[wti, dubai]",
            "models=[outlook, no_change, month_end, var-2, robust_var-1]",
            "studies=[]",
            "sampler.converge=false",
        ],
        fit_count=17,
        models=("outlook", "month_end", "var-2", "robust_var-1"),
    ),
}


def contents(results):
    """Each array's and table's size, and the sum of its numbers."""
    arrays = {
        str(name): [int(values.count()), float(values.sum())]
        for name, values in results.forecasts.data_vars.items()
    }
    tables = {
        name: [*table.shape, float(table.select_dtypes("number").sum().sum())]
        for name, table in results.tables.items()
    }
    return arrays | {f"{name}.csv": summary for name, summary in tables.items()}


def main(release, project):
    frozen = RELEASES[release]
    archive = frozen.path.absolute()
    succeeded(command("init", project))
    frozen.write_data(project / "data")
    succeeded(command("run", *frozen.options, cwd=project))
    os.chdir(project)
    read = {
        "contents": contents(oilcast.open_results()),
        "figures": sorted(path.stem for path in Path("results/figures").iterdir()),
    }
    Path("read.json").write_text(json.dumps(read, indent=1))
    # Logs name the machine, and the page and its exports are remade by every run.
    left_out = {"logs", ".snakemake", "figures", "latex", "report.html", "tables.xlsx"}
    with tarfile.open(archive, "w:xz") as packed:
        packed.add(".", filter=lambda item: None if left_out & set(item.name.split("/")) else item)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).absolute())
