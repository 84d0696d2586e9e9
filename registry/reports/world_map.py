"""The model report's maps of the world: a version's rates, and their change from its parent."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from registry import display
from registry.arrays import Floats
from registry.atlas.outlines import outlines
from registry.domain.countries import country_name
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.us_regions import us_parts_along
from registry.estimation.hindcast import rates_at
from registry.reports.svg import path_data

INTENSITIES = (6, 7, 8, 9)

_COOL_TO_HOT = (
    *("#4575b4", "#74add1", "#abd9e9", "#d9efe3", "#fee090"),
    *("#fdae61", "#f46d43", "#d73027", "#8e0022"),
)
_FALL_TO_RISE = ("#2166ac", "#67a9cf", "#c4dfee", "#eeeae0", "#fbcdb2", "#ef8a62", "#b2182b")
_DEATH_RATE_EDGES = (1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
_LOSS_RATIO_EDGES = (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6)
_FACTOR_EDGES = (1 / 10, 1 / 3, 1 / 1.1, 1.1, 3, 10)

_UNITS_TO_A_RADIUS = 370
_DOT_RADIUS = 5
_CENTRAL_MERIDIAN = 11
"""So that the map's edge passes through the Bering Strait, and cuts no country."""
_HEIGHT = np.array([1.340264, -0.081106, 0, 0.000893, 0.003796])
"""The projection's coefficients of the odd powers of its angle."""
_HEIGHT_SLOPE = _HEIGHT * [1, 3, 5, 7, 9]


class Area(NamedTuple):
    code: str
    classes: Sequence[int]
    """A place among the map's colours for each of INTENSITIES; empty where there is no rate."""
    text: str


class WorldMap(NamedTuple):
    title: str
    colours: Sequence[str]
    edges: Sequence[str]
    """The figures at which one colour gives way to the next."""
    areas: Sequence[Area]


class World(NamedTuple):
    intensities: Sequence[int]
    shapes: Mapping[str, str]
    us_parts: Mapping[str, str]
    """For each part, a shape that cuts it out of the United States."""
    maps: Sequence[WorldMap]


def world_maps(model: Model, parent: Model | None) -> World | None:
    """None for the analytical model, which is the same in every country."""
    if model.kind is ANALYTICAL:
        return None
    rings = {code: own for code, own in outlines().items() if code != "AQ"}
    dots = [code for code, own in rings.items() if len(own[0]) == 1]
    us_parts = _us_parts()
    # Later areas are painted over earlier ones.
    codes = [*(code for code in rings if code not in dots), *us_parts, *dots]
    rates = _rates(model, codes)

    def drawn(
        title: str,
        values: Mapping[str, Sequence[float]],
        colours: Sequence[str],
        edges: Sequence[float],
        written: Callable[[float], str],
    ) -> WorldMap:
        areas = [_area(code, values.get(code, ()), edges, written) for code in codes]
        return WorldMap(title, colours, [written(edge) for edge in edges], areas)

    if model.kind.of_wealth:
        title = "Share of exposed wealth that is lost"
        maps = [drawn(title, rates, _COOL_TO_HOT, _LOSS_RATIO_EDGES, display.percent)]
    else:
        title = "Deaths per 1,000 people exposed"
        maps = [drawn(title, rates, _COOL_TO_HOT, _DEATH_RATE_EDGES, _per_thousand)]
    if parent:
        old = _rates(parent, codes)
        factors = {code: list(map(_factor, old[code], rates[code])) for code in old.keys() & rates}
        title = f"Change of that rate from {parent.name}"
        maps.append(drawn(title, factors, _FALL_TO_RISE, _FACTOR_EDGES, display.factor))
    shapes = {code: "".join(map(_shape, own)) for code, own in rings.items()}
    return World(INTENSITIES, shapes, us_parts, maps)


def _rates(model: Model, codes: Sequence[str]) -> dict[str, list[float]]:
    found = {code: rates_at(model, code, INTENSITIES) for code in codes if code in model.countries}
    return {code: rates for code, rates in found.items() if rates}


def _factor(old: float, new: float) -> float:
    return 1.0 if old == new else new / old if old else math.inf


def _per_thousand(rate: float) -> str:
    return "<0.001" if 0 < rate < 1e-6 else f"{float(f'{rate * 1000:.2g}'):,g}"


def _area(
    code: str, values: Sequence[float], edges: Sequence[float], written: Callable[[float], str]
) -> Area:
    steps = zip(map(display.intensity, INTENSITIES), map(written, values), strict=False)
    figures = ", ".join(f"{figure} at {step}" for step, figure in steps)
    classes = [bisect_right(edges, value) for value in values]
    return Area(code, classes, f"{country_name(code)}: {figures or 'no rate'}")


def _us_parts() -> dict[str, str]:
    west_sides, east_sides = defaultdict(list), defaultdict(list)
    for latitude in range(90):
        for part, west, east in reversed(us_parts_along(latitude)):
            west_sides[part].append((west, latitude))
            east_sides[part].append((east, latitude))
    return {
        part: _shape(np.array(west_sides[part] + east_sides[part][::-1])) for part in west_sides
    }


def _shape(ring: Floats) -> str:
    longitudes, latitudes = ring.T
    east = longitudes - _CENTRAL_MERIDIAN
    x, y = _equal_earth(east + 360 * (east.mean() < -180), latitudes)
    if len(ring) == 1:
        radius = _DOT_RADIUS
        return f"M{x[0]:.0f} {y[0] - radius:.0f}a{radius} {radius} 0 1 0 .1 0z"
    outline = path_data(x, y)
    return outline and f"{outline}z"


def _equal_earth(longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
    """The projection of Šavrič, Patterson and Jenny 2018, which keeps areas; y runs south."""
    angle = np.arcsin(math.sqrt(3) / 2 * np.sin(np.radians(latitudes)))
    powers = np.vander(angle**2, len(_HEIGHT), increasing=True)
    x = 2 / math.sqrt(3) * np.radians(longitudes) * np.cos(angle) / (powers @ _HEIGHT_SLOPE)
    return _UNITS_TO_A_RADIUS * x, -_UNITS_TO_A_RADIUS * angle * (powers @ _HEIGHT)
