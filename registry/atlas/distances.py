"""Degrees as kilometres, over distances for which the Earth may be taken as flat."""

import math

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.domain.cells import EARTH_RADIUS_KM, Bounds

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)

# At the pole itself a degree of longitude has no length to divide by.
_HIGHEST_LATITUDE = 89


def km_per_degree_east(latitude: ArrayLike) -> Floats:
    away_from_pole = np.minimum(np.abs(latitude), _HIGHEST_LATITUDE)
    return np.asarray(KM_PER_DEGREE * np.cos(np.radians(away_from_pole)))


def surroundings(bounds: Bounds, km: float) -> Bounds:
    """The bounds with a margin of at least `km` on every side, up to the poles."""
    west, south, east, north = bounds
    up, across = km / KM_PER_DEGREE, km / float(km_per_degree_east(max(-south, north)))
    return west - across, max(south - up, -90), east + across, min(north + up, 90)
