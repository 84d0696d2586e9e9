"""Sum the people on a map by country, area and intensity."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from registry import display
from registry.arrays import Floats, Ints
from registry.atlas.distances import KM_PER_DEGREE, surroundings
from registry.atlas.divisions import divisions_in
from registry.atlas.territory import country_at
from registry.domain.areas import Area, Areas
from registry.domain.cells import Cells
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.us_regions import US_PARTS
from registry.exposure.area_cells import NOWHERE, REACH_KM, AreaCells
from registry.exposure.loss_map import counted_countries
from registry.exposure.overlay import Overlay
from registry.exposure.sums import Levels

_BORDER_KM = 15
"""How far two drawings of one border may differ."""
_COAST_KM = 2
_MOST_NAMED = 5
_FEWEST_SAMPLED, _MOST_SAMPLED = 5, 30


class AreaExposure(NamedTuple):
    steps: Floats
    people: dict[str | None, dict[Area | None, Floats]]
    """At each step, by country and area. None is no country, and no area."""
    rest: str
    """What to call the people in no area."""
    notes: list[str]
    warnings: Sequence[str] = ()
    """Those of the notes that put the areas' figures in doubt."""


class _Placing(NamedTuple):
    """One entry for each peopled cell."""

    places: Ints
    offshore_km: Floats
    """NaN on land."""


def by_area(overlay: Overlay, own: Areas | None = None) -> AreaExposure:
    """By the bundled divisions, or by the user's own areas."""
    cells, codes = overlay.cells, counted_countries(overlay)
    numbers = np.flatnonzero(overlay.people)
    countries, people = overlay.territory.places.ravel()[numbers], overlay.people.ravel()[numbers]
    levels = Levels.of(overlay.mmi, overlay.scatter)
    bands, (steps, shares) = levels.of_cell.ravel()[numbers], levels.shares(1.0)

    divisions = AreaCells.of(divisions_in(surroundings(cells.bounds, REACH_KM)), cells)
    placing = _in_divisions(divisions, numbers, countries, codes)
    areas, places, notes, warnings = divisions.areas, placing.places, [], []
    if own:
        laid = AreaCells.of(own.areas, cells)
        areas, places = own.areas, _in_own_areas(laid, numbers, placing.offshore_km)
        missed = (people * (shares @ (steps >= LOWEST_INTENSITY))[bands]) * (places == NOWHERE)
        warnings = _on_misplaced_areas(own.file, laid)
        notes = [
            *own.notes,
            *warnings,
            *_on_own_areas(own.file, laid),
            *_on_people_outside(own.file, missed, divisions.areas, placing.places),
        ]

    found: dict[str | None, dict[Area | None, Floats]] = {}
    in_order = [None, *areas]
    for code in dict.fromkeys(codes):
        here = np.array([other == code for other in codes])[countries]
        bins = (places[here] - NOWHERE) * levels.mmi.size + bands[here]
        sums = np.bincount(bins, people[here], len(in_order) * levels.mmi.size)
        by_step = sums.reshape(len(in_order), -1) @ shares
        if by_step.any():
            found[code] = {
                in_order[at]: by_step[at].copy() for at in np.flatnonzero(by_step.any(axis=1))
            }
    rest = "Outside the areas" if own else "In no province"
    return AreaExposure(steps, found, rest, notes, warnings)


def whole_country(code: str | None) -> str | None:
    return "US" if code in US_PARTS else code


def _in_divisions(
    laid: AreaCells, numbers: Ints, countries: Ints, codes: Sequence[str | None]
) -> _Placing:
    """A cell at sea, or just over the border, goes to the nearest division of its own country."""
    places = laid.places.ravel()[numbers]
    at_sea, offshore_km = places == NOWHERE, np.full(numbers.size, np.nan)
    for country, code in enumerate(codes):
        own = [at for at, area in enumerate(laid.areas) if area.country == whole_country(code)]
        here = np.flatnonzero(countries == country)
        stray = here[~np.isin(places[here], own)]
        nearest, km = laid.nearest(numbers[stray], own)
        reach = np.where(at_sea[stray], REACH_KM, _BORDER_KM) + _cell_km(laid.cells)
        places[stray] = np.where(km <= reach, nearest, NOWHERE)
        offshore_km[stray] = np.where(at_sea[stray], np.minimum(km, REACH_KM), np.nan)
    return _Placing(places, offshore_km)


