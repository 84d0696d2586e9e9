"""A map of shaking that is modelled from an earthquake's position, depth and magnitude."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats
from registry.domain.cells import EARTH_RADIUS_KM, Cells
from registry.domain.records import EventRecord
from registry.errors import InputError
from registry.exposure.options import GridOptions
from registry.exposure.shaking import ShakingMap
from registry.shaking import attenuation
from registry.shaking.tectonics import tectonic_region

SOURCE = "epicentre"
DEFAULT_DEPTH = 10.0

Position = Sequence[float] | str
"""Latitude and longitude in degrees: `(42.35, 13.38)`, `42.35,13.38` or `42.35N,13.38E`."""

_DEGREES = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*"
_POSITION = re.compile(rf"{_DEGREES}([NS]?)\s*[,;\s]{_DEGREES}([EW]?)\s*", re.IGNORECASE)
_DEPTHS = (-10, 800)
_LARGEST_MAGNITUDE = 10
_DEEPEST_CRUST = 50

_REACH_KM = (50, 1000)
_FINEST_CELL = 1 / 120
_CELLS_TO_EDGE = 250
_DISTANCES = np.sinh(np.linspace(0, np.arcsinh(5 * _REACH_KM[1]), 400))
"""In km, closest together near the epicentre. Intensity is interpolated between them."""

_REGION_WARNINGS = {
    "subduction": (
        "The epicentre is in a subduction zone. The equation was made for shallow crustal "
        "earthquakes, and may be far off for one between the plates or within the sinking one."
    ),
    "stable": (
        "The epicentre is in a stable continental or oceanic region, where shaking carries farther "
        "than in the active regions that the equation was made for. Losses may be too low."
    ),
}


@dataclass(frozen=True)
class Earthquake:
    latitude: float
    longitude: float
    magnitude: float
    given_depth: float | None = None

    @classmethod
    def at(cls, position: Position, magnitude: float | None, depth: float | None) -> "Earthquake":
        if magnitude is None:
            raise InputError("--epicentre needs --magnitude")
        latitude, longitude = _coordinates(position)
        return cls(latitude, longitude, magnitude, depth)

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 180):
            raise InputError(
                f"--epicentre {self.latitude:g},{self.longitude:g} is not on the globe; give the "
                "latitude first, from -90 to 90, and then the longitude, from -180 to 180"
            )
        if not 0 < self.magnitude <= _LARGEST_MAGNITUDE:
            raise InputError(
                f"--magnitude must be above 0 and at most {_LARGEST_MAGNITUDE}, "
                f"not {self.magnitude:g}"
            )
        low, high = _DEPTHS
        if not low <= self.depth <= high:
            raise InputError(f"--depth is in km and runs from {low} to {high}, not {self.depth:g}")

    @property
    def depth(self) -> float:
        return DEFAULT_DEPTH if self.given_depth is None else self.given_depth

    def distances(self, cells: Cells) -> Floats:
        """From the epicentre to the centre of each cell, in km along the surface."""
        here, there = math.radians(self.latitude), np.radians(cells.latitudes)[:, None]
        across = np.sin(np.radians(cells.longitudes - self.longitude) / 2) ** 2
        haversine = np.sin((there - here) / 2) ** 2 + math.cos(here) * np.cos(there) * across
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def modelled_map(
    quake: Earthquake, options: GridOptions, rupture_share: float = attenuation.RUPTURE_SHARE
) -> ShakingMap:
    """The mean intensity, out to where it has fallen to IV."""
    depth = attenuation.source_depth(quake.depth)
    profile = attenuation.mean_intensity(quake.magnitude, depth, _DISTANCES, rupture_share)
    mapped = _DISTANCES[profile >= attenuation.WEAKEST_MAPPED]
    reach = np.clip(mapped.max(initial=0), *_REACH_KM)
    cells = _cells_around(quake, float(reach))
    record = EventRecord(
        event_id=options.event_id or SOURCE,
        source=SOURCE,
        file="the epicentre",
        time=options.utc_time,
        latitude=quake.latitude,
        longitude=quake.longitude,
        depth=quake.depth,
        magnitude=quake.magnitude,
        notes=_notes(quake),
        shaking_model=attenuation.EQUATION,
    )
    mmi = np.interp(quake.distances(cells), _DISTANCES, profile)
    warned = record.with_warnings(_warnings(quake))
    return ShakingMap(warned, cells, mmi, at_points=True, scatter=attenuation.SCATTER)


def _coordinates(position: Position) -> tuple[float, float]:
    fault = InputError(f"--epicentre: cannot read {position!r}; write it as LAT,LON: 42.35,13.38")
    if not isinstance(position, str):
        try:
            latitude, longitude = map(float, position)
        except (TypeError, ValueError):
            raise fault from None
        return latitude, longitude
    if not (match := _POSITION.fullmatch(position.replace("−", "-").upper())):
        raise fault
    north, north_side, east, east_side = match.groups()
    if (north_side and "-" in north) or (east_side and "-" in east):
        raise fault
    latitude = -float(north) if north_side == "S" else float(north)
    longitude = -float(east) if east_side == "W" else float(east)
    return latitude, longitude


def _cells_around(quake: Earthquake, reach_km: float) -> Cells:
    """About square on the ground, with a centre on the epicentre."""
    reach = math.degrees(reach_km / EARTH_RADIUS_KM)
    height = max(reach / _CELLS_TO_EDGE, _FINEST_CELL)
    count = math.ceil(reach / height)
    above = min(count, int((90 - quake.latitude) / height))
    below = min(count, int((90 + quake.latitude) / height))
    columns = 2 * count + 1
    width = min(height / math.cos(math.radians(quake.latitude)), 360 / columns)
    west = (quake.longitude - width * columns / 2 + 180) % 360 - 180
    north = quake.latitude + (above + 0.5) * height
    return Cells(west, north, width, height, rows=above + below + 1, columns=columns)


def _notes(quake: Earthquake) -> tuple[str, ...]:
    length = attenuation.rupture_length(quake.magnitude)
    notes = [
        f"Shaking is modelled from the epicentre by the equation of {attenuation.EQUATION}, for "
        f"average ground and a rupture about {float(f'{length:.2g}'):,g} km long whose direction "
        "is unknown. A ShakeMap is better as soon as there is one.",
        f"People are spread over the intensities about the modelled one (σ {attenuation.SCATTER}). "
        "The ranges are wider than with a ShakeMap, by what past earthquakes show to be needed.",
    ]
    if quake.given_depth is None:
        notes.append(f"The depth is taken as {DEFAULT_DEPTH:g} km; --depth gives another.")
    if (source := attenuation.source_depth(quake.depth)) != quake.depth:
        notes.append(
            f"The rupture is put at a depth of {source:.3g} km, nearer than the focus to the usual "
            f"{attenuation.USUAL_DEPTH:g} km, since a first depth is poorly known."
        )
    return tuple(notes)


def _warnings(quake: Earthquake) -> list[str]:
    """Where the earthquake is unlike those that the equation was fitted to."""
    found = []
    if quake.depth > _DEEPEST_CRUST:
        found.append(
            f"At {quake.depth:g} km the earthquake is deep, and outside the range of the equation, "
            "which was made for shallow crustal ones. Shaking may be stronger and reach farther."
        )
    if warning := _REGION_WARNINGS.get(tectonic_region(quake.latitude, quake.longitude)):
        found.append(warning)
    least, most = attenuation.FITTED_MAGNITUDES
    if not least <= quake.magnitude <= most:
        found.append(
            f"Magnitude {quake.magnitude:g} is outside the equation's range, {least} to {most}."
        )
    return found
