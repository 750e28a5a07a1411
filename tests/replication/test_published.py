"""The published numbers, as they were read from the papers, are consistent with each other."""

import numpy as np
import pytest

from oilcast.replication.published import read_published

PUBLISHED = read_published()
THESIS = PUBLISHED.query("paper == 'thesis'")
# The forecasts a month ahead that have an outcome by each month, from the vintage 1991-12 on.
ORIGINS = {"2012-09": 249, "2016-12": 300}
POOL_TABLES = {
    "Table 2.4": ("rac", "2012-09"),
    "Table 2.5": ("wti", "2012-09"),
    "Table 2.6": ("rac", "2016-12"),
    "Table 2.7": ("wti", "2016-12"),
    "Table 2.8": ("brent", "2016-12"),
}


def column(table, name, target):
    rows = THESIS.query("table == @table and column == @name and panel.str.startswith(@target)")
    return rows.set_index(["panel", "row"])["published"]


def test_no_cell_is_listed_twice():
    assert not PUBLISHED.duplicated(["paper", "table", "panel", "row", "column"]).any()


@pytest.mark.parametrize("table", POOL_TABLES)
def test_the_equal_weight_pool_is_the_same_wherever_it_is_repeated(table):
    target, end = POOL_TABLES[table]
    first = column(table, "bk_equal", target)
    for other, name in {"Table 2.9": "all revisions", "Table 2.10": "nowcast"}.items():
        repeated = column(other, f"{name}, to {end}", target)
        assert len(repeated) > len(first) / 2  # Cells that could not be read are left out.
        assert repeated.to_dict() == first[repeated.index].to_dict()


def test_success_ratios_are_multiples_of_one_over_the_number_of_forecasts():
    ratios = THESIS[THESIS["panel"].str.endswith("success_ratio")]
    checked = 0
    for cell in ratios.itertuples():
        if cell.table in POOL_TABLES:
            end, horizon = POOL_TABLES[cell.table][1], cell.row
        elif cell.table in ("Table 2.9", "Table 2.10"):
            end, horizon = cell.column[-7:], cell.row
        elif cell.table == "Table 3.2":
            end, horizon = "2016-12", cell.column
        else:
            continue
        count = ORIGINS[end] - int(horizon) + 1
        assert abs(np.round(cell.published * count) / count - cell.published) < 0.00051, cell
        checked += 1
    assert checked > len(ratios) / 2


def test_the_table_of_convergence_lists_only_models_that_have_chains():
    rows = set(THESIS.query("table == 'Table B.1'")["row"])
    assert "bvar" in rows and "var" not in rows
