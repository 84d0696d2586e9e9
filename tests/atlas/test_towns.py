import json

import numpy as np
import pytest

from registry.atlas import geonames, towns
from registry.atlas.gazetteer import find_districts
from registry.errors import RegistryError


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


def test_without_the_package_the_refusal_names_the_extra(monkeypatch):
    monkeypatch.setattr(geonames, "_PACKAGE", "not_installed")
    assert not towns.available()
    with pytest.raises(RegistryError, match=r"loss-registry\[grids\]"):
        geonames.version()


@pytest.mark.parametrize("indent", [None, 2])
def test_places_are_read_whole_wherever_a_read_ends(tmp_path, monkeypatch, indent):
    content = {str(number): {"name": f'Ōme "{number}": {{}},'} for number in range(20)}
    path = tmp_path / "places.json"
    path.write_text(json.dumps(content, indent=indent))
    monkeypatch.setattr(geonames, "_file", lambda name: path)
    monkeypatch.setattr(geonames, "_CHARACTERS_AT_ONCE", 7)
    assert list(geonames.places()) == list(content.values())
    path.write_text(path.read_text()[:-9])
    with pytest.raises(RegistryError, match="damaged"):
        list(geonames.places())
