import json
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio.features

from registry.domain.areas import signed_area
from registry.estimation.geojson import geojson
from registry.estimation.provinces import provinces
from registry.exposure.by_area import by_area
from tests.boundaries import areas_of, box, collection, feature
from tests.exposure.overlays import uniform
from tests.exposure.rasters import SHAKEMAP_4

HALVES = areas_of(
    feature(box(10, 48, 10.5, 49), name="West"), feature(box(10.5, 48, 11, 49), name="East")
)
VI_THEN_VIII = np.repeat([6.0, 8.0], [75, 25])


def assert_add_up(found, estimate):
    assert {one.country for one in found} == set(estimate.exposure)
    for country, counts in estimate.exposure.items():
        own = [one for one in found if one.country == country]
        sums = {step: sum(one.people[step] for one in own) for step in counts}
        assert sums == pytest.approx(counts, rel=1e-12)
        for name, loss in (("deaths", estimate.fatality), ("loss_usd", estimate.economic)):
            total = sum(getattr(one, name) for one in own)
            assert total == pytest.approx(loss.by_country.get(country, 0), rel=1e-12)


@pytest.mark.parametrize(
    ("epicentre", "magnitude", "depth", "leaders"),
    [
        ((37.17, 37.03), 7.8, 10, {"Gaziantep", "Kahramanmaraş"}),
        ((18.44, -72.57), 7.0, 13, {"Ouest"}),
        ((-16.8, 179.9), 7.3, 10, {"Northern"}),
    ],
    ids=["Turkey 2023", "Haiti 2010", "across 180"],
)
def test_provinces_add_up_and_the_worst_leads(registry, epicentre, magnitude, depth, leaders):
    (estimate,) = registry.estimate(epicentre=epicentre, magnitude=magnitude, depth=depth)
    assert estimate.provinces[0].name in leaders
    assert all(one.code for one in estimate.provinces if one.country != "XX")
    assert_add_up(estimate.provinces, estimate)
    assert not any("provinces" in note for note in estimate.notes)


def test_areas_have_the_losses_of_their_cells(registry, tmp_path):
    (tmp_path / "a.json").write_bytes(collection(feature(box(0, 0, 13.4, 80), zone="West")))
    (estimate,) = registry.estimate(
        SHAKEMAP_4, areas=tmp_path / "a.json", area_name="zone", loss_map=tmp_path / "loss.tif"
    )
    assert_add_up(estimate.provinces, estimate)
    assert {one.name for one in estimate.provinces} == {"West", "Outside the areas"}
    with rasterio.open(tmp_path / "loss.tif") as raster:
        columns = round((13.4 - raster.bounds.left) / raster.res[0])
        expected = np.nansum(raster.read()[:, :, :columns], axis=(1, 2))
    (west,) = (one for one in estimate.provinces if one.code)
    assert [west.deaths, west.loss_usd] == pytest.approx(expected, rel=1e-4)


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL's programs are not installed")
def test_gdal_opens_the_geojson(registry, tmp_path):
    path = tmp_path / "haiti.geojson"
    registry.estimate(epicentre=(18.44, -72.57), magnitude=7, geojson=path)
    command = ["ogrinfo", "-al", "-q", "-geom=summary", path]
    shown = subprocess.run(command, capture_output=True, text=True, check=True)
    assert not shown.stderr
    for kind in ("province", "contour", "town", "epicentre"):
        assert f"kind (String) = {kind}" in shown.stdout
    assert "name (String) = Ouest" in shown.stdout
    assert "people_mmi_8 (Real)" in shown.stdout


@pytest.fixture
def scaled(registry):
    """The provinces of a typed exposure, by a map; under curves that rise as 10 ** intensity."""

    def divide(exposure, overlay, areas=None):
        (estimate,) = registry.estimate(exposure=exposure, year=2020)
        row = SimpleNamespace(curve=SimpleNamespace(rate=lambda mmi: 10.0**mmi))
        models = [
            SimpleNamespace(name=loss.model, countries=dict.fromkeys(exposure, row))
            for loss in estimate.losses
        ]
        found, notes = provinces(by_area(overlay, areas), estimate, models)
        assert_add_up(found, estimate)
        return estimate, found, " ".join(notes)

    return divide


def test_another_sources_totals_fall_where_the_map_has_that_intensity(scaled):
    exposure = {"DE": {6: 300, 8: 50, 9: 7}, "AT": {6: 1000}}
    estimate, found, notes = scaled(exposure, uniform((10, 48, 11, 49), "DE", VI_THEN_VIII), HALVES)
    by_name = {one.name: one for one in found}
    assert by_name["West"].people == pytest.approx({6: 200, 8: 0, 9: 0})
    assert by_name["East"].people == pytest.approx({6: 100, 8: 50, 9: 7})
    assert by_name["West"].deaths / estimate.fatality.by_country["DE"] == pytest.approx(2 / 123)
    assert (by_name["Outside the areas"].code, by_name["Outside the areas"].country) == (None, "AT")
    assert "scaled at each intensity" in notes
    assert "The map has nobody in AT" in notes


def test_a_country_that_only_the_map_has_is_named(scaled):
    _, _, notes = scaled({"AT": {6: 1000}}, uniform((10, 48, 11, 49), "DE"))
    assert "also has people at intensity V or more in DE" in notes


def test_two_sources_may_divide_the_united_states_differently(scaled):
    _, found, _ = scaled({"US": {7: 1000}}, uniform((-120, 36, -119, 37), "XF"))
    assert [(one.code, one.name, one.country) for one in found] == [("US-CA", "California", "US")]


def test_geojson_is_cut_and_wound_as_rfc_7946_asks(scaled):
    hole = box(179.9, 66.6, -179.9, 66.7)
    areas = areas_of(feature(box(179.5, 66, -179.5, 67)[::-1], hole, name="Across"))
    overlay = uniform((179, 66.5, 181, 67), "RU", np.linspace(5.8, 6.2, 100)[:, None])
    estimate, found, _ = scaled({"RU": {6: 1000}}, overlay, areas)
    features = json.loads(geojson(overlay, estimate, found, areas))["features"]
    shapes = {one["properties"].get("name"): one["geometry"] for one in features}

    assert shapes["Outside the areas"] is None
    assert rasterio.features.bounds(shapes["Across"]) == (-180, 66, 180, 67)
    signed = [[signed_area(np.array(r)) for r in p] for p in shapes["Across"]["coordinates"]]
    assert np.ravel(signed) == pytest.approx([0.5, -0.01, 0.5, -0.01])
    assert features[-1]["properties"] == {"kind": "contour", "mmi": 6}
    spans = sorted(sorted([line[0][0], line[-1][0]]) for line in shapes[None]["coordinates"])
    assert spans == [[-180, -179.01], [179.01, 180]]
