"""GeoNames' towns as arrays, from south to north; scripts/build_people.py prepares them."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Floats, Ints, Texts
from registry.data import FOLDER
from registry.domain.cells import Bounds

FILE = FOLDER / "towns.npz"
STEPS_PER_DEGREE = 10_000
CITY_DENSITY = 5000
"""People to a km². A city reaches as far as a disc of this density would."""


class Gazetteer(NamedTuple):
    latitudes: Floats
    longitudes: Floats
    populations: NDArray[np.int32]
    """As published; 0 where there is no figure."""
    people: NDArray[np.int32]
    """Those who are taken to live in the town itself."""
    areas: NDArray[np.uint16]
    """Each town's place in `countries` and `time_zones`."""
    countries: Texts
    """GeoNames' codes, which leave the United States whole."""
    time_zones: Texts
    names: bytes
    """In UTF-8, each between two line breaks."""
    name_breaks: Ints

    def name(self, town: int) -> str:
        return self.names[self.name_breaks[town] + 1 : self.name_breaks[town + 1]].decode()

    def towns_within(self, bounds: Bounds) -> tuple[Ints, Floats]:
        """The towns' numbers, and their longitudes as the bounds count them."""
        west, south, east, north = bounds
        first = np.searchsorted(self.latitudes, south, side="left")
        longitudes = self.longitudes[first : np.searchsorted(self.latitudes, north, side="right")]
        # Bounds that go all the way round, with a margin, hold some towns at both ends.
        turns = np.ceil((west - longitudes) / 360) + np.arange((east - west) // 360 + 1)[:, None]
        longitudes = longitudes + 360 * turns
        turn, within = np.nonzero(longitudes <= east)
        return first + within, longitudes[turn, within]


@cache
def gazetteer() -> Gazetteer:
    with np.load(FILE) as file:
        names, populations = file["names"], file["populations"]
        return Gazetteer(
            latitudes=np.cumsum(file["steps_north"]) / STEPS_PER_DEGREE,
            longitudes=file["longitudes"] / STEPS_PER_DEGREE,
            populations=populations,
            people=populations - file["living_outside"],
            areas=file["areas"],
            countries=file["countries"],
            time_zones=file["time_zones"],
            names=names.tobytes(),
            name_breaks=np.flatnonzero(names == ord("\n")),
        )


def radius_km(people: NDArray[np.int32]) -> Floats:
    return np.sqrt(people / (np.pi * CITY_DENSITY))
