"""GeoNames' places as arrays, from south to north, with the districts of cities marked."""

from array import array
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from registry.arrays import Bools, Floats, Ints
from registry.atlas import geonames
from registry.atlas.cache import Arrays, fingerprint, prepared
from registry.domain import cells
from registry.domain.cells import EARTH_RADIUS_KM, Bounds

CITY_DENSITY = 5000
"""People to a km². A city reaches as far as a disc of this density would."""
LARGEST_DISTRICT = 0.4
"""As a part of its city. A larger place is a neighbour, as Manila is to Quezon City."""


class Gazetteer(NamedTuple):
    latitudes: Floats
    longitudes: Floats
    populations: Ints
    """0 where GeoNames has no figure."""
    countries: NDArray[np.bytes_]
    """GeoNames' codes, which leave the United States whole."""
    is_district: Bools
    name_starts: Ints
    name_ends: Ints
    names: NDArray[np.uint8]
    """All the names, end to end, in UTF-8."""

    def name(self, place: int) -> str:
        return self.names[self.name_starts[place] : self.name_ends[place]].tobytes().decode()

    def towns_within(self, bounds: Bounds) -> tuple[Ints, Floats]:
        """The places that are no districts, and their longitudes as the bounds count them."""
        west, south, east, north = bounds
        first = np.searchsorted(self.latitudes, south, side="left")
        band = slice(first, np.searchsorted(self.latitudes, north, side="right"))
        longitudes = self.longitudes[band]
        # Bounds that go all the way round, with a margin, hold some places at both ends.
        turns = np.ceil((west - longitudes) / 360) + np.arange((east - west) // 360 + 1)[:, None]
        longitudes = longitudes + 360 * turns
        turn, within = np.nonzero((longitudes <= east) & ~self.is_district[band])
        return first + within, longitudes[turn, within]


def edition() -> str:
    return f"{geonames.version()}-{fingerprint(__file__, geonames.__file__, cells.__file__)}"


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer(**prepared(f"towns-{edition()}", Gazetteer._fields, _prepare))


def radius_km(populations: Ints) -> Floats:
    return np.sqrt(populations / (np.pi * CITY_DENSITY))


def find_districts(
    latitudes: Floats, longitudes: Floats, populations: Ints, provinces: Ints
) -> Bools:
    """The places within the radius of a much larger town of the same province.

    Within half the radius any smaller place counts, since some towns are listed twice. The
    package does not carry GeoNames' own mark for a section of a city.
    """
    from scipy.spatial import KDTree

    north, east = np.radians(latitudes), np.radians(longitudes)
    points = EARTH_RADIUS_KM * np.column_stack(
        (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    )
    tree, radii = KDTree(points), radius_km(populations)
    has_neighbour = tree.query(points, k=[2])[0][:, 0] <= radii
    largest_first = np.argsort(-populations, kind="stable")
    is_district = np.zeros(populations.size, dtype=np.bool_)
    for city in largest_first[has_neighbour[largest_first]]:
        if not is_district[city]:
            near = np.array(tree.query_ball_point(points[city], radii[city]))
            small = populations[near] < LARGEST_DISTRICT * populations[city]
            central = np.linalg.norm(points[near] - points[city], axis=1) < radii[city] / 2
            part = (small | central) & (provinces[near] == provinces[city]) & (near != city)
            is_district[near[part]] = True
    return is_district


def _prepare() -> Arrays:
    figures, names, countries = array("d"), bytearray(), bytearray()
    province_numbers: dict[tuple[str, str], int] = {}
    for place in geonames.places():
        province = place["countrycode"], place["admin1code"]
        number = province_numbers.setdefault(province, len(province_numbers))
        position, start = (place["latitude"], place["longitude"]), len(names)
        names += place["name"].encode()
        countries += place["countrycode"].encode().ljust(2)
        figures.extend((*position, place["population"], number, start, len(names)))
    table = np.reshape(figures, (-1, 6))
    order = np.argsort(table[:, 0], kind="stable")
    latitudes, longitudes = table[order, :2].T.copy()
    populations, provinces, starts, ends = table[order, 2:].T.astype(np.intp, order="C")
    return Gazetteer(
        latitudes=latitudes,
        longitudes=longitudes,
        populations=populations,
        countries=np.frombuffer(countries, dtype="S2")[order],
        is_district=find_districts(latitudes, longitudes, populations, provinces),
        name_starts=starts,
        name_ends=ends,
        names=np.frombuffer(names, dtype=np.uint8),
    )._asdict()
