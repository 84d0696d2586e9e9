"""Degrees as kilometres."""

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


def km_between(
    latitude: float, longitude: float, latitudes: ArrayLike, longitudes: ArrayLike
) -> Floats:
    """From one point to others along the surface, by the haversine formula."""
    here, there = math.radians(latitude), np.radians(latitudes)
    across = np.sin(np.radians(np.subtract(longitudes, longitude)) / 2) ** 2
    haversine = np.sin((there - here) / 2) ** 2 + math.cos(here) * np.cos(there) * across
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def in_space(longitudes: ArrayLike, latitudes: ArrayLike) -> Floats:
    """Three coordinates in km, in which near points are near across 180° too."""
    east, north = np.radians(longitudes), np.radians(latitudes)
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_RADIUS_KM * np.stack(axes, axis=-1))


def surroundings(bounds: Bounds, km: float) -> Bounds:
    """The bounds with a margin of at least `km` on every side, up to the poles."""
    west, south, east, north = bounds
    up, across = km / KM_PER_DEGREE, km / float(km_per_degree_east(max(-south, north)))
    return west - across, max(south - up, -90), east + across, min(north + up, 90)
