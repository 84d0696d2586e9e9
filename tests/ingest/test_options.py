"""No option of `load` or `catalog` is dropped without a word."""

import pytest

from registry import FileError
from tests.support import SAMPLES


@pytest.mark.parametrize(
    ("sample", "option"),
    [
        ("curator.csv", "--country IT"),
        ("curator.csv", "--event-id other"),
        ("curator.csv", "--time 2001-02-03T04:05"),
        ("curator.csv", "--population-year 2020"),
        ("curator.csv", "--raster-values mmi"),
        ("gdp.csv", "--replace"),
        ("pager-total.xml", "--decimal comma"),
        ("pager-total.xml", "--date-order dmy"),
    ],
)
def test_an_option_that_has_no_effect_is_named(lossreg, sample, option):
    flag = option.split()[0]
    assert f"{flag} is not used" in lossreg(f"load --dry-run {option}", SAMPLES / sample).stderr
    assert "is not used" not in lossreg("load --dry-run", SAMPLES / sample).stderr


def test_options_that_contradict_each_other(lossreg):
    assert "both b and c" in lossreg("load example --match a=b --match a=c", status=2).stderr
    assert "--format csv has no effect" in lossreg("catalog export a.xlsx --format csv").stderr


@pytest.mark.parametrize("table", ["event_id,time,country,deaths\na,,,7", "event_id,deaths\na,7"])
def test_a_correction_needs_only_an_id_and_its_figure(load, in_use, table):
    with pytest.raises(FileError, match="a is not in the catalog; a new event needs a time"):
        load(table)
    load("event_id,time,country,mmi_7,deaths\na,2001-01-01T10:00,IT,1000,3")
    assert [(d.figure, d.old, d.new) for d in load(table).differences] == [("shaking_deaths", 3, 7)]
    assert in_use("a", "deaths") == 7
