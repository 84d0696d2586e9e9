import numpy as np
import pytest

from registry.atlas import geonames
from registry.atlas.people import people_on
from registry.atlas.territory import countries_on
from registry.domain.cells import Cells


def lattice(bounds, size):
    west, south, east, north = bounds
    return Cells.filling(bounds, round((north - south) / size), round((east - west) / size))


@pytest.mark.parametrize(
    ("code", "bounds"),
    [
        ("NP", (79, 26, 89, 31)),  # most people in no town
        ("PG", (140, -12, 160, 0)),
        ("NZ", (166, -48, 184, -34)),  # more in towns than in the country
        ("FJ", (176, -21, 183, -12)),
        ("MV", (72, -1, 74, 7.5)),  # next to no land
        ("XK", (19, 41, 23, 44)),
    ],
)
def test_a_country_holds_its_national_total(code, bounds):
    cells = lattice(bounds, 0.025)
    codes, places = countries_on(cells)
    total = people_on(cells)[places == codes.index(code)].sum()
    assert total == pytest.approx(geonames.national_totals()[code], rel=0.03)


@pytest.mark.parametrize("size", [0.001, 0.01, 0.1, 1])
def test_the_sum_does_not_depend_on_the_cells(size):
    haiti = (-73, 18, -72, 19)
    expected = people_on(lattice(haiti, 1 / 120)).sum()
    assert people_on(lattice(haiti, size)).sum() == pytest.approx(expected, rel=0.03)


def test_an_edge_through_a_city_moves_nobody():
    whole = people_on(Cells(28, 42, 0.01, 0.01, 200, 200))
    corner = people_on(Cells(29, 41, 0.01, 0.01, 100, 100))
    assert corner == pytest.approx(whole[100:, 100:])


def test_a_city_has_a_plausible_density_and_keeps_to_the_land():
    cells = lattice((-77.6, -12.6, -76.6, -11.6), 1 / 120)
    lima = people_on(cells)
    codes, places = countries_on(cells, offshore=False)
    assert 3_000 < (lima / cells.areas[:, None]).max() < 30_000
    assert lima[places == codes.index(None)].sum() < 0.01 * lima.sum()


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
