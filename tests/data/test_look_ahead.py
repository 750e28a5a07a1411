"""However releases are arranged, a vintage rests on nothing later than its label admits."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oilcast.config.run import RealTime
from oilcast.data.archive import Archive
from oilcast.data.catalogue import publication_lag
from oilcast.data.folder import DataFolder
from oilcast.data.series_releases import Timing
from tests.synthetic import monthly_table, write_folder

TABLE = monthly_table("2002-01")[["wti", "rac", "cpi", "rea", "production"]]
months = st.integers(0, 9).map(lambda n: pd.Period("2008-03") + n)
names = st.lists(st.sampled_from(list(TABLE)), min_size=1, unique=True)
# A release's series, how many months it reprints, and whether `fetch` saved it.
releases = st.dictionaries(
    months, st.tuples(names, st.sampled_from([2, 30, 99]), st.booleans()), max_size=4
)


def assembled(main, folders, columns, vintage, disturb):
    """`disturb(values, name)` changes whatever was printed after the vintage."""

    def printed(month, series, length=99, is_late=False):
        table = {}
        for name in series:
            values = TABLE[name][: month - publication_lag(name, month) + int(is_late)][-length:]
            values = values * (1 + month.month / 2000 * (name != "wti"))  # revisions
            table[name] = disturb(values, name) if month + int(is_late) > vintage else values
        return pd.DataFrame(table).rename_axis("month")

    with tempfile.TemporaryDirectory() as temporary:
        root = write_folder(Path(temporary), printed(main, TABLE))
        for month, (series, length, fetched) in folders.items():
            folder = write_folder(
                root / f"releases/{month}", printed(month, series, length, fetched)
            )
            if fetched:
                (folder / "monthly.csv").rename(folder / "prices.csv")
        if columns:
            (root / "vintages").mkdir()
            table = pd.DataFrame({month: printed(month, ["cpi"])["cpi"] for month in columns})
            table.to_csv(root / "vintages/cpi.csv")
        return Archive(DataFolder(root), RealTime()).assemble(vintage)


@pytest.mark.slow
@settings(max_examples=40)
@given(months, releases, st.sets(months, max_size=2), months)
def test_any_arrangement_of_releases(main, folders, columns, vintage):
    def unpublished(values, name):
        return values.where(values.index <= vintage - publication_lag(name, vintage), values * 1.01)

    def everything(values, name):
        return values if name == "wti" else values * (1.004 + values.index.month / 5000)

    clean, future, revised = (
        assembled(main, folders, columns, vintage, disturb)
        for disturb in (lambda values, _: values, unpublished, everything)
    )
    pd.testing.assert_frame_equal(clean.vintage.to_frame(), future.vintage.to_frame(), rtol=1e-12)
    for name, history in clean.sources.items():
        kept = {Timing.REAL_TIME: len(history.values), Timing.PARTLY_REAL_TIME: 2}.get(
            history.timing
        )
        if kept:
            np.testing.assert_array_equal(
                history.values[-kept:], revised.sources[name].values[-kept:]
            )


def test_a_short_release_takes_older_months_from_an_earlier_one_or_says_otherwise(tmp_path):
    table, month = monthly_table(), pd.Period("2006-06")
    write_folder(
        tmp_path, table.assign(rac=table["rac"].where(table.index > "2000-12", 1.2 * table["rac"]))
    )
    write_folder(tmp_path / "releases/2006-06", table["2003-07":"2006-06"])
    alone = DataFolder(tmp_path).published("rac", month)
    assert (alone.values[0], alone.timing) == (1.2 * table["rac"].iloc[0], Timing.PARTLY_REAL_TIME)
    write_folder(tmp_path / "releases/2005-12", table[:"2005-12"])
    after = DataFolder(tmp_path).published("rac", month)
    assert (list(after.values), after.timing) == (list(table["rac"][:month]), Timing.REAL_TIME)
