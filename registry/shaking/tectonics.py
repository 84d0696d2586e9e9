"""The tectonic region of a place, after the outlines in USGS's STREC."""

from enum import Enum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from registry.data import FOLDER
from registry.domain.cells import Cells
from registry.shaking.earthquake import Earthquake

FILE = FOLDER / "tectonics.npz"
REGIONS = ("active", "volcanic", "stable", "subduction")
WORLD = Cells(west=-180, north=90, width=0.25, height=0.25, rows=720, columns=1440)

_DEEPEST_OVER_INTERFACE, _DEEPEST_INTERFACE = 15, 70
"""In km, as ShakeMap divides a subduction zone."""


class Setting(Enum):
    CRUST = "the shallow crust of active regions"
    STABLE = "stable continents"
    INTERFACE = "the interface between two plates"
    SLAB = "a sinking plate"


def setting_of(quake: Earthquake) -> Setting:
    """Tell the kind of earthquake from its region and depth."""
    region = tectonic_region(quake.latitude, quake.longitude)
    if quake.depth > _DEEPEST_INTERFACE:
        return Setting.SLAB
    if region == "subduction" and quake.depth > _DEEPEST_OVER_INTERFACE:
        return Setting.INTERFACE
    return Setting.STABLE if region == "stable" else Setting.CRUST


def tectonic_region(latitude: float, longitude: float) -> str:
    """One of REGIONS.

    >>> [tectonic_region(*place) for place in ((34.2, -118.5), (36.6, -89.6), (38.3, 142.4))]
    ['active', 'stable', 'subduction']
    """
    row = min(int((WORLD.north - latitude) / WORLD.height), WORLD.rows - 1)
    column = int((longitude - WORLD.west) / WORLD.width) % WORLD.columns
    return REGIONS[int(_regions()[row, column])]


@cache
def _regions() -> NDArray[np.uint8]:
    with np.load(FILE) as file:
        return np.asarray(file["regions"])
