"""Where the people live whom no town accounts for.

The rest of a country's total is shared among its places, and blurred over the land about them:
where there are many towns, or large ones, there are many villages too.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Floats, Ints
from registry.atlas import borders, distances, geonames, territory
from registry.atlas.cache import Arrays, fingerprint, prepared
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east
from registry.atlas.gazetteer import Gazetteer, edition, gazetteer
from registry.domain.cells import Cells, cell_index

WORLD = Cells(west=-180, north=90, width=0.125, height=0.125, rows=1440, columns=2880)

SIZE_EXPONENT = 0.5
"""A place's share of the rest grows with its population to this power."""
BLURS = ((15, 0.2), (50, 0.6), (200, 0.2))
"""Standard deviations in km, each with the part of a place's share that is blurred so far.
These and the exponent were chosen to agree with a census raster; see docs/geography.md."""

_SMALLEST_PLACE = 500
_LEAST_LAND_KM2 = 1000
"""With less, a country's outline is too rough to spread people on, and its towns take them all."""
_PARALLELS_TO_A_ROW = 5


class Countryside(NamedTuple):
    pattern: NDArray[np.float32]
    """On WORLD. Times a country's factor, it gives people to a km² of that country's land."""
    factors: Floats
    """By the label of the land."""
    town_people: Floats
    """Each place's people, once its country's towns are brought within the national total."""

    def on(self, cells: Cells, land: borders.Labels) -> Floats:
        rows = cell_index((WORLD.north - cells.latitudes) / WORLD.height).clip(0, WORLD.rows - 1)
        columns = cell_index((cells.longitudes - WORLD.west) / WORLD.width) % WORLD.columns
        people = self.factors[land]
        people *= self.pattern[np.ix_(rows, columns)]
        people *= cells.areas[:, None]
        return people


@cache
def countryside() -> Countryside:
    method = fingerprint(
        __file__, territory.__file__, distances.__file__, borders.__file__, borders.FILE
    )
    key = f"people-{edition()}-{method}"
    return Countryside(**prepared(key, Countryside._fields, _prepare))


def _prepare() -> Arrays:
    places, codes = gazetteer(), borders.borders().codes
    spacing = WORLD.height / _PARALLELS_TO_A_ROW
    land = borders.land_along(WORLD.north - spacing / 2, spacing, WORLD.rows * _PARALLELS_TO_A_ROW)
    areas = _sum_over_land(np.ones(WORLD.shape, dtype=np.float32), land)

    totals = geonames.national_totals()
    town_people = np.where(places.is_district, 0.0, places.populations)
    shares = np.maximum(places.populations, _SMALLEST_PLACE) ** SIZE_EXPONENT
    rests = np.zeros(len(codes))
    for code in np.unique(places.countries):
        own, country = places.countries == code, code.decode()
        in_towns = town_people[own].sum()
        total = totals.get(country) or in_towns
        rest = 0.0
        if total > in_towns and country in codes and areas[codes.index(country)] > _LEAST_LAND_KM2:
            rest = rests[codes.index(country)] = total - in_towns
        elif in_towns:
            town_people[own] *= total / in_towns
        else:
            town_people[own] = total / own.sum()
        shares[own] *= rest / shares[own].sum()

    pattern = _blurred(places, shares)
    sums = _sum_over_land(pattern, land)
    factors = np.divide(rests, sums, out=np.zeros_like(rests), where=sums > 0)
    return Countryside(pattern, factors, town_people)._asdict()


def _blurred(places: Gazetteer, shares: Floats) -> NDArray[np.float32]:
    """People to a km². Each country is blurred alone, or a plain would fill the hills abroad."""
    from scipy.ndimage import find_objects

    rows = cell_index((WORLD.north - places.latitudes) / WORLD.height)
    columns = cell_index((places.longitudes - WORLD.west) / WORLD.width) % WORLD.columns
    densities, codes = shares / WORLD.areas[rows], borders.borders().codes
    land, owners = borders.land_on(WORLD), territory.land_and_waters(WORLD, steps=2)
    pattern = np.zeros(WORLD.shape, dtype=np.float32)
    for label, window in enumerate(find_objects(owners), start=1):
        own = (places.countries == codes[label].encode()) & (shares > 0)
        if window is None or not own.any():
            continue
        down, across = window
        at = (
            rows[own].clip(down.start, down.stop - 1) - down.start,
            columns[own].clip(across.start, across.stop - 1) - across.start,
        )
        own_land, latitudes = (land[window] == label).astype(np.float32), WORLD.latitudes[down]
        own_land[at] = 1
        for km, part in BLURS:
            # What would fall into the sea or over the border stays on the land near by.
            kept = _blur(own_land, latitudes, km)[at]
            seeds = np.zeros_like(own_land)
            np.add.at(seeds, at, part * densities[own] / kept)
            pattern[window] += _blur(seeds, latitudes, km) * (owners[window] == label)
    return pattern


def _blur(values: NDArray[np.float32], latitudes: Floats, km: float) -> NDArray[np.float32]:
    """A Gaussian blur, by Fourier transform since its width in cells differs from row to row."""
    from scipy import fft

    down = np.array(km / KM_PER_DEGREE / WORLD.height)
    across = km / km_per_degree_east(latitudes)[:, None] / WORLD.width
    for deviation in (across, down):
        length = values.shape[1]
        # Padding keeps the two ends apart, unless they do meet at 180°.
        padded = min(fft.next_fast_len(length + int(4 * deviation.max())), WORLD.columns)
        damping = np.exp(-2 * (np.pi * deviation * fft.rfftfreq(padded)) ** 2, dtype=np.float32)
        values = fft.irfft(fft.rfft(values, padded) * damping, padded)[:, :length].T
    return values.clip(min=0)


def _sum_over_land(density: NDArray[np.float32], land: borders.Stretches) -> Floats:
    """Density times area for each label, along parallels that lie closer than WORLD's rows."""
    rows: Ints = land.rows // _PARALLELS_TO_A_ROW
    running = np.cumsum(density, axis=1, dtype=np.float64)

    def up_to(longitudes: Floats) -> Floats:
        turns, position = np.divmod((longitudes - WORLD.west) / WORLD.width, WORLD.columns)
        columns = position.astype(np.intp)
        beyond = (columns + 1 - position) * density[rows, columns]
        return np.asarray(turns * running[rows, -1] + running[rows, columns] - beyond)

    sums = (up_to(land.east) - up_to(land.west)) * WORLD.areas[rows] / _PARALLELS_TO_A_ROW
    return np.asarray(np.bincount(land.labels, sums, len(borders.borders().codes)), np.float64)
