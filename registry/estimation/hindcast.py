"""What a model would have estimated for the catalog's observations, by the code of alerts."""

from collections.abc import Mapping, Sequence

import numpy as np

from registry.arrays import Floats
from registry.catalog.reference import GdpSeries
from registry.domain.facts import Observation
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.records import EventRecord, Exposure
from registry.estimation import casualties
from registry.estimation.building_assumptions import casualties_by_country
from registry.estimation.request import Request
from registry.estimation.rows import Rows
from registry.loss.alerts import Forecast

_ASSUMED_MAGNITUDE = 6.5


def as_rows(observations: Sequence[Observation]) -> Rows:
    """Each observation as an event in its own country."""
    return Rows.of(
        [[observation.exposure] for observation in observations],
        [observation.country for observation in observations],
        [observation.origin.time.year for observation in observations],
    )


def hindcast(
    model: Model,
    observations: Sequence[Observation],
    gdp: GdpSeries,
    mix: Mapping[str, float] | None = None,
) -> Floats:
    """In deaths or USD; NaN where the model does not cover the country."""
    if not model.kind.empirical:
        request = Request(buildings=mix or {})
        return np.array([_building_deaths(model, one, request) for one in observations])
    rows = as_rows(observations)
    return (
        rows.losses(model, rows.gdp_per_capita(gdp)[0])
        if model.kind.in_dollars
        else rows.losses(model)
    )


def wealth_per_person(
    observations: Sequence[Observation], gdp: GdpSeries, alphas: Mapping[str, float]
) -> Floats:
    """Each event's own country's GDP for its year, times α: Jaiswal and Wald 2011, equation 4."""
    usd, _ = as_rows(observations).gdp_per_capita(gdp)
    return usd * [alphas[observation.country] for observation in observations]


def forecasts(model: Model, observations: Sequence[Observation], estimated: Floats) -> Forecast:
    """The distributions that users would have got, in deaths or million USD."""
    return as_rows(observations).forecast(model, estimated)


def _building_deaths(model: Model, observation: Observation, request: Request) -> float:
    origin, exposure = observation.origin, observation.exposure
    record = EventRecord(
        event_id=origin.event,
        source=origin.source,
        file="the catalog",
        time=origin.time,
        longitude=origin.longitude,
        magnitude=origin.magnitude or _ASSUMED_MAGNITUDE,
        local_hour=origin.local_hour,
        exposures=(exposure,),
        spectra=(casualties.assumed_spectra(exposure),) if model.kind is ANALYTICAL else (),
    )
    found, _ = casualties_by_country(model, record, request)
    return found[observation.country].total if found else np.nan


def rates_at(model: Model, country: str, mmi: Sequence[float]) -> list[float] | None:
    """For comparing versions. Semi-empirical rates are for half urban people, over the day."""
    if model.kind.empirical:
        return [float(rate) for rate in model.countries[country].curve.rate(mmi)]
    one_person = (Exposure(country, (step,), (1.0,)) for step in mmi)
    found = (casualties.semi_empirical_casualties(model, person, None) for person in one_person)
    return [person.total for person in found if person] or None


def assumptions(model: Model, observations: Sequence[Observation]) -> list[str]:
    """What a building-based hindcast has to assume."""
    if model.kind.empirical:
        return []
    if model.kind is ANALYTICAL:
        return [
            casualties.ASSUMED_SPECTRUM,
            f"All are taken as indoors, and an unknown magnitude as {_ASSUMED_MAGNITUDE}.",
        ]
    no_split = sum(seen.exposure.urban is None for seen in observations)
    no_hour = sum(seen.origin.local_hour is None for seen in observations)
    notes = [
        f"Events with no urban share ({no_split:,}) are taken as half urban.",
        f"Events with no local hour ({no_hour:,}) take solar time, or else the mean over the day.",
    ]
    return [note for note, count in zip(notes, (no_split, no_hour), strict=True) if count]
