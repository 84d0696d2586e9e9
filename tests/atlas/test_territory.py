import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from registry.atlas import borders, territory
from registry.atlas.outlines import outlines
from registry.atlas.territory import countries_on, country_at, km_from_country
from registry.domain.cells import Cells
from registry.domain.countries import countries
from registry.domain.us_regions import US_PARTS, us_region


def codes_on(cells, **options):
    codes, places = countries_on(cells, **options)
    return np.array(codes)[places]


@pytest.mark.parametrize(
    ("latitude", "longitude", "code"),
    [
        (27.7, 85.3, "NP"),
        (-29.5, 28.2, "LS"),  # a hole in South Africa
        (-22.6, 17.1, "NA"),
        (42.66, 21.16, "XK"),
        (44.95, 34.1, "UA"),
        (35.2, 33.6, "CY"),
        (14.65, -61.0, "MQ"),
        (34.05, -118.25, "XF"),
        (47.6, -122.2, "WU"),
        (35.1, -89.9, "EU"),
        (61.2, -149.7, "US"),
        (66.5, 179.9, "RU"),
        (66.5, -179.9, "RU"),
        (66.5, 180.1, "RU"),
        (-88, 179.9, "AQ"),
        (0, -30, None),
        (42, 51, None),  # the Caspian Sea
        (90, 0, None),
    ],
)
def test_the_country_of_a_point(latitude, longitude, code):
    assert country_at(latitude, longitude) == code


def test_a_point_at_sea_has_a_country_only_within_reach():
    assert [country_at(38.3, 142.4, reach) for reach in (0, 30, 100)] == [None, None, "JP"]


def test_every_country_is_drawn():
    wholes = countries().keys() - {*US_PARTS}
    assert {territory.codes()[n] for n in np.unique(territory.world().labels) if n > 0} == {
        *countries(),
        "XX",
    }
    assert outlines().keys() == wholes


@pytest.mark.parametrize(
    ("code", "bounds", "km2"),
    [("CH", (5, 45, 11, 48), 41_285), ("FJ", (176, -21, 183, -15), 18_274)],
)
def test_land_has_its_known_area(code, bounds, km2):
    cells = Cells.filling(bounds, 300, 300)
    land = codes_on(cells, offshore=False) == code
    assert land.sum(axis=1) @ cells.areas == pytest.approx(km2, rel=0.05)


def test_either_way_of_counting_longitude_gives_the_same_cells():
    east, west = (Cells(start, 70, 0.1, 0.1, 100, 200) for start in (175, -185))
    assert (codes_on(east) == codes_on(west)).all()
    assert set(codes_on(east).ravel()) == {"RU", "US", None}


def test_waters_go_to_the_nearest_coast_and_the_open_sea_to_nobody():
    otranto = codes_on(Cells(18.0, 40.3, 0.01, 0.01, 1, 160))[0]
    assert (otranto[:85] == "IT").all()
    assert (otranto[95:] == "AL").all()
    assert countries_on(Cells(-35, 30, 0.1, 0.1, 20, 20))[0] == (None,)


def test_a_coast_beyond_the_edge_of_the_cells_counts():
    assert countries_on(Cells(141.9, 38.5, 0.01, 0.01, 5, 5))[0] == ("JP", None)


def test_an_island_smaller_than_a_cell_is_kept():
    funafuti = Cells(179.0, -8.5, 0.25, 0.25, 1, 1)
    assert codes_on(funafuti, offshore=False).item() is None
    assert codes_on(funafuti).item() == "TV"


def test_cells_in_the_united_states_are_placed_as_epicentres_are():
    cells = Cells(236, 48, 0.5, 0.5, 28, 60)
    for (row, column), code in np.ndenumerate(codes_on(cells)):
        assert code in (None, us_region(cells.latitudes[row], cells.longitudes[column]))
    assert countries_on(cells)[0] == ("EU", "WU", "XF", None)


def test_lines_go_on_across_the_date_line_which_is_no_coast():
    lines = list(borders.lines_in((179, -17.5, 181, -16)))
    assert all(line.is_coast for line in lines)
    assert {bool(line.longitudes.mean() > 180) for line in lines} == {True, False}
    assert not any(((one[1:] == 180) & (one[:-1] == 180)).any() for _, one, _ in lines)
    assert max(np.abs(np.diff(line.longitudes)).max() for line in lines) < 1


@given(st.floats(-80, 90), st.floats(-360, 360), st.floats(0.001, 3))
def test_a_cell_is_in_the_country_of_its_centre_whatever_the_window(north, west, size):
    cells, world = Cells(west, north, size, size, 30, 40), territory.world()
    assert (world.on(cells) == world.at(cells.latitudes[:, None], cells.longitudes)).all()


def test_no_row_of_cells_loses_the_land_south_of_it():
    for north in np.linspace(31.4, 31.6, 200):
        assert codes_on(Cells(84, north + 0.5, 1, 1, 5, 1), offshore=False)[3, 0] in ("NP", "CN")


@pytest.mark.parametrize(
    ("code", "latitude", "longitude", "km"),
    [
        ("NP", 27.7, 85.3, 0),
        ("US", 34.05, -118.25, 0),
        ("US", 19.6, -155.5, 0),
        ("XF", 36.17, -115.14, 65),  # from Las Vegas
        ("JP", 38.3, 142.37, 68),
        ("FJ", -16.8, -179.99, 0),
        ("NZ", -37.7, -179.5, 170),  # from across 180°
    ],
)
def test_the_distance_from_a_country(code, latitude, longitude, km):
    assert km_from_country(code, latitude, longitude) == pytest.approx(km, rel=0.1)


def test_the_point_farthest_from_land_has_a_nearest_country():
    assert territory.nearest_country(-48.88, -123.39) in ("PN", "CL", "AQ")
