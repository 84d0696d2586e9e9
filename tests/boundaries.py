"""Boundaries as a user might give them."""

import json

from registry.formats.files import InputFile
from registry.formats.geojson_areas import read_areas


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def feature(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": list(rings)} if rings else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    document = {"type": "FeatureCollection", **members, "features": features}
    return json.dumps(document, ensure_ascii=False).encode()


def areas_of(*features, name_field=None, **members):
    return read_areas(InputFile("a.geojson", collection(*features, **members)), name_field)
