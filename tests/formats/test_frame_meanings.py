"""A DataFrame's zones, units and impossible counts are treated as those of a file."""

import pandas as pd
import pytest

from registry.errors import FileError

ROW = {"country": ["JP"], "mmi_8": 100_000}


@pytest.mark.parametrize(
    ("time", "year"),
    [
        ("1995-01-01 05:00", 1994),
        (pd.Timestamp("1995-01-01 05:00"), 1994),
        (pd.Timestamp("1995-01-01 05:00Z"), 1995),
    ],
)
def test_a_zone_settles_the_year(registry, time, year):
    found = registry.estimate_table(pd.DataFrame(ROW | {"time": time, "zone": "JST"}))
    assert found.equals(registry.estimate_table(pd.DataFrame(ROW), year=year))


def test_what_a_file_is_refused_for_a_frame_is_too(registry):
    for column, value in {"units": "thousands", "mmi_9": 2**31 - 1}.items():
        with pytest.raises(FileError, match=f"row 2, column {column}"):
            registry.estimate_table(pd.DataFrame(ROW | {column: value}))
