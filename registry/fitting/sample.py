"""What a calibration method takes and gives."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats, Ints, Texts
from registry.domain.curves import Curve

WORLD = "World"


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Observations as arrays, in deaths or million USD. A toll has one part for each country.

    For a method that takes no ranges, every toll is a figure with one part, so all arrays align.
    """

    event: Texts
    observed: Floats
    """A figure, or the lower end of a range."""
    high: Floats
    """Equal to `observed` for a figure, and infinite for a range with no upper end."""
    silent: Bools
    """Whether all that is known is that NOAA reports no deaths."""
    known_to_anchor: Bools
    """Whether the anchor was fitted on the event."""
    exposed: Floats
    """People at intensity 5 or more."""
    toll_of_part: Ints
    """Ascending. A toll's first part is of the country that leads it."""
    country: Texts
    """Of each part."""
    exposure: Floats
    """For each part, people or million USD of wealth at each of `curves.STEPS`."""

    def __len__(self) -> int:
        return len(self.observed)

    def total(self, of_parts: Floats) -> Floats:
        return np.bincount(self.toll_of_part, of_parts, len(self)).astype(float)

    def take(self, rows: Bools | Ints) -> "Sample":
        """These tolls, with all their parts."""
        counts = np.bincount(self.toll_of_part, minlength=len(self))[rows]
        toll_of_part = np.repeat(np.arange(len(counts)), counts)
        rank_in_toll = np.arange(len(toll_of_part)) - np.searchsorted(toll_of_part, toll_of_part)
        parts = np.flatnonzero(self.leads)[rows][toll_of_part] + rank_in_toll
        return Sample(
            event=self.event[rows],
            observed=self.observed[rows],
            high=self.high[rows],
            silent=self.silent[rows],
            known_to_anchor=self.known_to_anchor[rows],
            exposed=self.exposed[rows],
            toll_of_part=toll_of_part,
            country=self.country[parts],
            exposure=self.exposure[parts],
        )

    @cached_property
    def leads(self) -> Bools:
        """Whether a part is of the country whose background counts."""
        return np.diff(self.toll_of_part, prepend=-1) > 0

    @property
    def informative(self) -> Bools:
        """The tolls for which something was exposed. Every curve estimates the others alike."""
        return self.total(self.exposure.sum(axis=1)) > 0


@dataclass(frozen=True)
class Geography:
    """What is known of countries apart from their earthquakes."""

    feeders: Mapping[str, frozenset[str]]
    """For each region, the countries whose events it pools. A country can feed several."""
    fallback: Mapping[str, str]
    """The region that a country falls back to. Not every country has one."""
    gdp_per_capita: Mapping[str, float]
    """In current USD of one common year."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """What all the fits of one calibration or backtest share."""

    sample: Sample
    geography: Geography
    whole_numbers: bool
    """Whether losses are deaths, not million USD."""
    errors: bool = True
    """Whether standard errors, diagnostics and each toll's influence are wanted."""
    anchor: Mapping[str, Curve] = field(default_factory=dict)


class Job(NamedTuple):
    """One calibration to make: the sample's rows that it may use, and the countries wanted."""

    rows: Ints
    countries: Collection[str]


@dataclass(frozen=True)
class Fit:
    """A curve, with the rows of the sample that it was fitted on."""

    curve: Curve
    rows: Ints
    estimated: Floats
    influence: Floats | None = None
    """For each row, log10 of the factor by which including it moves the rate at intensity 8."""


class Assignment(NamedTuple):
    """The curve that a country gets, and whether its own events or a region's stand behind it."""

    curve: str
    source: str
    region: str | None = None


@dataclass(frozen=True)
class Calibration:
    """A method's result. Countries that it does not assign keep their earlier curves."""

    fits: Mapping[str, Fit]
    countries: Mapping[str, Assignment]
