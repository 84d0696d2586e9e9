"""What a model would have estimated for the catalog's observations."""

from collections.abc import Mapping, Sequence

import numpy as np

from registry.arrays import Floats
from registry.catalog.reference import GdpSeries
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.records import Exposure
from registry.estimation import casualties as buildings
from registry.estimation.empirical import as_matrix, factorize, people_lost
from registry.loss.alerts import Forecast, forecast
from registry.recalibration.sampling import Observation

_ASSUMED_MAGNITUDE = 6.5


def hindcast(
    model: Model,
    observations: Sequence[Observation],
    gdp: GdpSeries,
    mix: Mapping[str, float] | None = None,
) -> Floats:
    """In deaths or USD; NaN where the model does not cover the country."""
    if not model.kind.empirical:
        return np.array([_building_deaths(model, seen, mix or {}) for seen in observations])
    countries = factorize([seen.country for seen in observations])
    lost = people_lost(model, *countries, *as_matrix([seen.exposure for seen in observations]))
    if not model.kind.in_dollars:
        return lost
    alphas = {code: entry.alpha or 0.0 for code, entry in model.countries.items()}
    return lost * wealth_per_person(observations, gdp, alphas)


def wealth_per_person(
    observations: Sequence[Observation], gdp: GdpSeries, alphas: Mapping[str, float]
) -> Floats:
    """Each event's own country's GDP for its year, times α: Jaiswal and Wald 2011, equation 4."""
    countries, of_row = factorize([seen.country for seen in observations])
    years = np.array([seen.origin.time.year for seen in observations])
    wealth = np.zeros(len(observations))
    for at, code in enumerate(countries):
        wealth[of_row == at] = gdp.per_capita(code, years[of_row == at]) * alphas[code]
    return wealth


def forecasts(model: Model, observations: Sequence[Observation], estimated: Floats) -> Forecast:
    """The distributions that users would have got, in deaths or million USD."""
    curves = [model.countries[seen.country].curve for seen in observations]
    zetas = np.array([curve.zeta for curve in curves], dtype=float)
    exposed = [seen.exposure.exposed for seen in observations]
    smallest = [curve.smallest_median for curve in curves]
    return forecast(estimated / model.kind.unit, zetas, exposed, smallest)


def rates_at(model: Model, country: str, mmi: Sequence[float]) -> list[float] | None:
    """For comparing versions. Semi-empirical rates are for half urban people, over the day."""
    if model.kind.empirical:
        return [float(rate) for rate in model.countries[country].curve.rate(mmi)]
    one_person = (Exposure(country, (step,), (1.0,)) for step in mmi)
    found = (buildings.semi_empirical_casualties(model, person, None) for person in one_person)
    return [casualties.total for casualties in found if casualties] or None


def _building_deaths(model: Model, seen: Observation, mix: Mapping[str, float]) -> float:
    origin = seen.origin
    if model.kind is ANALYTICAL:
        spectra, magnitude = buildings.assumed_spectra(seen.exposure), origin.magnitude
        return buildings.analytical_casualties(
            model, spectra, magnitude or _ASSUMED_MAGNITUDE, mix
        ).total
    hour = origin.local_hour
    if hour is None:
        hour = buildings.solar_hour(origin.time, origin.longitude)
    casualties = buildings.semi_empirical_casualties(model, seen.exposure, hour)
    return casualties.total if casualties else np.nan


def assumptions(model: Model, observations: Sequence[Observation]) -> list[str]:
    """What a building-based hindcast has to assume."""
    if model.kind.empirical:
        return []
    if model.kind is ANALYTICAL:
        return [
            buildings.ASSUMED_SPECTRUM,
            f"All are taken as indoors, and an unknown magnitude as {_ASSUMED_MAGNITUDE}.",
        ]
    no_split = sum(seen.exposure.urban is None for seen in observations)
    no_hour = sum(seen.origin.local_hour is None for seen in observations)
    notes = [
        f"Events with no urban share ({no_split:,}) are taken as half urban.",
        f"Events with no local hour ({no_hour:,}) take solar time, or else the mean over the day.",
    ]
    return [note for note, count in zip(notes, (no_split, no_hour), strict=True) if count]
