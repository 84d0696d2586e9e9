"""Find towns by their bounds, by a point near them or by their name."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Floats, Ints
from registry.atlas.distances import km_between
from registry.atlas.gazetteer import gazetteer
from registry.domain.cells import Bounds
from registry.domain.us_regions import us_region

_SMALLEST_KNOWN = 10_000
_SIZE_EXPONENT = 0.4
_NEXT_DOOR_KM = 10
_DIRECTIONS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_ACCENTS_AND_MARKS = re.compile("[\u0300-\u036f'‘’ʻʼ`.]")
_PLAIN_LETTERS = str.maketrans("ıłøđħ-", "ilodh ")


class Place(NamedTuple):
    name: str
    country: str
    population: int
    latitude: float
    longitude: float
    time_zone: str
    """IANA's name for it."""


class NearTown(NamedTuple):
    place: Place
    km: float
    direction: str
    """In which the point lies from the town, such as `north-west`."""


@dataclass(frozen=True, eq=False)
class Towns:
    """Largest first. Longitudes are as the bounds count them, so they may exceed 180."""

    latitudes: Floats
    longitudes: Floats
    populations: NDArray[np.int32]
    _numbers: Ints

    def __len__(self) -> int:
        return self._numbers.size

    def __getitem__(self, index: int | np.integer) -> Place:
        return _place(self._numbers[index], float(self.longitudes[index]))


def towns_in(bounds: Bounds, least_population: int = 1) -> Towns:
    """The districts of a city are left out."""
    towns = gazetteer()
    numbers, longitudes = towns.towns_within(bounds)
    populations = towns.populations[numbers]
    order = np.argsort(-populations, kind="stable")
    order = order[populations[order] >= least_population]
    numbers = numbers[order]
    return Towns(towns.latitudes[numbers], longitudes[order], populations[order], numbers)


def nearest_town(latitude: float, longitude: float) -> NearTown:
    """The town by which to tell where a point is. A city wins over a nearer, much smaller town.

    >>> near = nearest_town(38.3, 142.37)
    >>> near.place.name, round(near.km, -1), near.direction, near.place.time_zone
    ('Sendai', 130.0, 'east', 'Asia/Tokyo')
    """
    towns = gazetteer()
    known = np.flatnonzero(towns.populations >= _SMALLEST_KNOWN)
    km = km_between(latitude, longitude, towns.latitudes[known], towns.longitudes[known])
    best = np.argmax(towns.populations[known] ** _SIZE_EXPONENT / (km + _NEXT_DOOR_KM))
    place = _place(known[best])
    return NearTown(place, float(km[best]), _direction(place, latitude, longitude))


def find_towns(name: str) -> list[Place]:
    """The towns with this name, or with these first words, largest first. Accents do not count.

    >>> find_towns("kahramanmaras")[0][:2], find_towns("New York")[0].name
    (('Kahramanmaraş', 'TR'), 'New York City')
    """
    wanted = " ".join(_plain(name).split())
    found = [
        _place(number)
        for number, known in enumerate(_plain_names())
        if wanted and (known == wanted or known.startswith(f"{wanted} "))
    ]
    return sorted(found, key=lambda place: -place.population)


def _place(number: int, longitude: float | None = None) -> Place:
    towns = gazetteer()
    latitude, area = float(towns.latitudes[number]), towns.areas[number]
    if longitude is None:
        longitude = float(towns.longitudes[number])
    country = str(towns.countries[area])
    return Place(
        name=towns.name(number),
        country=us_region(latitude, longitude) if country == "US" else country,
        population=int(towns.populations[number]),
        latitude=latitude,
        longitude=longitude,
        time_zone=str(towns.time_zones[area]),
    )


def _direction(place: Place, latitude: float, longitude: float) -> str:
    """The initial bearing of the great circle from the place to the point."""
    start, end = math.radians(place.latitude), math.radians(latitude)
    across = math.radians(longitude - place.longitude)
    east = math.sin(across) * math.cos(end)
    north = math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(across)
    return _DIRECTIONS[round(math.degrees(math.atan2(east, north)) / 45) % 8]


@cache
def _plain_names() -> list[str]:
    return _plain(gazetteer().names.decode()).split("\n")[1:-1]


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return _ACCENTS_AND_MARKS.sub("", letters).translate(_PLAIN_LETTERS)
