"""The country of a point or a cell, from Natural Earth's borders on a world raster of 30″.

A country's land has its place in `codes()` as its label, and its waters have the negative of that.
"""

from functools import cache

import numpy as np

from registry.arrays import Ints
from registry.atlas.runs import Labels, Runs
from registry.data import FOLDER
from registry.domain.cells import Cells
from registry.domain.countries import countries
from registry.domain.us_regions import US_PARTS, us_region

FILE = FOLDER / "territory.npz"
OPEN_SEA = 0
NO_COUNTRY = "XX"
WATERS_KM = 100
"""The sea belongs to the nearest coast up to here, since a coarse raster puts people on it."""

_FARTHEST_FROM_LAND_KM = 3000
_HALF_WAY_ROUND_KM = 20_100

SOURCE = (
    "Countries are taken from Natural Earth's borders; people offshore count for the nearest coast."
)


@cache
def world() -> Runs:
    return Runs.load(FILE)


@cache
def codes() -> tuple[str, ...]:
    """In the order of the alphabet, after the open sea's empty code."""
    with np.load(FILE) as file:
        return tuple(file["codes"].tolist())


def land_on(cells: Cells) -> Labels:
    """The label of the land at the centre of each cell, and OPEN_SEA for all water."""
    return np.maximum(world().on(cells), OPEN_SEA)


def country_at(latitude: float, longitude: float, reach_km: float = 0) -> str | None:
    """None at sea, unless a coast lies within `reach_km`. The United States come by part."""
    label = int(world().at(latitude, longitude))
    if label <= OPEN_SEA or codes()[label] == NO_COUNTRY:
        is_too_far = not reach_km or (label == OPEN_SEA and reach_km < WATERS_KM / 2)
        label = OPEN_SEA if is_too_far else _nearest_land(latitude, longitude, reach_km)
    code = codes()[label]
    return us_region(latitude, longitude) if code in ("US", *US_PARTS) else code or None


def nearest_country(latitude: float, longitude: float) -> str:
    """However far away its land is."""
    country = country_at(latitude, longitude, _FARTHEST_FROM_LAND_KM)
    assert country
    return country


def countries_on(cells: Cells, *, offshore: bool = True) -> tuple[tuple[str | None, ...], Ints]:
    """The countries, in order and followed by None, and each cell's place among them.

    With `offshore`, a country's waters count for it too.
    """
    labels = np.abs(world().on(cells)) if offshore else land_on(cells)
    present = np.flatnonzero(np.bincount(labels.ravel())).tolist()
    named = [label for label in present if codes()[label] in countries()]
    place_of = np.full(len(codes()), len(named))
    place_of[named] = np.arange(len(named))
    return (*(codes()[label] for label in named), None), place_of[labels]


def km_from_country(
    code: str, latitude: float, longitude: float, reach_km: float = _HALF_WAY_ROUND_KM
) -> float:
    """To the country's nearest land, and 0 on it. `US` stands for all its parts.

    A short `reach_km` is faster. Beyond it, the figure is only known to be larger than that.
    """
    labels, runs = _land_of(code)
    if int(world().at(latitude, longitude)) in labels:
        return 0.0
    band = world().near(latitude, reach_km)
    first, last = np.searchsorted(runs, [band.start, band.stop])
    return float(world().km_to(runs[first:last], latitude, longitude).min(initial=np.inf))


@cache
def _land_of(code: str) -> tuple[list[int], Ints]:
    """The country's labels, and the numbers of their runs."""
    labels = [codes().index(part) for part in (code, *(US_PARTS if code == "US" else ()))]
    return labels, np.flatnonzero(np.isin(world().labels, labels))


def is_land_within(latitude: float, longitude: float, km: float) -> bool:
    label = world().at(latitude, longitude)
    is_sure = label > OPEN_SEA or (label < OPEN_SEA and km > 2 * WATERS_KM)
    return bool(is_sure or country_at(latitude, longitude, km))


def is_sea_within(latitude: float, longitude: float, km: float) -> bool:
    band = world().near(latitude, km)
    sea = band.start + np.flatnonzero(world().labels[band] <= OPEN_SEA)
    return bool((world().km_to(sea, latitude, longitude) <= km).any())


def _nearest_land(latitude: float, longitude: float, reach_km: float) -> int:
    band = world().near(latitude, reach_km)
    labels = world().labels[band]
    land = band.start + np.flatnonzero((labels > OPEN_SEA) & (labels != codes().index(NO_COUNTRY)))
    km = world().km_to(land, latitude, longitude)
    return int(world().labels[land[km.argmin()]]) if (km <= reach_km).any() else OPEN_SEA
