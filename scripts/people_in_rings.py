"""Count people once by country and distance from each epicentre, to try many equations on."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from registry.atlas import people as bundled
from registry.atlas.distances import surroundings
from registry.atlas.territory import countries_on
from registry.domain.cells import Cells
from registry.exposure.growth import growth_factors
from registry.shaking.earthquake import Earthquake

RING_EDGES = 8 * np.expm1(np.linspace(0, np.log1p(1000 / 8), 81))
RINGS = (RING_EDGES[1:] + RING_EDGES[:-1]) / 2
"""Distances from the epicentre, in km."""

WORLD = Cells(west=-180, north=90, width=0.1, height=0.1, rows=1800, columns=3600)
NEAR_KM, FINER = 50, 10
"""Within this distance, each of the world's cells is divided into so many parts each way."""


class Rings(NamedTuple):
    """People by distance, in one row for each earthquake and country."""

    event: np.ndarray
    country: np.ndarray
    people: np.ndarray


def count_rings(events, growth):
    """Count the bundled people of each earthquake's year by country and distance."""
    world_people = bundled.people_on(WORLD)
    codes, places = countries_on(WORLD)

    @cache
    def grown(code, year):
        return growth_factors([code], growth, bundled.YEAR, year)[0].get(code, 1)

    def in_rings(distances, people, countries):
        counted = (people > 0) & (distances < RING_EDGES[-1])
        bins = countries[counted] * RINGS.size + RING_EDGES[1:].searchsorted(distances[counted])
        return np.bincount(bins, people[counted], len(codes) * RINGS.size).reshape(len(codes), -1)

    rows = []
    for event in events.itertuples():
        quake = Earthquake(event.latitude, event.longitude, event.mag)
        cells, window = _window(quake, RING_EDGES[-1])
        near_cells, near_window = _window(quake, NEAR_KM)
        near = world_people[near_window]
        world_people[near_window] = 0
        sums = in_rings(quake.distances(cells), world_people[window], places[window])
        world_people[near_window] = near
        if near.any():
            fine = Cells.filling(near_cells.bounds, *(FINER * count for count in near.shape))
            countries = places[near_window].repeat(FINER, axis=0).repeat(FINER, axis=1)
            sums = sums + in_rings(quake.distances(fine), bundled.people_on(fine), countries)
        for place in np.flatnonzero(sums.any(axis=1)):
            if code := codes[place]:
                rows.append((event.Index, code, sums[place] * grown(code, event.time.year)))
    return Rings(*map(np.array, zip(*rows, strict=True)))


def _window(quake, km):
    """Return the world's cells within this distance, and their index in the world's arrays."""
    west, south, east, north = surroundings((quake.longitude, quake.latitude) * 2, km)
    size = WORLD.width
    top, bottom = int((90 - north) / size), min(math.ceil((90 - south) / size), WORLD.rows)
    left = math.floor((west + 180) / size)
    right = min(math.ceil((east + 180) / size), left + WORLD.columns)
    cells = Cells(left * size - 180, 90 - top * size, size, size, bottom - top, right - left)
    return cells, np.ix_(np.arange(top, bottom), np.arange(left, right) % WORLD.columns)
