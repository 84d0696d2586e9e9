"""Plain maps of longitude and latitude, on which a click can be turned back into a position."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats
from registry.atlas import borders, towns
from registry.atlas.distances import km_per_degree_east
from registry.atlas.outlines import outlines
from registry.domain.cells import Bounds
from registry.reports.event_map import Frame
from registry.reports.labels import Box, Label, Labeller
from registry.reports.svg import path_data
from registry.web.rendering import render

WIDTH, HEIGHT = 720, 300
WORLD: Bounds = (-180, -68, 180, 82)

_DETAIL = 4
_CLOSE_UP_DEGREES = 3.0
_MOST_TOWNS = 60


class Button(NamedTuple):
    """A browser tells where an image was clicked, but not its size. So each size has a name."""

    name: str
    width: int
    height: int


BUTTONS = (Button("map", WIDTH, HEIGHT), Button("small", 300, 125))


def frame(bounds: Bounds = WORLD) -> Frame:
    return Frame(bounds, WIDTH, HEIGHT, km_per_pixel=0)


def around(latitude: float, longitude: float) -> Bounds:
    half = _CLOSE_UP_DEGREES / 2
    latitude = min(max(latitude, -80), 80)
    across = half * WIDTH / HEIGHT * float(km_per_degree_east(0) / km_per_degree_east(latitude))
    return longitude - across, latitude - half, longitude + across, latitude + half


def clicked(bounds: Bounds, button: Button, x: float, y: float) -> str:
    west, south, east, north = bounds
    longitude = west + (east - west) * x / button.width
    latitude = north - (north - south) * y / button.height
    return f"{latitude:.2f},{(longitude + 180) % 360 - 180:.2f}"


@cache
def world() -> str:
    rings = [ring for code, own in outlines().items() if code != "AQ" for ring in own]
    # A country that crosses 180° is drawn at both edges.
    turned = [ring - (360 * np.sign(ring[0, 0]), 0) for ring in rings if abs(ring).max() > 180]
    return _drawn(land=_path(frame(), rings + turned))


def close_up(latitude: float, longitude: float) -> str:
    view = frame(around(latitude, longitude))
    lines = [
        (line.is_coast, np.column_stack((line.longitudes, line.latitudes)))
        for line in borders.lines_in(view.bounds)
    ]
    star = view.point(latitude, longitude)
    labeller = Labeller(Box(0, 0, WIDTH, HEIGHT), [Box.around(*star, 7)])
    within = towns.towns_in(view.bounds)
    for index in range(min(len(within), _MOST_TOWNS)):
        town = within[index]
        labeller.add(town.name, *view.point(town.latitude, town.longitude))
    return _drawn(
        coasts=_path(view, (points for is_coast, points in lines if is_coast)),
        borders=_path(view, (points for is_coast, points in lines if not is_coast)),
        labels=labeller.labels,
        star=star,
    )


def _path(view: Frame, lines: Iterable[Floats]) -> str:
    return "".join(
        path_data(view.x(line[:, 0]) * _DETAIL, view.y(line[:, 1]) * _DETAIL) for line in lines
    )


def _drawn(**parts: str | list[Label] | tuple[float, float]) -> str:
    return render("map.svg", width=WIDTH, height=HEIGHT, detail=_DETAIL, **parts)
