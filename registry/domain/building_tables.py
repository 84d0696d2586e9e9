"""The tables that the two building-based models are made of. Shares and rates run from 0 to 1."""

from dataclasses import dataclass
from typing import NamedTuple

from registry.domain.countries import stand_ins

SETTINGS = ("urban", "rural")
PERIODS = ("day", "transit", "night")
OCCUPANCIES = ("residential", "non-residential")
DAMAGE_STEPS = (6.0, 6.5, 7.0, 7.5, 8.0, 8.5, 9.0)


class Inventory(NamedTuple):
    """The share of those indoors who are in one building type."""

    country: str
    setting: str
    occupancy: str
    building_type: str
    share: float


class Workforce(NamedTuple):
    """The share of people who work, and how the workers divide among the sectors."""

    country: str
    working: float
    agriculture: float
    industry: float
    services: float


class Occupancy(NamedTuple):
    """The share of each group that is inside buildings of one occupancy."""

    setting: str
    period: str
    occupancy: str
    not_working: float
    agriculture: float
    industry: float
    services: float


class DamageRate(NamedTuple):
    """The share of buildings that end in exactly this grade, at each of DAMAGE_STEPS.

    Where the rates were given as A × 10^(B/(S − C)), `formula` keeps A, B and C.
    """

    country: str
    building_type: str
    grade: str
    rates: tuple[float, ...]
    formula: tuple[float, ...] | None = None


class CasualtyRate(NamedTuple):
    """The share of occupants killed or injured, given the grade. Transit counts as day."""

    country: str
    building_type: str
    grade: str
    deaths_day: float
    deaths_night: float
    injuries_day: float | None = None
    injuries_night: float | None = None


class BuildingType(NamedTuple):
    """Capacity, fragility and casualty figures, in inches and g: Porter et al. 2008, section 6.

    The full set has four medians and betas (slight to complete), a collapse fraction, and five
    rates (slight to collapse). The collapse-only set has one of each, and no collapse fraction.
    """

    building_type: str
    code_level: str
    dy: float
    ay: float
    du: float
    au: float
    elastic_damping: float
    kappa_short: float
    kappa_moderate: float
    kappa_long: float
    medians: tuple[float, ...]
    betas: tuple[float, ...]
    collapse_fraction: float | None
    death_rates: tuple[float, ...]
    injury_rates: tuple[float, ...] | None = None


@dataclass(frozen=True)
class BuildingTables:
    """A semi-empirical version fills the first five; an analytical one, the last."""

    inventory: tuple[Inventory, ...] = ()
    workforce: tuple[Workforce, ...] = ()
    occupancy: tuple[Occupancy, ...] = ()
    damage_rate: tuple[DamageRate, ...] = ()
    casualty_rate: tuple[CasualtyRate, ...] = ()
    building_type: tuple[BuildingType, ...] = ()

    def serving(self, code: str) -> str:
        """Whose rows serve for a country: its own, or if it has no inventory its stand-in's."""
        if code in stand_ins() and all(row.country != code for row in self.inventory):
            return stand_ins()[code]
        return code
