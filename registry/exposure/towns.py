"""The towns on a map of shaking, and which of them were most affected."""

from typing import NamedTuple

import numpy as np

from registry.arrays import Floats
from registry.atlas import towns
from registry.domain.towns import Town
from registry.exposure.shaking import ShakingMap

MOST_LISTED = 10

_STRONGEST_LISTED = 3
_FEWEST_PEOPLE = 500
_LEAST_FELT = 1.5


class ShakenTowns(NamedTuple):
    """All on the map, largest first."""

    places: towns.Towns
    mmi: Floats
    """For each place; NaN where the map has no value."""

    @classmethod
    def on(cls, shaking: ShakingMap) -> "ShakenTowns":
        places = towns.towns_in(shaking.bounds, _FEWEST_PEOPLE)
        return cls(places, shaking.at(places.longitudes, places.latitudes))

    def town(self, index: int) -> Town:
        place = self.places[index]
        return Town(
            name=place.name,
            country=place.country,
            population=place.population,
            mmi=float(self.mmi[index]),
            latitude=place.latitude,
            longitude=place.longitude - 360 * (place.longitude > 180),
        )

    def most_affected(self) -> tuple[Town, ...]:
        """The most strongly shaken, then those with the most to lose; in order of intensity."""
        felt = np.flatnonzero(self.mmi >= _LEAST_FELT)
        mmi = self.mmi[felt]
        # Death rates rise about tenfold with each step of intensity.
        at_stake = np.log10(self.places.populations[felt]) + mmi
        strongest = felt[np.argsort(-mmi, kind="stable")[:_STRONGEST_LISTED]]
        worst = felt[np.argsort(-at_stake, kind="stable")[:MOST_LISTED]]
        chosen = list(dict.fromkeys([*strongest.tolist(), *worst.tolist()]))[:MOST_LISTED]
        return tuple(sorted(map(self.town, chosen), key=lambda town: -town.mmi))
