"""The named towns within bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.atlas import geonames
from registry.atlas.gazetteer import gazetteer
from registry.domain.cells import Bounds
from registry.domain.us_regions import us_region

MISSING = f"No towns are listed; to have them, {geonames.HOW_TO_INSTALL}."


class Place(NamedTuple):
    name: str
    country: str
    population: int
    latitude: float
    longitude: float


@dataclass(frozen=True, eq=False)
class Towns:
    """Largest first. Longitudes are as the bounds count them, so they may exceed 180."""

    latitudes: Floats
    longitudes: Floats
    populations: Ints
    _entries: Ints

    def __len__(self) -> int:
        return self._entries.size

    def __getitem__(self, index: int | np.integer) -> Place:
        entry = self._entries[index]
        latitude, longitude = float(self.latitudes[index]), float(self.longitudes[index])
        country = gazetteer().countries[entry].decode()
        return Place(
            name=gazetteer().name(entry),
            country=us_region(latitude, longitude) if country == "US" else country,
            population=int(self.populations[index]),
            latitude=latitude,
            longitude=longitude,
        )


def available() -> bool:
    return geonames.is_installed()


def towns_in(bounds: Bounds, least_population: int = 1) -> Towns:
    """The districts of a city are left out."""
    places = gazetteer()
    entries, longitudes = places.towns_within(bounds)
    populations = places.populations[entries]
    order = np.argsort(-populations, kind="stable")
    order = order[populations[order] >= least_population]
    entries = entries[order]
    return Towns(places.latitudes[entries], longitudes[order], populations[order], entries)
