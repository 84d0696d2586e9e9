"""What a model would have estimated for the catalog's observations, by the code of alerts."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats
from registry.catalog.reference import GdpSeries
from registry.domain.facts import Observation, Origin
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.records import EventRecord, Exposure
from registry.estimation import casualties
from registry.estimation.building_assumptions import casualties_by_country
from registry.estimation.request import Request
from registry.estimation.rows import Rows
from registry.loss.alerts import Forecast

_ASSUMED_MAGNITUDE = 6.5


class Predictions(NamedTuple):
    """For each observation, in deaths or million USD. NaN where there is none."""

    estimate: Floats
    median: Floats
    """Of the forecast, which the rule for small estimates may raise above the estimate."""
    zeta: Floats

    @property
    def forecast(self) -> Forecast:
        return Forecast(self.median, self.zeta)


class Hindcasts:
    """Observations laid out once, for any number of models to estimate."""

    def __init__(self, observations: Sequence[Observation], gdp: GdpSeries) -> None:
        self.observations, self._gdp = observations, gdp
        self.rows = Rows.of(
            [observation.exposures for observation in observations],
            [observation.country for observation in observations],
            [observation.origin.time.year for observation in observations],
        )

    def estimates(self, model: Model, mix: Mapping[str, float] | None = None) -> Floats:
        """In deaths or USD; NaN where the model does not cover the country."""
        return self.rows.by_event(self._losses(model, mix))

    def predictions(self, model: Model, mix: Mapping[str, float] | None = None) -> Predictions:
        """What users would have got."""
        losses = self._losses(model, mix)
        spread = self.rows.forecast(model, losses)
        return Predictions(
            self.rows.by_event(losses) / model.kind.unit.size, spread.median, spread.zeta
        )

    def wealth_per_person(self, alphas: Mapping[str, float]) -> Floats:
        """For each row, its country's GDP that year, times α: Jaiswal and Wald 2011, equation 4."""
        of_country = np.array([alphas[code] for code in self.rows.countries])
        return np.asarray(self._gdp_per_capita * of_country[self.rows.country])

    @cached_property
    def _gdp_per_capita(self) -> Floats:
        return self.rows.gdp_per_capita(self._gdp)[0]

    def _losses(self, model: Model, mix: Mapping[str, float] | None) -> Floats:
        if model.kind.of_wealth:
            return self.rows.losses(model, self._gdp_per_capita)
        if model.kind.empirical:
            return self.rows.losses(model)
        request = Request(buildings=mix or {})
        return np.array(
            [
                _building_deaths(model, observation.origin, exposure, request)
                for observation in self.observations
                for exposure in observation.exposures
            ]
        )


def hindcast(
    model: Model,
    observations: Sequence[Observation],
    gdp: GdpSeries,
    mix: Mapping[str, float] | None = None,
) -> Floats:
    return Hindcasts(observations, gdp).estimates(model, mix)


def _building_deaths(model: Model, origin: Origin, exposure: Exposure, request: Request) -> float:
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
    return found[exposure.country or ""].total if found else np.nan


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
