"""The alert page's map: shaking under coasts, borders and towns. Lengths are the page's pixels."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.atlas import borders, towns
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east, surroundings
from registry.atlas.divisions import divisions_in, inner_borders
from registry.atlas.territory import countries_on
from registry.domain.areas import Areas
from registry.domain.cells import Bounds, Cells, cell_index
from registry.domain.towns import Town
from registry.reports import shaking
from registry.reports.labels import Box, Label, Labeller
from registry.reports.svg import path_data

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

_WIDEST, _TALLEST = 360, 330
_WEAKEST_IN_VIEW, _FEWEST_STEPS_IN_VIEW = 5, 1.5
_MARGIN_KM = 25
_PICTURE_DETAIL = 1.5
_LINE_DETAIL = 4
_MOST_NAMES = 14
_MOST_TRIED = 80
_LARGEST_FIRST = 3
_STAR_RADIUS = 7
_ROUND_LENGTHS = [digit * 10.0**power for power in range(-3, 5) for digit in (1, 2, 5)]


class Tick(NamedTuple):
    position: float
    text: str


class Scale(NamedTuple):
    km: float
    length: float


class EventMap(NamedTuple):
    width: float
    height: float
    picture: str
    coasts: str
    borders: str
    provinces: str
    line_detail: int
    """The paths' units to a pixel."""
    epicentre: tuple[float, float] | None
    labels: Sequence[Label]
    scale: Scale
    meridians: Sequence[Tick]
    parallels: Sequence[Tick]

    def to_json(self) -> dict[str, Any]:
        """All that is drawn, for `json.dumps`, which writes the tuples within as lists."""
        return self._asdict()

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "EventMap":
        typed = {
            "epicentre": stored["epicentre"] and tuple(stored["epicentre"]),
            "labels": [Label(text, x, y, Box(*box)) for text, x, y, box in stored["labels"]],
            "scale": Scale(*stored["scale"]),
            "meridians": [Tick(*tick) for tick in stored["meridians"]],
            "parallels": [Tick(*tick) for tick in stored["parallels"]],
        }
        return cls(**{**stored, **typed})


class Frame(NamedTuple):
    """Longitude and latitude drawn so that distances are true on the middle parallel."""

    bounds: Bounds
    width: float
    height: float
    km_per_pixel: float

    @classmethod
    def showing(cls, bounds: Bounds) -> "Frame":
        west, south, east, north = bounds
        across = (east - west) * float(km_per_degree_east((south + north) / 2))
        down = (north - south) * KM_PER_DEGREE
        km_per_pixel = max(across / _WIDEST, down / _TALLEST)
        return cls(bounds, across / km_per_pixel, down / km_per_pixel, km_per_pixel)

    def x(self, longitude: ArrayLike) -> Floats:
        west, _, east, _ = self.bounds
        return np.asarray(np.subtract(longitude, west) * self.width / (east - west))

    def y(self, latitude: ArrayLike) -> Floats:
        _, south, _, north = self.bounds
        return np.asarray(np.subtract(north, latitude) * self.height / (north - south))

    def point(self, latitude: float, longitude: float) -> tuple[float, float]:
        """For a longitude in either convention."""
        west = self.bounds[0]
        return float(self.x(west + (longitude - west) % 360)), float(self.y(latitude))


def event_map(overlay: "Overlay", listed: Sequence[Town], areas: Areas | None = None) -> EventMap:
    """`listed` are the towns of the page's table, which are named before most others."""
    frame = Frame.showing(_view(overlay, listed))
    west, south, east, north = frame.bounds
    whole, event = Box(0, 0, frame.width, frame.height), overlay.record
    km = _round_length(at_most=frame.width * frame.km_per_pixel / 4)
    scale = Scale(km, km / frame.km_per_pixel)
    covered = [Box(0, frame.height - 26, max(scale.length, 45) + 12, frame.height)]

    epicentre = None
    if event.latitude is not None and event.longitude is not None:
        point = frame.point(event.latitude, event.longitude)
        if whole.holds(Box.around(*point, 0)):
            epicentre = point
            covered.append(Box.around(*point, _STAR_RADIUS))

    lines = [
        (line.is_coast, np.column_stack((line.longitudes, line.latitudes)))
        for line in borders.lines_in(frame.bounds)
    ]
    return EventMap(
        width=frame.width,
        height=frame.height,
        picture=_picture(overlay, frame),
        coasts=_path(frame, (points for is_coast, points in lines if is_coast)),
        borders=_path(frame, (points for is_coast, points in lines if not is_coast)),
        provinces=_path(frame, _province_lines(frame.bounds, areas)),
        line_detail=_LINE_DETAIL,
        epicentre=epicentre,
        labels=_labels(frame, listed, covered),
        scale=scale,
        meridians=[
            Tick(float(frame.x(value)), _degrees((value + 180) % 360 - 180, "EW"))
            for value in _round_values(west, east, most=frame.width / 35)
        ],
        parallels=[
            Tick(float(frame.y(value)), _degrees(value, "NS"))
            for value in _round_values(south, north, most=frame.height / 35)
        ],
    )


