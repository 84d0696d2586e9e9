import csv

import pytest

from registry.shaking.tsunami import tsunami_possible


@pytest.mark.parametrize(
    ("latitude", "longitude", "magnitude", "depth", "possible"),
    [
        pytest.param(-0.256, 119.846, 7.5, 20, True, id="Palu, on land"),
        pytest.param(38.297, 142.373, 9.1, None, True, id="Tohoku, with no depth"),
        pytest.param(-16.8, 179.999, 7.2, 10, True, id="west of the date line"),
        pytest.param(-16.8, -179.999, 7.2, 10, True, id="east of it"),
        pytest.param(31.0, 103.32, 7.9, 19, False, id="Wenchuan, inland"),
        pytest.param(28.23, 84.73, 7.8, 8, False, id="Gorkha, inland"),
        pytest.param(54.89, 153.22, 8.3, 598, False, id="Okhotsk, deep"),
        pytest.param(38.297, 142.373, 6.5, 20, False, id="too small"),
    ],
)
def test_a_large_shallow_earthquake_by_the_sea(latitude, longitude, magnitude, depth, possible):
    assert tsunami_possible(latitude, longitude, magnitude, depth) is possible


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def flagged(row, magnitude, depth):
    return tsunami_possible(
        *(float(row[key]) for key in ("latitude", "longitude", magnitude, depth))
    )


def test_every_deadly_tsunami_since_1973_is_flagged(shared_data):
    deadly = [
        row
        for row in rows(shared_data / "noaa/api-items-2026-05.csv")
        if int(row["year"]) >= 1973
        and row["tsunamiEventId"]
        and float(row["deathsTotal"] or 0) - float(row["deaths"] or 0) >= 100
    ]
    assert len(deadly) == 16
    assert all(flagged(row, "eqMagnitude", "eqDepth") for row in deadly)


@pytest.mark.parametrize(("name", "years"), [("m5.5-1973-2012.csv", 40), ("m5-2013-2015.csv", 3)])
def test_few_earthquakes_a_year_are_flagged(shared_data, name, years):
    count = sum(flagged(row, "mag", "depth") for row in rows(shared_data / "comcat" / name))
    assert 5 < count / years <= 15
