"""Rebuild the bundled first-level divisions from Natural Earth at 1:10 million.

pip install pyshp 'shapely>=2.1'
micromamba create -p ne -c conda-forge --no-deps cartopy_offlinedata=0.25.0
python scripts/build_divisions.py ne
"""

import re
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapefile
import shapely

from registry.atlas.divisions import FILE, STEPS_PER_DEGREE
from registry.domain.countries import countries

LAYER = "ne_10m_admin_1_states_provinces_lakes.shp"
TOLERANCE = 0.01
"""In degrees: the root of the area of the largest corner that is cut off."""

# Natural Earth draws a lower level in these countries, and names the first as the `region`.
BY_REGION = {"BA", "BF", "ES", "FR", "GB", "GN", "IT", "LK", "LV", "MT", "PH", "SI", "XK"}
# The countries that the bundled borders give to these divisions.
COUNTRY_OF = {
    "Akrotiri": "CY",
    "Baykonur lease in Qyzylorda": "KZ",
    "Bonaire": "BQ",
    "Bouvet Island": "BV",
    "Christmas Island": "CX",
    "Clipperton Island": "FR",
    "Cocos (Keeling) Islands": "CC",
    "Coral Sea Islands": "AU",
    "Crimea": "UA",
    "Dhekelia": "CY",
    "Guadeloupe": "GP",
    "Guantanamo Bay USNB": "CU",
    "Guyane française": "GF",
    "La Réunion": "RE",
    "Martinique": "MQ",
    "Mayotte": "YT",
    "Northern Cyprus": "CY",
    "Saba": "BQ",
    "Sevastopol": "UA",
    "Somaliland": "SO",
    "St. Eustatius": "BQ",
    "Svalbard": "SJ",
}
REGION_NAMES = {
    "Autonomous Region in Muslim Mindanao (ARMM)": "Muslim Mindanao",
    "Canary Is.": "Canary Islands",
    "Dinagat Islands (Region XIII)": "Caraga (Region XIII)",
    "Foral de Navarra": "Navarra",
    "Repuplika Srpska": "Republika Srpska",
    "Valenciana": "Comunidad Valenciana",
}
# Where Natural Earth has the name of another place, by code or by local name.
NAMES = {
    "AFG-1753": "Daykundi",
    "AFG-1769": "Panjshir",
    "AZ-LAN": "Lachin",
    "AZE-5562": "Lankaran City",
    "HU-VM": "Veszprém City",
    "IRL-5568": "Galway City",
    "IRL-5569": "Cork City",
    "IRL-5570": "Limerick City",
    "IRL-5571": "Waterford City",
    "MOZ-5854": "Maputo City",
    "MWI-1194": "Karonga",
    "UZ-TK": "Tashkent City",
    "Bhojpur": "Koshi",
    "Bocas del Toro": "Bocas del Toro",
    "Distrito Federal": "Distrito Federal",
    "Hovedstaden": "Capital Region",
    "Kâmpóng Spœ": "Kampong Speu",
    "Leninabad": "Sughd",
    "North Solomons": "Bougainville",
    "Tadzhikistan Territories": "Districts of Republican Subordination",
    "UNDOF": "UNDOF zone",
    "VN-39": "Đồng Nai",
    "VN-53": "Bắc Kạn",
    "VN-66": "Hưng Yên",
}
KIND = re.compile(r" (Province|Prefecture|Governorate|Department|Zone)$")
ISO_CODE = re.compile(r"[A-Z]{2}-[A-Z0-9]{1,3}")


class Division(NamedTuple):
    country: str
    code: str
    own_code: str
    """Natural Earth's, which is unique."""
    name: str
    local_name: str
    shape: shapely.Geometry


def read(path: Path) -> list[Division]:
    parts: dict[tuple[str, str], list[Division]] = {}
    for feature in shapefile.Reader(path):
        row = feature.record.as_dict()
        country = COUNTRY_OF.get(row["name"], row["iso_a2"])
        if country not in countries() or not row["name"]:
            continue
        code, key = row["iso_3166_2"], row["adm1_code"]
        name, local_name = KIND.sub("", row["name_en"] or row["name"]), row["name"]
        if corrected := NAMES.get(key) or NAMES.get(code) or NAMES.get(local_name):
            name = local_name = corrected
        if country == "HK":
            name = local_name
        if country in BY_REGION and row["region"]:
            code, key = row["region_cod"].strip(), row["region"]
            name = local_name = region_name(row)
        shape = shapely.make_valid(shapely.geometry.shape(feature.shape), method="structure")
        part = Division(country, code, row["adm1_code"], name, local_name, shape)
        parts.setdefault((country, key), []).append(part)
    return sorted(
        group[0]._replace(shape=shapely.union_all([part.shape for part in group]))
        for group in parts.values()
    )


def region_name(row: dict[str, str]) -> str:
    name, nation = REGION_NAMES.get(row["region"], row["region"]), row["geonunit"]
    return f"{name} ({nation})" if nation in ("England", "Scotland") else name


def labels(divisions: list[Division]) -> list[bytes]:
    """ISO's code and the English name; Natural Earth's own where two divisions share those."""
    codes = Counter(one.code for one in divisions)
    names = Counter((one.country, one.name) for one in divisions)
    found = []
    for one in divisions:
        code = one.code if codes[one.code] == 1 and ISO_CODE.fullmatch(one.code) else one.own_code
        name = one.name if names[one.country, one.name] == 1 else one.local_name
        found.append(f"{code}|{name}|{one.country}".encode())
    return found


def simplified(shapes: list[shapely.Geometry]) -> list[shapely.Geometry]:
    """In whole steps. Neighbours keep their common border, and a tiny division keeps a square."""
    scaled = shapely.transform(
        shapely.coverage_simplify(shapes, TOLERANCE), lambda points: points * STEPS_PER_DEGREE
    )
    snapped = shapely.set_precision(shapely.make_valid(scaled, method="structure"), 1)
    for at in np.flatnonzero(shapely.is_empty(snapped)):
        x, y = np.floor(shapely.get_coordinates(scaled[at])[0])
        snapped[at] = shapely.box(x, y, x + 1, y + 1)
    return list(shapely.orient_polygons(snapped))


def main(folder: Path) -> None:
    divisions = read(next(folder.rglob(LAYER)))
    shapes = simplified([one.shape for one in divisions])
    _, points, (first_points, first_rings, first_polygons) = shapely.to_ragged_array(shapes)
    np.savez_compressed(
        FILE,
        labels=labels(divisions),
        boxes=shapely.bounds(shapely.get_parts(shapes)).astype(np.int32),
        first_polygons=first_polygons,
        first_rings=first_rings,
        first_points=first_points,
        steps=np.diff(points, axis=0, prepend=0).T.astype(np.int32, order="C"),
    )
    print(f"{len(divisions):,} divisions with {len(points):,} points")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
