"""What `anchored` is fitted on: tolls that may be ranges, and may be of several countries."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from registry.arrays import Bools, Floats, Ints, Texts


@dataclass(frozen=True)
class Tolls:
    """Recorded losses in deaths or million USD. Each has a part for each of its countries."""

    event: Texts
    low: Floats
    high: Floats
    """Equal to `low` for a figure, and infinite for a range with no upper end."""
    silent: Bools
    """Whether all that is known is that NOAA reports no deaths."""
    known_to_anchor: Bools
    """Whether the anchor was fitted on the event."""
    exposed: Floats
    """People at intensity 5 or more."""
    toll_of_part: Ints
    """Ascending. A toll's first part is of the country that leads it."""
    country: Texts
    exposure: Floats
    """For each part, people or million USD of wealth at each of `curves.STEPS`."""

    def __len__(self) -> int:
        return len(self.low)

    def total(self, of_parts: Floats) -> Floats:
        return np.bincount(self.toll_of_part, of_parts, len(self)).astype(float)

    def take(self, kept: Bools) -> "Tolls":
        parts = kept[self.toll_of_part]
        return Tolls(
            event=self.event[kept],
            low=self.low[kept],
            high=self.high[kept],
            silent=self.silent[kept],
            known_to_anchor=self.known_to_anchor[kept],
            exposed=self.exposed[kept],
            toll_of_part=(np.cumsum(kept) - 1)[self.toll_of_part[parts]],
            country=self.country[parts],
            exposure=self.exposure[parts],
        )

    @cached_property
    def leads(self) -> Bools:
        """Whether a part is of the country whose background counts."""
        return np.diff(self.toll_of_part, prepend=-1) > 0
