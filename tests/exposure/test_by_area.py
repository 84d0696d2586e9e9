import numpy as np
import pytest
import rasterio.features

from registry.atlas.divisions import divisions_in
from registry.domain.areas import Area, Areas
from registry.domain.cells import Cells
from registry.domain.countries import countries
from registry.domain.us_regions import US_PARTS
from registry.exposure.area_cells import NOWHERE, AreaCells
from registry.exposure.by_area import by_area
from tests.boundaries import areas_of, box, feature
from tests.exposure.overlays import uniform

INLAND = (10, 48, 11, 49)


def people(found, country):
    return {area and area.name: counts.sum() for area, counts in found.people[country].items()}


def test_every_peopled_country_has_divisions_that_can_be_told_apart():
    world = divisions_in((-180, -90, 180, 90))
    peopled = {code for code, country in countries().items() if country.population}
    assert peopled - {one.country for one in world} == {*US_PARTS}
    assert len({one.code for one in world}) == len(world)
    assert sum(one.country == "IT" for one in world) == 20


def test_cells_lie_where_gdal_puts_them():
    cells = Cells.filling((26, 36, 32, 41), 300, 360)
    areas = divisions_in(cells.bounds)
    shapes = [
        ({"type": "Polygon", "coordinates": [ring.tolist() for ring in polygon]}, place)
        for place, area in enumerate(areas)
        for polygon in area.polygons
    ]
    transform = rasterio.Affine(cells.width, 0, cells.west, 0, -cells.height, cells.north)
    expected = rasterio.features.rasterize(shapes, cells.shape, NOWHERE, transform=transform)
    laid = AreaCells.of(areas, cells)
    assert (laid.places != expected).mean() < 0.005
    assert not laid.overlapping


def test_a_cell_at_sea_goes_to_the_nearest_division_of_its_own_country():
    strait = (9.1, 41.29, 9.2, 41.32)
    assert people(by_area(uniform(strait, "FR")), "FR") == {"Corse": 10_000}
    assert people(by_area(uniform(strait, "IT")), "IT") == {"Sardegna": 10_000}


def test_people_far_inside_another_country_are_in_no_province():
    assert people(by_area(uniform((12.4, 48, 12.5, 48.1), "AT")), "AT") == {None: 10_000}


def test_a_part_of_the_united_states_has_its_states():
    found = people(by_area(uniform((-110, 38, -108, 39), "WU")), "WU")
    assert found == pytest.approx({"Utah": 4750, "Colorado": 5250}, rel=0.03)


def test_holes_overlaps_and_people_outside():
    areas = areas_of(
        feature(box(10.3, 48.3, 10.4, 48.4), name="Town"),
        feature(box(10, 48, 10.5, 49), box(10.1, 48.1, 10.2, 48.2), name="West"),
        feature(box(10.701, 48.701, 10.702, 48.702), name="Farm"),
        feature(box(20, 48, 21, 49), name="Far"),
    )
    found = by_area(uniform(INLAND, "DE"), areas)
    assert people(found, "DE") == {"Town": 100, "West": 4800, None: 5100}
    _, overlap, small, outside = found.notes
    assert "overlap (Town, West)" in overlap
    assert small.endswith("surroundings: Farm.")
    assert "5,100 are outside the areas of a.geojson, in Bavaria (DE)" in outside


def test_people_offshore_count_for_a_users_coastal_area():
    bounds = (8.9, 42.5, 9.8, 42.7)
    corsica = [one for one in divisions_in(bounds) if one.name == "Corse"]
    found = by_area(uniform(bounds, "FR"), Areas("a.geojson", corsica, []))
    assert (people(found, "FR"), found.notes) == ({"Corse": 10_000}, [])


def test_areas_on_both_sides_of_the_180th_meridian():
    areas = areas_of(
        feature(box(179, 66, -179.5, 67), name="Across"),
        feature(box(-179.5, 66, -179, 67), name="East"),
    )
    found = by_area(uniform((179, 66.5, 181, 67), "RU"), areas)
    assert people(found, "RU") == {"Across": 7500, "East": 2500}


def test_swapped_axes_are_told_of_off_the_map_and_on_it():
    off = by_area(uniform(INLAND, "DE"), areas_of(feature(box(48, 10, 49, 11), name="A")))
    assert people(off, "DE") == {None: 10_000}
    assert "No area of a.geojson lies on the map" in off.notes[1]
    assert "latitude first" in off.notes[2]

    turkey = [one for one in divisions_in((26, 36, 45, 42)) if one.country == "TR"]
    swapped = [
        Area(one.code, one.name, [[np.fliplr(polygon[0])] for polygon in one.polygons])
        for one in turkey
    ]
    for areas, told in ((turkey, False), (swapped, True)):
        found = by_area(uniform((37, 37, 38, 38), "TR"), Areas("a.geojson", areas, []))
        assert any("latitude first" in note for note in found.notes) == told
