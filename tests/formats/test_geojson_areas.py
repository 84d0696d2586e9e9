import codecs
import gzip
import io
import zipfile

import pytest

from registry.errors import FileError
from registry.formats.files import InputFile
from registry.formats.geojson_areas import read_areas
from tests.boundaries import areas_of, box, collection, feature

SQUARE = box(13, 42, 14, 43)
ONE = collection(feature(SQUARE, name="Ağrı"))


def named(areas):
    return [(area.code, area.name) for area in areas.areas]


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


@pytest.mark.parametrize(
    "properties",
    [
        {"ADM0_EN": "Haiti", "ADM1_FR": "x", "ADM1_EN": "N", "ADM0_PCODE": "HT", "ADM1_PCODE": "C"},
        {"ADM1_EN": "x", "ADM1_PCODE": "x", "ADM2_ES": "N", "ADM2_PCODE": "C"},
        {"adm0_name": "x", "adm1_name": "N", "adm1_pcode": "C"},
        {"admin1Name_en": "N", "admin1Pcode": "C"},
        {"NAME_0": "x", "NAME_1": "N", "VARNAME_1": "x", "GID_1": "C"},
        {"shapeName": "N", "shapeISO": "", "shapeID": "C"},
        {"NAME": " N\n", "GEOID": "C", "id": 7},
    ],
)
def test_the_publishers_fields_are_found(properties):
    assert named(areas_of(feature(SQUARE, **properties))) == [("C", "N")]


@pytest.mark.parametrize("given", [None, "district"])
def test_without_a_field_of_names_the_fields_are_listed(given):
    with pytest.raises(FileError, match=r"--area-name with one of il \(Van\), no \(65\)"):
        areas_of(feature(SQUARE, il="Van", no=65), name_field=given)


def test_districts_stay_apart_by_code_and_join_under_their_province():
    districts = [
        feature(SQUARE, ADM1_EN="Van", ADM1_PCODE="65", ADM2_EN="Merkez", ADM2_PCODE=code)
        for code in "AB"
    ]
    assert named(areas_of(*districts)) == [("A", "Merkez (A)"), ("B", "Merkez (B)")]
    joined = areas_of(*districts, name_field="adm1_en")
    assert named(joined) == [("65", "Van")]
    assert "2 make 1 area" in joined.notes[-1]


def test_features_without_polygon_or_name_are_told_of():
    found = areas_of(feature(name="Lost"), feature(SQUARE, name=None), feature(SQUARE, name="A"))
    assert [area.name for area in found.areas] == ["Feature 2", "A"]
    assert "left out: Lost" in found.notes[1]
    assert "empty in 1 feature" in found.notes[2]


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + ONE,
        ONE.decode().encode("utf-16"),
        gzip.compress(ONE),
        zipped(a_geojson=ONE, readme_txt="Boundaries"),
        collection(feature([[*position, 0] for position in SQUARE[:-1]], name="Ağrı")),
        collection(feature(SQUARE, name="Ağrı"), crs=crs("urn:ogc:def:crs:OGC:1.3:CRS84")),
        collection(feature(SQUARE, name="Ağrı"), crs=crs("urn:ogc:def:crs:EPSG:6.6:4326")),
    ],
    ids=["bom", "utf-16", "gzip", "zip", "open ring with heights", "crs84", "epsg"],
)
def test_the_same_area_however_it_is_saved(data):
    (area,) = read_areas(InputFile("a", data)).areas
    assert (area.name, area.polygons[0][0].tolist()) == ("Ağrı", SQUARE)


def test_a_declared_projection_is_undone():
    utm = feature(box(500_000, 0, 600_000, 100_000), name="A")
    (area,) = areas_of(utm, crs=crs("urn:ogc:def:crs:EPSG::32633")).areas
    assert area.polygons[0][0][:2].ravel() == pytest.approx([15, 0, 15.8987, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("ring", "west", "east"),
    [
        (box(179, -17, -179, -16), 179, 181),
        (box(-181, -17, -179, -16), 179, 181),
        (box(181, -17, 182, -16), -179, -178),
        (box(-180, -17, 180, -16), -180, 180),
        (box(-100, -17, 100, -16), -100, 100),
    ],
)
def test_rings_at_the_180th_meridian(ring, west, east):
    longitudes = areas_of(feature(ring, name="A")).areas[0].polygons[0][0][:, 0]
    assert (longitudes.min(), longitudes.max()) == (west, east)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (collection(feature(box(35, 139, 36, 140), name="A")), "feature 1: .*swap the axes"),
        (collection(feature(box(5e5, 4e6, 6e5, 5e6), name="A")), "names no projection"),
        (collection(feature(SQUARE, name="A"), crs=crs("EPSG:3857")), "look like degrees"),
        (collection(feature(SQUARE, name="A"), crs=crs("EPSG:99999")), "cannot be reprojected"),
        (collection(feature(SQUARE, name="A"), crs=crs("local")), "no EPSG code"),
        (collection(feature(SQUARE), feature([[1, None]] * 4)), "feature 2: the geometry"),
        (collection(feature(name="A")), "no polygons"),
        (collection(feature(SQUARE)), "no properties"),
        (collection(7), "feature 1 is not an object"),
        (b'{"type": "Topology"}', "not a GeoJSON Feature"),
        (b"<kml/>", "not GeoJSON"),
        (ONE[:-9], "cut short"),
        (zipped(a_shp="", a_dbf=""), "no GeoJSON, only a.shp, a.dbf"),
        (zipped(a_json=ONE, b_json=ONE), "name one of a.json, b.json"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(data, message):
    with pytest.raises(FileError, match=message):
        read_areas(InputFile("a", data))
