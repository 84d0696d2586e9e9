"""What a calibration method takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import NamedTuple

from registry.arrays import Bools, Floats, Ints, Texts
from registry.domain.curves import Curve

WORLD = "World"


@dataclass(frozen=True)
class Sample:
    """Observations, one per event and country (and sub-area), in deaths or million USD."""

    event: Texts
    country: Texts
    exposure: Floats
    """People, or million USD of wealth, at each of `curves.STEPS`."""
    exposed: Floats
    """People at intensity 5 or more."""
    observed: Floats

    def __len__(self) -> int:
        return len(self.observed)

    def take(self, rows: Bools | Ints) -> "Sample":
        return Sample(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Geography:
    """What is known of countries apart from their earthquakes."""

    feeders: Mapping[str, frozenset[str]]
    """For each region, the countries whose events it pools. A country can feed several."""
    fallback: Mapping[str, str]
    """The region that a country falls back to. Not every country has one."""
    gdp_per_capita: Mapping[str, float]
    """In current USD of one common year."""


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