def _in_own_areas(laid: AreaCells, numbers: Ints, offshore_km: Floats) -> Ints:
    """A cell at sea goes to an area that is about as near as the coast is."""
    places = laid.places.ravel()[numbers]
    stray = np.flatnonzero((places == NOWHERE) & ~np.isnan(offshore_km))
    nearest, km = laid.nearest(numbers[stray], range(len(laid.areas)))
    reach = offshore_km[stray] + max(_COAST_KM, _cell_km(laid.cells))
    places[stray] = np.where(km <= reach, nearest, NOWHERE)
    return places


def _cell_km(cells: Cells) -> float:
    return max(cells.width, cells.height) * KM_PER_DEGREE


def _on_misplaced_areas(file: str, laid: AreaCells) -> list[str]:
    west, south, east, north = bounds = laid.cells.bounds
    notes, swapped = [], _in_one_country_only_if_swapped(laid.areas)
    if not any(area.polygons_in(bounds) for area in laid.areas):
        notes.append(f"No area of {file} lies on the map.")
        swapped |= any(area.polygons_in((south, west, north, east)) for area in laid.areas)
    if swapped:
        notes.append(
            f"The positions in {file} seem to have the latitude first, but GeoJSON puts the "
            "longitude first. If so, the areas' figures are wrong: swap the axes."
        )
    return notes


def _on_own_areas(file: str, laid: AreaCells) -> list[str]:
    notes = []
    if names := sorted(laid.areas[place].name for place in laid.overlapping):
        notes.append(
            f"Areas of {file} overlap ({display.listed(names, _MOST_NAMED)}). People in two "
            "count once, in the smaller."
        )
    cell_counts = np.bincount(laid.places.ravel() - NOWHERE, minlength=len(laid.areas) + 1)[1:]
    hidden = [laid.areas[place] for place in np.flatnonzero(cell_counts == 0).tolist()]
    if names := [area.name for area in hidden if _has_corner_on(area, laid.cells)]:
        notes.append(
            f"Some areas of {file} hold none of the map's cells, which are about "
            f"{display.figure(_cell_km(laid.cells), 2)} km wide, so their people count for the "
            f"surroundings: {display.listed(names, _MOST_NAMED)}."
        )
    return notes


def _in_one_country_only_if_swapped(areas: Sequence[Area]) -> bool:
    """Where latitude and longitude are alike, as in Turkey, swapped areas still lie on the map."""
    sample = areas[:: 1 + len(areas) // _MOST_SAMPLED]
    middles = np.array(
        [max((p[0] for p in area.polygons), key=len).mean(axis=0) for area in sample]
    )
    if len(sample) < _FEWEST_SAMPLED or np.abs(middles).max() >= 90:
        return False

    def share(positions: Floats) -> float:
        counts = Counter(filter(None, (country_at(y, x) for x, y in positions.tolist())))
        return max(counts.values(), default=0) / len(sample)

    return share(middles) < 0.6 and share(middles[:, ::-1]) > 0.8


def _has_corner_on(area: Area, cells: Cells) -> bool:
    west, south, east, north = cells.bounds
    return any(
        ((outline > (west, south)) & (outline < (east, north))).all(axis=1).any()
        for outline, *_ in area.polygons_in(cells.bounds)
    )


def _on_people_outside(
    file: str, missed: Floats, divisions: Sequence[Area], places: Ints
) -> list[str]:
    if missed.sum() < 1:
        return []
    sums = np.bincount(places - NOWHERE, missed, len(divisions) + 1)[1:]
    most_first = [divisions[at] for at in np.argsort(-sums) if sums[at] >= 1]
    names = display.listed((f"{one.name} ({one.country})" for one in most_first), _MOST_NAMED)
    return [
        f"Of the people on the map at intensity V or more, {display.people(missed.sum())} are "
        f"outside the areas of {file}{f', in {names}' if names else ''}. They have a row of their "
        "own for each country."
    ]
