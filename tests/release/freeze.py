"""Make a small project with the oilcast that is installed, and pack it as a fixture.

Run it once for each format version, with the release that introduced it:

    python -m tests.release.freeze EMPTY_FOLDER tests/release/format-1.tar.xz

The folder's path enters the manifest. Beside the project goes what that release read from it.
"""

import json
import os
import sys
import tarfile
from pathlib import Path

import oilcast
from tests.commands import oilcast as command
from tests.commands import succeeded
from tests.synthetic import monthly_table, write_folder

SETTINGS = [
    "vintages=2006-10:2006-12",
    "models=[outlook, no_change, month_end, var-2, sv-1, lag_pool]",
    "studies=[structural, breaks]",
    "seeds=[1]",
    "pools.lags=[1]",
    "sampler={burn_in: 5, draws: 16}",
    "structural={lags: 1, draws: 16, restarts: 2, chains: 1, rotations: 1000, dynamic_signs: []}",
    "likelihood={max_steps: 30, threshold: 0.1}",
]
OPTIONS = [word for setting in SETTINGS for word in ("--set", setting)]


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


def main(project, archive):
    succeeded(command("init", project))
    write_folder(project / "data", monthly_table())
    succeeded(command("run", *OPTIONS, cwd=project))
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
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
