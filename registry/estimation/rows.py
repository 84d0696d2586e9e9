"""Many events as arrays, one row per event and country. Every estimate is computed here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.catalog.reference import GdpSeries
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.models import Model
from registry.estimation.empirical import people_lost
from registry.loss.alerts import SMALLEST_MEDIAN, Forecast, alert_level, forecast

NO_COUNTRY = -1


class Totals(NamedTuple):
    """One value for each event. Losses are in deaths or USD."""

    median: Floats
    alert: Ints
    zeta: Floats
    p10: Floats
    p90: Floats
    probabilities: Floats
    zeta_country: Ints
    small: Bools


@dataclass(frozen=True)
class Rows:
    countries: Sequence[str]
    country: Ints
    """Each row's place in `countries`."""
    event: Ints
    """Each row's place in `epicentre`."""
    epicentre: Ints
    """Each event's place in `countries`, or NO_COUNTRY."""
    year: Floats
    """For each row; NaN where it is unknown."""
    mmi: Floats
    people: Floats

    @cached_property
    def exposed(self) -> Floats:
        return np.asarray(self.people @ (self.mmi >= LOWEST_INTENSITY))

    def people_lost(self, model: Model) -> Floats:
        return people_lost(model, self.countries, self.country, self.mmi, self.people)

    def gdp_per_capita(self, series: GdpSeries) -> tuple[Floats, Bools]:
        """Each row's, and whether its own year has a figure. Looked up by country and year."""
        years, year_of_row = np.unique(self.year, return_inverse=True)
        usd = np.empty((len(self.countries), len(years)))
        exact = np.empty(usd.shape, dtype=bool)
        for at, code in enumerate(self.countries):
            known = set(series[code].years)
            usd[at], exact[at] = (
                series.per_capita(code, years),
                [y in known for y in years.tolist()],
            )
        return usd[self.country, year_of_row], exact[self.country, year_of_row]

    def alpha(self, model: Model) -> Floats:
        alphas = [model.countries[code].alpha for code in self.countries]
        return np.array(alphas, dtype=float)[self.country]

    def totals(self, model: Model, losses: Floats) -> Totals:
        """Sum the rows' losses, with the ζ of the epicentre's country, or else of the worst hit."""
        events, unit = len(self.epicentre), model.kind.unit
        median = np.bincount(self.event, losses, events).astype(float)
        leading = np.where(self.epicentre == NO_COUNTRY, self._worst_hit(losses), self.epicentre)
        curves = [model.countries[code].curve for code in self.countries]
        # The last entry serves events in no country. Nobody is exposed, so the rule sets their ζ.
        zeta = np.array([*(c.zeta for c in curves), 1 if model.kind.empirical else None], float)
        smallest = np.array([*(c.smallest_median for c in curves), SMALLEST_MEDIAN])
        exposed = np.bincount(self.event, self.exposed, events)
        spread: Forecast = forecast(median / unit, zeta[leading], exposed, smallest[leading])
        return Totals(
            *(median, alert_level(median / unit), spread.zeta),
            *(spread.p10 * unit, spread.p90 * unit, spread.probabilities()),
            leading,
            (median / unit < spread.median) & ~np.isnan(spread.zeta),
        )

    def _worst_hit(self, losses: Floats) -> Ints:
        rows = np.arange(len(losses))
        if np.bincount(self.event).max(initial=0) > 1:
            ranked = np.lexsort((self.exposed, losses, self.event))
            rows = ranked[np.append(np.diff(self.event[ranked]) > 0, True)]
        worst = np.full(len(self.epicentre), NO_COUNTRY)
        worst[self.event[rows]] = self.country[rows]
        return worst