def _view(overlay: "Overlay", listed: Sequence[Town]) -> Bounds:
    """The part of the map that has the shaking that matters, the listed towns and the epicentre."""
    if np.isnan(overlay.mmi).all():
        return overlay.bounds
    west, south, east, north = overlay.bounds
    shaken = overlay.mmi >= min(_WEAKEST_IN_VIEW, np.nanmax(overlay.mmi) - _FEWEST_STEPS_IN_VIEW)
    longitudes = overlay.cells.longitudes[shaken.any(axis=0)].tolist()
    latitudes = overlay.cells.latitudes[shaken.any(axis=1)].tolist()
    points = [(town.latitude, town.longitude) for town in listed]
    for latitude, longitude in [*points, (overlay.record.latitude, overlay.record.longitude)]:
        if latitude is not None and longitude is not None:
            latitudes.append(latitude)
            longitudes.append(west + (longitude - west) % 360)
    core = min(longitudes), min(latitudes), max(longitudes), max(latitudes)
    left, bottom, right, top = surroundings(core, _MARGIN_KM)
    return max(west, left), max(south, bottom), min(east, right), min(north, top)


def _labels(frame: Frame, listed: Sequence[Town], covered: list[Box]) -> list[Label]:
    """The few largest towns, the most shaken one, the rest of the table, and then by size."""
    within = towns.towns_in(frame.bounds)
    by_size = [within[index] for index in range(min(len(within), _MOST_TRIED))]
    largest_listed = sorted(listed, key=lambda town: -town.population)
    foremost: list[Town | towns.Place] = [
        *largest_listed[:1],
        *by_size[:_LARGEST_FIRST],
        *listed[:1],
    ]
    # Another town's name on top of a city would be read as that city's.
    cities = [Box.around(*frame.point(town.latitude, town.longitude), 3) for town in foremost]
    labeller = Labeller(Box(0, 0, frame.width, frame.height), covered + cities)
    in_order = [*foremost, *largest_listed, *by_size]
    for town in {(town.name, town.latitude): town for town in in_order}.values():
        if len(labeller.labels) < _MOST_NAMES:
            labeller.add(town.name, *frame.point(town.latitude, town.longitude))
    return labeller.labels


def _picture(overlay: "Overlay", frame: Frame) -> str:
    cells = overlay.cells
    pixels = Cells.filling(
        frame.bounds,
        rows=max(1, round(frame.height * _PICTURE_DETAIL)),
        columns=max(1, round(frame.width * _PICTURE_DETAIL)),
    )
    rows = cell_index((cells.north - pixels.latitudes) / cells.height)
    at = np.ix_(rows, cell_index((pixels.longitudes - cells.west) / cells.width))
    codes, places = countries_on(pixels, offshore=False)
    return shaking.picture(
        mmi=overlay.mmi[at],
        density=overlay.people[at] / cells.areas[rows, None],
        sea=places == codes.index(None),
    )


def _province_lines(bounds: Bounds, areas: Areas | None) -> Iterable[Floats]:
    if areas is None:
        return inner_borders(divisions_in(bounds), bounds)
    polygons = (polygon for area in areas.areas for polygon in area.polygons_in(bounds))
    return (ring for polygon in polygons for ring in polygon)


def _path(frame: Frame, lines: Iterable[Floats]) -> str:
    return "".join(
        path_data(frame.x(line[:, 0]) * _LINE_DETAIL, frame.y(line[:, 1]) * _LINE_DETAIL)
        for line in lines
    )


def _round_length(at_most: float) -> float:
    return max((length for length in _ROUND_LENGTHS if length <= at_most), default=at_most)


def _round_values(low: float, high: float, most: float) -> list[float]:
    step = min(length for length in _ROUND_LENGTHS if length * max(most, 1) >= (high - low) * 1.3)
    return [count * step for count in range(int(low // step) + 1, int(high // step) + 1)]


def _degrees(value: float, sides: str) -> str:
    size = abs(round(value, 4))
    return f"{size:g}°{'' if size in (0, 180) else sides[int(value < 0)]}"
