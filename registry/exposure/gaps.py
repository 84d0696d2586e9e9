"""Shaken land and towns where the population raster, though it reaches there, has nobody.

A national raster has no data beyond the border, and that looks just like the sea.
"""

import math

import numpy as np

from registry import display
from registry.arrays import Bools, Floats
from registry.atlas.distances import KM_PER_DEGREE, km_per_degree_east
from registry.domain.cells import cell_index
from registry.domain.countries import countries
from registry.domain.curves import LOWEST_INTENSITY
from registry.exposure.coverage import highest
from registry.exposure.population import Population
from registry.exposure.territory import Territory
from registry.exposure.towns import ShakenTowns

_HARMFUL = LOWEST_INTENSITY - 0.5
_LARGE_SHARE = 0.25
_SMALLEST_TOWN = 5_000
_AROUND_TOWN_KM = 3


def shaken_and_empty(population: Population, mmi: Floats) -> Bools:
    return np.asarray(population.covered & (mmi >= _HARMFUL) & (population.people == 0))


def empty_countries(population: Population, mmi: Floats, land: Territory) -> list[str]:
    """A warning for each country of which the raster lacks all, or much of the shaken part."""
    empty = shaken_and_empty(population, mmi)
    shaken_cells, empty_cells = land.totals(mmi >= _HARMFUL), land.totals(empty)
    found, no_data = [], population.no_data
    for place, code in enumerate(land.codes):
        if code is None or empty_cells[place] <= _LARGE_SHARE * shaken_cells[place]:
            continue
        inside, name = land.places == place, countries()[code].name
        missing = inside & empty & no_data
        if not population.people[inside].any():
            lack = "no data" if no_data[inside].all() else "nobody"
            found.append(
                f"The population raster has {lack} anywhere in {name} on this map, where "
                f"intensity reaches {highest(mmi[inside & empty])}. Nobody is counted there, so "
                "losses may be far too low."
            )
        elif (share := missing.sum() / shaken_cells[place]) > _LARGE_SHARE:
            found.append(
                f"The population raster has no data for {display.percent(share)} of the shaken "
                f"land of {name}, where intensity reaches {highest(mmi[missing])}. If people live "
                "there, losses are too low."
            )
    return found


def empty_towns(population: Population, towns: ShakenTowns) -> list[str]:
    """A warning if the raster has nobody in or around some shaken towns."""
    cells, places = population.cells, towns.places
    rows = cell_index((cells.north - places.latitudes) / cells.height).clip(0, cells.rows - 1)
    columns = cell_index((places.longitudes - cells.west) / cells.width).clip(0, cells.columns - 1)
    suspect = (towns.mmi >= _HARMFUL) & (places.populations >= _SMALLEST_TOWN)
    suspect &= population.covered[rows, columns] & (population.people[rows, columns] == 0)

    def is_deserted(town: int) -> bool:
        # A town's position may fall just off a raster's coast.
        down = math.ceil(_AROUND_TOWN_KM / KM_PER_DEGREE / cells.height)
        across = math.ceil(
            _AROUND_TOWN_KM / km_per_degree_east(places.latitudes[town]) / cells.width
        )
        row, column = rows[town], columns[town]
        band = population.people[max(row - down, 0) : row + down + 1]
        return not band[:, max(column - across, 0) : column + across + 1].any()

    missed = [town for town in np.flatnonzero(suspect).tolist() if is_deserted(town)]
    if not missed:
        return []
    names = display.listed((f"{places[n].name} ({places[n].country})" for n in missed), 3)
    return [
        f"The population raster has nobody in {names}, where about "
        f"{display.people(places.populations[missed].sum())} people live and intensity reaches "
        f"{highest(towns.mmi[missed])}. Losses may be far too low."
    ]
