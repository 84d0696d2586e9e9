"""The country that each cell lies in."""

from typing import NamedTuple

import numpy as np

from registry import display
from registry.arrays import Bools, Floats, Ints
from registry.atlas.territory import countries_on, country_at
from registry.domain.cells import Cells
from registry.domain.countries import countries
from registry.domain.records import EventRecord
from registry.exposure.coverage import note_people_outside
from registry.exposure.raster import Raster
from registry.exposure.sampling import sample

_HIGHEST_CODE = 999
_ROUGH_COAST_KM = 3


class Territory(NamedTuple):
    codes: tuple[str | None, ...]
    """The countries on the map; None for no country."""
    places: Ints
    """Each cell's place in `codes`."""
    epicentre: str | None

    @classmethod
    def of_one(cls, country: str, cells: Cells) -> "Territory":
        return cls((country,), np.zeros(cells.shape, dtype=np.intp), country)

    def totals(self, people: Floats | Bools) -> Floats:
        """The sum of the cells in each country."""
        sums = np.bincount(self.places.ravel(), people.ravel(), len(self.codes))
        return np.asarray(sums, dtype=np.float64)


def bundled_territory(cells: Cells, event: EventRecord) -> Territory:
    """By the bundled borders, with the sea near a coast given to that coast's country."""
    epicentre = None
    if event.latitude is not None and event.longitude is not None:
        epicentre = country_at(event.latitude, event.longitude, _ROUGH_COAST_KM)
    codes, places = countries_on(cells)
    return Territory(codes, places, epicentre)


def bundled_land(cells: Cells) -> Territory:
    """By the bundled borders, with all the sea in no country."""
    codes, places = countries_on(cells, offshore=False)
    return Territory(codes, places, None)


def read_territory(raster: Raster, cells: Cells, people: Floats, event: EventRecord) -> Territory:
    values, covered = sample(raster, cells)
    note_people_outside(raster, "country grid", covered, people, "in no country")
    values = np.where(values > 0, values, 0.0)
    if (wrong := values != np.floor(values)).any():
        cause = f"{values[wrong][0]:g} is not an ISO 3166 numeric code, so this is no country grid"
        raise raster.error(cause)
    by_number = {country.numeric_code: code for code, country in countries().items()}
    numbers = np.where(values > _HIGHEST_CODE, 0, values).astype(np.intp)
    present = np.flatnonzero(np.bincount(numbers.ravel())).tolist()
    known = sorted((by_number[number], number) for number in present if number in by_number)
    place_of = np.full(_HIGHEST_CODE + 1, len(known))
    place_of[[number for _, number in known]] = np.arange(len(known))
    places = place_of[numbers]

    if (unknown := (places == len(known)) & (values > 0) & (people > 0)).any():
        named = display.listed(f"{value:g}" for value in np.unique(values[unknown]))
        if not known:
            raise raster.error(f"no value on the map is an ISO 3166 numeric code: {named}")
        raster.notes.append(
            f"The country grid has codes that are not in ISO 3166 ({named}); their "
            f"{display.people(people[unknown].sum())} people count as in no country."
        )
    epicentre = None
    if event.latitude is not None and event.longitude is not None:
        value = sample(raster, Cells(event.longitude, event.latitude, 0, 0, 1, 1))[0].item()
        epicentre = by_number.get(int(value)) if value.is_integer() else None
    return Territory((*(code for code, _ in known), None), places, epicentre)
