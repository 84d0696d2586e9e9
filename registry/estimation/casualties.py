"""Apply the building-based models to one country's exposure."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

import numpy as np

from registry.arrays import Floats
from registry.display import listed
from registry.domain.building_tables import BuildingType
from registry.domain.models import Model
from registry.domain.proximity import has_clock_time
from registry.domain.records import Exposure, SpectralExposure
from registry.errors import InputError, NotFoundError
from registry.loss.analytical import respond
from registry.loss.ground_motion import G, pga_from_intensity
from registry.loss.semi_empirical import SemiEmpirical, period_of

ASSUMED_URBAN_SHARE = 0.5
_HOURS_OF_PERIOD = {"day": 7, "transit": 10, "night": 7}
_SHARE_TOLERANCE = 0.011


@dataclass(frozen=True)
class Casualties:
    deaths: dict[str, float]
    """By building type."""
    injuries: float | None

    @property
    def total(self) -> float:
        return sum(self.deaths.values())


def solar_hour(time: datetime | None, longitude: float | None) -> float | None:
    """Mean solar time, which stands in for the clock where the zone is unknown."""
    if time is None or longitude is None or not has_clock_time(time):
        return None
    return (time.hour + time.minute / 60 + longitude / 15) % 24


@lru_cache(maxsize=4)
def _semi_empirical(model: Model) -> SemiEmpirical:
    return SemiEmpirical(model.tables)


def semi_empirical_casualties(
    model: Model,
    exposure: Exposure,
    local_hour: float | None,
    urban_share: float = ASSUMED_URBAN_SHARE,
) -> Casualties | None:
    """None for a country with no inventory. An unknown hour gives the mean over the day."""
    code = exposure.country or ""
    if (rates := _semi_empirical(model).country(code)) is None:
        return None
    people = np.array(exposure.people, dtype=float)
    urban = people * urban_share if exposure.urban is None else np.array(exposure.urban)
    periods = {period: hours / 24 for period, hours in _HOURS_OF_PERIOD.items()}
    if local_hour is not None:
        periods = {period_of(local_hour): 1.0}
    bias = model.countries[code].curve.bias or 1.0
    deaths, injuries = np.zeros(len(rates.building_types)), list[float]()
    for setting, counts in (("urban", urban), ("rural", people - urban)):
        for period, weight in periods.items():
            deaths += weight * counts @ rates.deaths(exposure.mmi, setting, period)
            if (hurt := rates.injuries(exposure.mmi, setting, period)) is not None:
                injuries.append(float(weight * counts @ hurt.sum(axis=1)))
    by_type = dict(zip(rates.building_types, (deaths * bias).tolist(), strict=True))
    return Casualties(by_type, sum(injuries) if injuries else None)


def type_name(building: BuildingType) -> str:
    return "/".join(filter(None, (building.building_type, building.code_level)))


def find_building(model: Model, name: str) -> BuildingType:
    """`W1/high`, or `W1` where the type has one code level."""
    wanted = name.strip().casefold()
    types = model.tables.building_type
    found = [b for b in types if wanted == type_name(b).casefold()]
    found = found or [b for b in types if wanted == b.building_type.casefold()]
    if len(found) != 1:
        choices = listed(map(type_name, found or types))
        raise NotFoundError(
            f"{name!r} is not one building type of {model.name}; choose from {choices}"
        )
    return found[0]


def analytical_casualties(
    model: Model, exposure: SpectralExposure, magnitude: float, mix: Mapping[str, float]
) -> Casualties:
    """With all people indoors, divided among the building types as `mix` says."""
    if not mix:
        example = type_name(model.tables.building_type[0])
        raise InputError(
            f"{model.name} needs a mix of building types, as in --buildings '{example}=1'"
        )
    if abs(sum(mix.values()) - 1) > _SHARE_TOLERANCE or not all(0 <= s <= 1 for s in mix.values()):
        raise InputError(f"the shares of --buildings must be from 0 to 1 and sum to 1: {dict(mix)}")
    people = np.array(exposure.people, dtype=float)
    deaths, injuries = dict[str, float](), list[float]()
    for name, share in mix.items():
        building = find_building(model, name)
        response = respond(building, exposure.sa03, exposure.sa10, magnitude)
        key = type_name(building)
        deaths[key] = deaths.get(key, 0.0) + share * float(people @ response.death_rate)
        if response.injury_rate is not None:
            injuries.append(share * float(people @ response.injury_rate))
    return Casualties(deaths, sum(injuries) if len(injuries) == len(mix) else None)


ASSUMED_SPECTRUM = (
    "The catalog has no spectra, so the analytical model is given the peak acceleration of each "
    "intensity (Sengara et al. 2012, equation 3.1), times 2.5 for Sa(0.3) and times 1 for Sa(1.0)."
)


def assumed_spectra(exposure: Exposure) -> SpectralExposure:
    """See ASSUMED_SPECTRUM. It lets the catalog's events be hindcast, and nothing more."""
    mmi = np.array(exposure.mmi, dtype=float)
    peak: Floats = np.where(mmi >= 5, pga_from_intensity(np.minimum(mmi, 9)) / G, 0.0)
    return SpectralExposure(exposure.country, tuple(2.5 * peak), tuple(peak), exposure.people)
