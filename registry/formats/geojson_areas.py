"""A user's own boundaries, from GeoJSON as agencies, OCHA, GADM and geoBoundaries publish it."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from registry.display import counted, listed, shortened
from registry.domain.areas import Area, Areas, Polygon
from registry.formats.files import InputFile, unpack
from registry.formats.geojson_shapes import Shapes
from registry.formats.markup import parse_json

_Properties = dict[str, str]

# Fields that hold names, each with those that hold the codes to match. A number is a level.
_FIELDS = {
    r"adm(?:in)?_?(\d)_?(?:en|name|name_?en)": r"adm(in)?_?{}_?p?code",
    r"adm(?:in)?_?(\d)_?(?:es|fr|pt|ar|ru|tr|id|vi)": r"adm(in)?_?{}_?p?code",
    r"name_(\d)": r"(gid|id)_{}",
    r"shapename": r"shapeiso|shapeid",
    r"nuts_name|name_latn": r"nuts_id",
    r"name|nombre|nom|nome|nama|naam|name_en": r"iso_3166_2|p?code|geoid|id",
}
_LONGEST_NAME = 200
_HOW_TO_CONVERT = "`ogr2ogr -t_srs EPSG:4326 areas.geojson FILE` converts other formats"


def read_areas(file: InputFile, name_field: str | None = None) -> Areas:
    """Features with the same name and code are parts of one area."""
    source, file = (file.name, file.sha256), _only_member(file)
    document = _document(file)
    features, shapes = _features(file, document), Shapes(file, document.get("crs"))
    drawn: dict[int, tuple[_Properties, list[Polygon]]] = {}
    for number, feature in enumerate(features, 1):
        if polygons := shapes.polygons(feature.get("geometry"), number):
            drawn[number] = _properties(feature), polygons
    if not drawn:
        raise file.error("the GeoJSON has no polygons, so it bounds no areas")
    rows = [properties for properties, _ in drawn.values()]
    field = _name_field(file, rows, name_field)
    code_field = _code_field(rows, field)

    parts: dict[tuple[str, str], list[Polygon]] = {}
    for number, (properties, polygons) in drawn.items():
        name = properties.get(field) or f"Feature {number}"
        parts.setdefault((properties.get(code_field or "") or name, name), []).extend(polygons)
    namesakes = Counter(name for _, name in parts)
    areas = [
        Area(code, name if namesakes[name] == 1 else f"{name} ({code})", polygons)
        for (code, name), polygons in parts.items()
    ]

    notes = [f"The areas are those of {file.name}, named by the field {field}.", *shapes.notes]
    if undrawn := [
        _properties(feature).get(field) or f"feature {number}"
        for number, feature in enumerate(features, 1)
        if number not in drawn
    ]:
        notes.append(f"Features with no polygon are left out: {listed(undrawn, 5)}.")
    if unnamed := sum(not row.get(field) for row in rows):
        notes.append(
            f"The field {field} is empty in {counted(unnamed, 'feature')}, named by number."
        )
    if len(areas) < len(drawn):
        notes.append(
            f"Features of the same name are joined, so {len(drawn):,} make "
            f"{counted(len(areas), 'area')}."
        )
    return Areas(file.name, areas, notes, field, source)


def _only_member(file: InputFile) -> InputFile:
    members = unpack(file)
    layers = [one for one in members if one.name.lower().endswith((".geojson", ".json"))]
    if len(candidates := layers or members) == 1:
        return candidates[0]
    names = listed(PurePath(one.name).name for one in candidates)
    if not layers:
        raise file.error(f"the archive has no GeoJSON, only {names}; {_HOW_TO_CONVERT}")
    raise file.error(f"the archive has several layers; unpack it and name one of {names}")


def _document(file: InputFile) -> dict[str, Any]:
    if file.data.strip() and not file.starts_with(b"{"):
        raise file.error(f"this is not GeoJSON; {_HOW_TO_CONVERT}")
    return parse_json(file)


def _features(file: InputFile, document: dict[str, Any]) -> list[dict[str, Any]]:
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or "spatialReference" in document:
        raise file.error(f"this is not a GeoJSON Feature or FeatureCollection; {_HOW_TO_CONVERT}")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise file.error(f"feature {number} is not an object")
    return features


def _properties(feature: dict[str, Any]) -> _Properties:
    """Those that could be a name or a code, as one line of text each."""
    given = feature.get("properties")
    values = {"id": feature.get("id"), **(given if isinstance(given, dict) else {})}
    return {
        key: shortened(text, _LONGEST_NAME) or ""
        for key, value in values.items()
        if isinstance(value, str | int | float)
        if (text := " ".join("".join(c if c.isprintable() else " " for c in str(value)).split()))
    }


def _fields(rows: list[_Properties]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _name_field(file: InputFile, rows: list[_Properties], given: str | None) -> str:
    """A file of districts names their provinces too, so the lowest level counts."""
    fields = _fields(rows)
    if given is None:
        known = [
            (-int(level or 1), rank, field)
            for field in fields
            for rank, level, _ in _meanings(field)
        ]
        found = [field for *_, field in sorted(known)]
    else:
        found = [given] if given in fields else [f for f in fields if f.lower() == given.lower()]
    if found:
        return found[0]
    if not fields:
        raise file.error("the features have no properties; give each a `name`")
    examples = {key: shortened(text, 20) for row in reversed(rows) for key, text in row.items()}
    choices = listed((f"{field} ({examples[field]})" for field in fields), 40)
    cause = "no field is known to hold names" if given is None else f"no area has a field {given!r}"
    raise file.error(f"{cause}; give --area-name with one of {choices}")


def _code_field(rows: list[_Properties], name_field: str) -> str | None:
    """Of those that go with the names, the one that tells most features apart."""
    fields = [
        field
        for _, level, codes in _meanings(name_field)
        for field in _fields(rows)
        if re.fullmatch(codes.format(level), field, re.IGNORECASE)
        if all(field in row for row in rows)
    ]
    # An `id` is often just a row's number.
    fields.sort(key=lambda field: field.lower() == "id")
    return max(fields, key=lambda field: len({row[field] for row in rows}), default=None)


def _meanings(field: str) -> Iterator[tuple[int, str, str]]:
    """If the field holds names: its rank, its level, and the pattern of the field of codes."""
    for rank, (names, codes) in enumerate(_FIELDS.items()):
        if match := re.fullmatch(names, field, re.IGNORECASE):
            yield rank, "".join(match.groups()), codes
