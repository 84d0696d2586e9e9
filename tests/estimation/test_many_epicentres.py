"""Tables of epicentres."""

import re

import pandas as pd
import pytest

from registry import FileError, Registry
from tests.support import SAMPLES, write

QUAKES = """
    id,time,latitude,longitude,depth,mag
    after,2010-01-20T11:03:00Z,18.42,-72.8,10,5.9
    haiti,2010-01-12T21:53:10Z,18.44,-72.57,13,7.0
    ridge,2013-01-05T04:00:44Z,-13.144,66.797,12,5.2
    fiji,2014-06-01T10:00:00Z,-16.6,179.95,,6.4
    deep,1977-03-04T19:21:54Z,45.77,26.76,94,6.5
"""


@pytest.fixture
def quakes(tmp_path):
    return write(tmp_path / "quakes.csv", QUAKES)


def test_one_row_for_each_earthquake_and_blasts_are_counted(lossreg):
    rows = lossreg.csv("estimate", SAMPLES / "comcat.csv")
    assert [(row["event_id"], row["tsunami"].lower()) for row in rows] == [
        ("xx1", "false"),
        ("xx4", "true"),
    ]
    said = lossreg("estimate", SAMPLES / "comcat.csv").stderr
    for blast in ("nuclear explosion", "quarry blast"):
        assert f"skipped 1 row: not an earthquake: {blast}" in said


def test_a_batch_agrees_with_single_estimates(registry, quakes):
    for found in registry.estimate(quakes):
        (single,) = registry.estimate(
            epicentre=(found.latitude, found.longitude),
            magnitude=found.magnitude,
            depth=found.depth,
            time=found.time,
            aftershock=found.outlook.aftershock,
        )
        for name in ("exposure", "headline", "tsunami", "warnings"):
            assert getattr(found, name) == getattr(single, name)
        for ours, its in zip(found.losses, single.losses, strict=True):
            assert (ours.median, ours.p90) == pytest.approx((its.median, its.p90))
        assert found.outlook.chances == pytest.approx(single.outlook.chances)


def test_an_earlier_earthquake_of_the_table_is_a_main_shock(registry, quakes):
    found = {one.event_id: one.outlook.aftershock_of for one in registry.estimate(quakes)}
    assert found == {"after": "haiti", "haiti": None, "ridge": None, "fiji": None, "deep": None}
    assert list(found) == ["after", "haiti", "ridge", "fiji", "deep"]


def test_progress_is_told(url, quakes):
    told = []
    Registry.connect(url, progress=lambda *step: told.append(step)).estimate(quakes)
    assert [step[1:] for step in told if "shaking" in step[0]] == [(n, 5) for n in range(6)]


def test_rows_with_no_id_are_numbered_and_take_a_given_time(lossreg):
    write("t.csv", "lat,lon,mag\n42.35,13.38,6.3\n39.6,118.2,6.0")
    found = lossreg.json("estimate t.csv --time 1976-07-28T03:42")
    assert [(one["event_id"], one["time"][:4]) for one in found] == [
        ("row-2", "1976"),
        ("row-3", "1976"),
    ]


def test_two_dataframes_keep_their_own_provinces(registry):
    places = [(42.35, 13.38), (18.44, -72.57)]
    frames = [pd.DataFrame([(*at, 6.3)], columns=["lat", "lon", "mag"]) for at in places]
    assert [one.provinces[0].name for one in registry.estimate(*frames)] == ["Abruzzo", "Ouest"]


def test_estimate_table_says_what_to_call(registry, quakes):
    with pytest.raises(FileError, match="give the DataFrame to `estimate`"):
        registry.estimate_table(pd.read_csv(quakes))
    assert registry.estimate(pd.read_csv(quakes)) == registry.estimate(quakes)


def test_too_many_pages_are_refused_before_the_work(lossreg):
    write("t.csv", "\n".join(["lat,lon,mag", *(f"40,{n / 10},6" for n in range(201))]))
    said = lossreg("estimate t.csv --html a.html", status=1).stderr
    assert "at most 200 events" in said
    assert "Modelling" not in said


def test_the_overview_names_the_worst_and_keeps_its_notes_short(lossreg, quakes):
    table, _, below = lossreg("estimate", quakes).stdout.partition("\n\n")
    assert re.search(r"^after +2010-01-20 +5\.9 .* \w+, aftershock ", table, re.MULTILINE)
    assert re.search(r"^haiti .* red, tsunami\? ", table, re.MULTILINE)
    assert re.search(r"^Red: .*haiti", below, re.MULTILINE)
    assert "deep: Warning: At 94 km the earthquake is deep" in below
    assert len(below.splitlines()) <= 17
    assert below.endswith("more notes; --format csv lists them all.\n")
