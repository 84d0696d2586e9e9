"""Lay the shaking that is modelled from an epicentre on a map, and on the people there."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from registry.atlas.distances import KM_PER_DEGREE
from registry.atlas.people import WORLD
from registry.domain.cells import Cells
from registry.domain.countries import countries
from registry.domain.records import EventRecord
from registry.domain.reference import Growth
from registry.errors import FileError, InputError, Problem
from registry.exposure.growth import GrowthSource
from registry.exposure.options import GridOptions
from registry.exposure.overlay import overlay
from registry.exposure.shaking import ShakingMap
from registry.progress import Progress, track
from registry.shaking.earthquake import Earthquake
from registry.shaking.profile import profile_of

SOURCE = "epicentre"

_MOST_CELLS = 2_000_000


def origin_map(origin: EventRecord) -> ShakingMap:
    """Map the mean intensity about a record's epicentre, out to the profile's reach."""
    quake = _earthquake(origin)
    profile = profile_of(quake)
    cells = _cells_around(quake, profile.reach)
    record = replace(
        origin,
        depth=quake.depth,
        notes=(*origin.notes, *profile.notes, *profile.warnings),
        warnings=(*origin.warnings, *profile.warnings),
        shaking_model=profile.equation,
    )
    mmi = profile.at(quake.distances(cells))
    return ShakingMap(record, cells, mmi, at_points=True, scatter=profile.scatter)


def expose_origins(
    origins: Sequence[EventRecord],
    options: GridOptions,
    growth: GrowthSource,
    *,
    country: str | None = None,
    year: int | None = None,
    progress: Progress | None = None,
) -> Iterator[EventRecord]:
    """Give each earthquake the people that it shook, by the sums of a single estimate."""
    for origin in origins:
        _earthquake(origin)  # A bad row is refused before the long work.
    rates = defaultdict[str, list[Growth]](list)
    for row in growth(countries().keys()):
        rates[row.country].append(row)

    def known_growth(codes: Collection[str]) -> list[Growth]:
        return [row for code in codes for row in rates[code]]

    for origin in track(origins, "Modelling the shaking", progress):
        shaking = origin_map(origin)
        try:
            laid = overlay(
                shaking, options, known_growth, country=country, year=year, to_estimate=True
            )
        except InputError as error:
            raise _fault(origin, str(error)) from None
        yield laid.record


def _earthquake(origin: EventRecord) -> Earthquake:
    try:
        if origin.latitude is None or origin.longitude is None or origin.magnitude is None:
            raise InputError("it needs a latitude, a longitude and a magnitude")
        return Earthquake(origin.latitude, origin.longitude, origin.magnitude, origin.depth)
    except InputError as error:
        raise _fault(origin, str(error).replace("--", "the ")) from None


def _fault(origin: EventRecord, cause: str) -> FileError:
    return FileError(Problem(origin.file, f"{origin.event_id}: {cause}", origin.row))


def _cells_around(quake: Earthquake, reach_km: float) -> Cells:
    """The bundled people's own cells, so that a larger magnitude only adds more of the same."""
    reach = reach_km / KM_PER_DEGREE
    across = 180.0
    if abs(quake.latitude) + reach < 90:
        sine = math.sin(math.radians(reach)) / math.cos(math.radians(quake.latitude))
        across = math.degrees(math.asin(sine))
    top = max(math.floor((WORLD.north - quake.latitude - reach) / WORLD.height), 0)
    bottom = min(math.ceil((WORLD.north - quake.latitude + reach) / WORLD.height), WORLD.rows)
    left = math.floor((quake.longitude - across - WORLD.west) / WORLD.width)
    right = math.ceil((quake.longitude + across - WORLD.west) / WORLD.width)
    rows, columns = bottom - top, min(right - left, WORLD.columns)
    cells = WORLD.window(top, left % WORLD.columns, rows, columns)
    # Towards a pole the cells grow narrow and many, so several are joined.
    joined = math.ceil(rows * columns / _MOST_CELLS)
    return cells._replace(width=cells.width * joined, columns=columns // joined)
