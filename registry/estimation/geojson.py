"""An estimate's provinces, towns and contours of intensity as GeoJSON (RFC 7946)."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator

from registry.arrays import Floats
from registry.atlas.distances import surroundings
from registry.atlas.divisions import divisions_in
from registry.domain.areas import Area, Areas, Polygon, Province, signed_area
from registry.estimation.results import Estimate
from registry.exposure.area_cells import REACH_KM
from registry.exposure.overlay import Overlay

_Feature = dict[str, Any]

_DECIMALS = 6
_CONTOUR_DECIMALS = 4
_HIGHEST_STEP = 10


def geojson(
    overlay: Overlay, estimate: Estimate, provinces: Sequence[Province], areas: Areas | None = None
) -> str:
    """One collection, in which the property `kind` tells the features apart."""
    drawn = areas.areas if areas else divisions_in(surroundings(overlay.cells.bounds, REACH_KM))
    shapes: dict[tuple[str | None, str], Area] = {(one.code, one.name): one for one in drawn}
    features = [
        *(_province(one, shapes.get((one.code, one.name))) for one in provinces),
        *_contours(overlay),
        *_points(estimate),
    ]
    collection = {
        "type": "FeatureCollection",
        "event_id": estimate.event_id,
        "notes": estimate.notes,
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")) + "\n"


def _feature(kind: str, shape: str, coordinates: list[Any], **properties: object) -> _Feature:
    return {
        "type": "Feature",
        "properties": {"kind": kind, **properties},
        "geometry": {"type": shape, "coordinates": coordinates} if coordinates else None,
    }


def _province(province: Province, area: Area | None) -> _Feature:
    """A GIS wants plain columns, so each whole step has one."""
    people = Counter[int]()
    for step, count in province.people.items():
        people.update({min(math.floor(step + 0.5), _HIGHEST_STEP): count})
    polygons = [
        [_wound(ring, anticlockwise=number == 0) for number, ring in enumerate(polygon)]
        for whole in (area.polygons if area else ())
        for polygon in _sides_of_180(whole)
    ]
    return _feature(
        "province",
        "MultiPolygon",
        polygons,
        code=province.code,
        name=province.name,
        country=province.country,
        deaths=province.deaths,
        loss_usd=province.loss_usd,
        **{f"people_mmi_{step}": float(count) for step, count in sorted(people.items())},
    )


def _sides_of_180(polygon: Polygon) -> list[Polygon]:
    """A polygon that goes on beyond 180° in two parts, each closed along that meridian."""
    if polygon[0][:, 0].max() <= 180:
        return [polygon]
    pieces = [[piece for piece in _cut_at_180(ring) if np.ptp(piece[:, 0])] for ring in polygon]
    sides = []
    for side in (1, -1):
        kept = [[piece for piece in ring if piece[:, 0].mean() * side > 0] for ring in pieces]
        if kept[0]:
            sides.append([np.vstack([*ring, ring[0][:1]]) for ring in kept if ring])
    return sides


def _wound(ring: Floats, *, anticlockwise: bool) -> Any:
    turned = ring if (signed_area(ring) > 0) == anticlockwise else ring[::-1]
    return turned.round(_DECIMALS).tolist()


def _points(estimate: Estimate) -> Iterator[_Feature]:
    for town in estimate.towns or ():
        yield _feature(
            "town",
            "Point",
            _position(town.longitude, town.latitude),
            name=town.name,
            country=town.country,
            population=town.population,
            mmi=town.mmi,
        )
    if estimate.latitude is not None and estimate.longitude is not None:
        position = _position(estimate.longitude, estimate.latitude)
        yield _feature("epicentre", "Point", position, magnitude=estimate.magnitude)


def _position(longitude: float, latitude: float) -> list[float]:
    return [round((longitude + 180) % 360 - 180, _DECIMALS), round(latitude, _DECIMALS)]


def _contours(overlay: Overlay) -> Iterator[_Feature]:
    """At every half step, as ShakeMap draws them."""
    cells, mmi = overlay.cells, overlay.mmi
    if min(cells.shape) < 2 or np.isnan(mmi).all():
        return
    generator = contour_generator(cells.longitudes, cells.latitudes, mmi, line_type="Separate")
    for halves in range(math.floor(2 * np.nanmin(mmi)) + 1, math.ceil(2 * np.nanmax(mmi))):
        lines = [
            piece.round(_CONTOUR_DECIMALS).tolist()
            for line in generator.lines(halves / 2)
            for piece in _cut_at_180(np.asarray(line))
        ]
        if lines:
            yield _feature("contour", "MultiLineString", lines, mmi=halves / 2)


def _cut_at_180(line: Floats) -> list[Floats]:
    """The line in pieces that each keep within ±180°."""
    turns = (line[:, 0] + 180) // 360
    cuts = np.flatnonzero(np.diff(turns)) + 1
    pieces = np.split(line, cuts)
    for at, cut in enumerate(cuts):
        before, after = line[cut - 1], line[cut]
        meridian = 360 * max(turns[cut - 1], turns[cut]) - 180
        crossing = before + (after - before) * (meridian - before[0]) / (after[0] - before[0])
        pieces[at] = np.vstack((pieces[at], crossing))
        pieces[at + 1] = np.vstack((crossing, pieces[at + 1]))
    return [piece - (360 * turn, 0) for piece, turn in zip(pieces, turns[[0, *cuts]], strict=True)]
