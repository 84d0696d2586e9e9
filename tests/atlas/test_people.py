import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from registry.atlas.people import people_on
from registry.atlas.territory import countries_on
from registry.domain.cells import Cells


def lattice(bounds, size):
    west, south, east, north = bounds
    return Cells.filling(bounds, round((north - south) / size), round((east - west) / size))


@pytest.mark.parametrize(
    ("code", "bounds", "national_total"),
    [
        ("NP", (79, 26, 89, 31), 28.1e6),  # most people in no town
        ("PG", (140, -12, 160, 0), 8.61e6),
        ("NZ", (166, -48, 184, -34), 4.89e6),  # more in towns than in the country
        ("FJ", (176, -21, 183, -12), 883e3),
        ("MV", (72, -1, 74, 7.5), 516e3),  # next to no land
        ("XK", (19, 41, 23, 44), 1.85e6),
    ],
)
def test_a_country_holds_its_national_total(code, bounds, national_total):
    cells = lattice(bounds, 0.025)
    codes, places = countries_on(cells)
    total = people_on(cells)[places == codes.index(code)].sum()
    assert total == pytest.approx(national_total, rel=0.03)


@pytest.mark.parametrize("size", [0.001, 0.01, 0.1, 1])
def test_the_sum_does_not_depend_on_the_cells(size):
    haiti = (-73, 18, -72, 19)
    expected = people_on(lattice(haiti, 1 / 60)).sum()
    assert people_on(lattice(haiti, size)).sum() == pytest.approx(expected)


@settings(max_examples=20)
@given(st.tuples(*[st.floats(0, 2)] * 4), st.floats(0.008, 0.04))
def test_a_countrys_people_depend_on_neither_the_window_nor_the_cells(margins, size):
    def in_nepal(cells):
        codes, places = countries_on(cells)
        return people_on(cells)[places == codes.index("NP")].sum()

    nepal = np.array([79.9, 26.2, 88.4, 30.6])
    window = nepal + np.multiply(margins, (-1, -1, 1, 1))
    expected = in_nepal(lattice(nepal, 1 / 60))
    assert in_nepal(lattice(window, size)) == pytest.approx(expected, rel=0.02)


def test_a_town_does_not_hold_the_people_of_its_province():
    about_wuzhong = people_on(Cells(105.75, 38.25, 0.25, 0.25, 3, 3)).sum()
    assert 0.8e6 < about_wuzhong < 2e6


def test_an_edge_through_a_city_moves_nobody():
    whole = people_on(Cells(28, 42, 0.01, 0.01, 200, 200))
    corner = people_on(Cells(29, 41, 0.01, 0.01, 100, 100))
    assert corner == pytest.approx(whole[100:, 100:])


def test_a_city_has_a_plausible_density_and_keeps_to_the_land():
    cells = lattice((-77.6, -12.6, -76.6, -11.6), 1 / 120)
    lima = people_on(cells)
    codes, places = countries_on(cells, offshore=False)
    assert 3_000 < (lima / cells.areas[:, None]).max() < 30_000
    assert lima[places == codes.index(None)].sum() < 0.03 * lima.sum()


def test_a_crowded_plain_does_not_spill_over_the_border():
    tibet, bihar = (people_on(Cells(84, north, 0.05, 0.05, 20, 60)).sum() for north in (30, 26.5))
    assert tibet < 0.01 * bihar


def test_either_way_of_counting_longitude_gives_the_same_people():
    east, west = (people_on(Cells(start, -15, 0.02, 0.02, 200, 300)) for start in (177, -183))
    assert east == pytest.approx(west)
    assert east[:, 150:].sum() > 1_000


@pytest.mark.parametrize("bounds", [(-35, 25, -30, 30), (-180, 88, 180, 90), (0, -90, 20, -85)])
def test_nobody_lives_on_the_open_sea_or_at_the_poles(bounds):
    assert np.array_equal(np.unique(people_on(Cells.filling(bounds, 20, 20))), [0])


def test_a_map_all_round_the_world_keeps_the_towns_beside_its_seam():
    # A raster that crosses 180° is often saved so. Labasa lies just west of that meridian.
    around = people_on(lattice((-180, -17, 180, -16), 0.05))
    across = people_on(lattice((178, -17, 182, -16), 0.05))
    assert np.hstack([around[:, -40:], around[:, :40]]) == pytest.approx(across)
