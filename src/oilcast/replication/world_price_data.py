"""Build the data on which the paper on breaks is replicated, from three publishers' files.

    python -m oilcast.replication.world_price_data CMO-Historical-Data-Monthly.xlsx \\
        CPIAUCSL.csv INDPRO.csv

The paper does not name its oil price. The World Bank's average of three crudes has the large shocks
that it lists, and starts in 1960, whereas the bundled data start in 1973.
"""

import argparse
from pathlib import Path

import pandas as pd

from oilcast.common.files import write_text

FOLDER = Path(__file__).with_name("world_price")
_TITLE_ROWS = 4  # above the names of the World Bank's commodities


def _world_bank_average(workbook: Path) -> pd.Series:
    """The World Bank's average crude price by month, in dollars a barrel."""
    sheet = pd.read_excel(
        workbook, "Monthly Prices", header=_TITLE_ROWS, index_col=0, engine="calamine"
    )
    months = pd.to_datetime(sheet.index, format="%YM%m", errors="coerce")  # Units have no date.
    prices = sheet["Crude oil, average"].set_axis(months)[months.notna()]
    return prices.astype(float).to_period("M")


def _fred_series(file: Path) -> pd.Series:
    return pd.read_csv(file, index_col=0, parse_dates=True).iloc[:, 0].to_period("M")


def main() -> None:
    """Write the months that all three series have to the replication's own data folder."""
    parser = argparse.ArgumentParser(description="Build the data of the paper on breaks.")
    for name in ("world_bank", "cpi", "industrial_production"):
        parser.add_argument(name, type=Path)
    files = parser.parse_args()
    columns = {
        "world_oil": _world_bank_average(files.world_bank),
        "cpi": _fred_series(files.cpi),
        "us_ip": _fred_series(files.industrial_production),
    }
    table = pd.DataFrame(columns).dropna().rename_axis("month")
    write_text(FOLDER / "monthly.csv", table.to_csv(float_format="%.10g", lineterminator="\n"))


if __name__ == "__main__":
    main()
