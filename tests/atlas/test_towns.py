from zoneinfo import available_timezones

import numpy as np
import pytest

from registry.atlas import towns
from registry.atlas.gazetteer import gazetteer
from scripts.build_people import checked, find_districts


def named(bounds, **options):
    return {town.name: town for town in towns.towns_in(bounds, **options)}


def test_towns_come_largest_first_with_their_countries():
    found = list(towns.towns_in((-117.5, 32.3, -116.7, 33), least_population=50_000))
    assert [town[:2] for town in found[:2]] == [("Tijuana", "MX"), ("San Diego", "XF")]
    populations = [town.population for town in found]
    assert populations == sorted(populations, reverse=True)
    assert populations[-1] >= 50_000


def test_districts_are_left_out_and_neighbours_are_not():
    new_york = named((-74.3, 40.4, -73.6, 41))
    assert {"New York City", "Jersey City"} <= new_york.keys()
    assert not {"Brooklyn", "Queens", "Manhattan"} & new_york.keys()
    assert {"Quezon City", "Manila"} <= named((120.8, 14.4, 121.3, 14.8)).keys()


def test_a_district_is_small_near_and_in_the_same_province():
    places = {
        "city": (0.0, 1_000_000, 1),
        "district": (0.06, 100_000, 1),
        "the city again": (0.01, 1_000_000, 1),
        "twin": (-0.06, 600_000, 1),
        "over the border": (0.02, 100_000, 2),
        "far": (0.2, 1_000, 1),
    }
    east, populations, provinces = map(np.array, zip(*places.values(), strict=True))
    longitudes = (179.99 + east + 180) % 360 - 180
    found = find_districts(np.zeros(len(places)), longitudes, populations, provinces)
    assert np.array(list(places))[found].tolist() == ["district", "the city again"]


def test_towns_on_both_sides_of_the_date_line():
    found = named((178, -22, 186, -16))
    assert found["Suva"].longitude == pytest.approx(178.4, abs=0.1)
    assert found["Nuku‘alofa"].longitude == pytest.approx(184.8, abs=0.1)
    assert found.keys() == named((-182, -22, -174, -16)).keys()


def test_the_open_sea_has_none():
    assert not towns.towns_in((-35, 25, -30, 30))


@pytest.mark.parametrize(
    ("given", "listed", "earlier", "expected"),
    [
        (7_000_000, 1_400_000, 0, 1_400_000),
        (2_200_000, 2_000_000, 1_000_000, 2_200_000),
        (600_000, 150_000, 400_000, 600_000),
        (3_000_000, 0, 0, 100_000),
        (2_000_000, 0, 2_000_000, 250_000),
        (90_000, 0, 0, 90_000),
    ],
)
def test_a_figure_stands_as_far_as_another_source_supports_it(given, listed, earlier, expected):
    assert checked(given, listed, earlier) == expected


@pytest.mark.parametrize(
    ("latitude", "longitude", "name", "direction", "zone"),
    [
        (42.33, 13.33, "L'Aquila", "west", "Europe/Rome"),
        (18.44, -72.57, "Port-au-Prince", "south-west", "America/Port-au-Prince"),
        (37.17, 37.03, "Gaziantep", "west", "Europe/Istanbul"),
        (-16.4, -179.9, "Labasa", "east", "Pacific/Fiji"),
    ],
)
def test_a_point_is_told_by_a_town_that_is_known(latitude, longitude, name, direction, zone):
    near = towns.nearest_town(latitude, longitude)
    assert (near.place.name, near.direction, near.place.time_zone) == (name, direction, zone)


def test_every_time_zone_is_known():
    assert set(gazetteer().time_zones.tolist()) <= available_timezones()


def test_towns_are_found_by_name_largest_first():
    assert [town.country for town in towns.find_towns(" SAN  jose")[:1]] == ["XF"]
    assert towns.find_towns("izmir")[0].name == "İzmir"
    assert towns.find_towns("port au prince")[0].country == "HT"
    assert towns.find_towns("Kathm") == towns.find_towns("") == []
