"""Many events as arrays, one row per event and country. Every estimate is computed here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Bools, Floats, Ints
from registry.catalog.reference import GdpSeries
from registry.domain.curves import (
    HIGHEST_INTENSITY,
    LOWEST_INTENSITY,
    SMALLEST_MEDIAN,
    Curve,
    lognormal_rate,
)
from registry.domain.models import Model
from registry.domain.records import Exposure
from registry.loss.alerts import Forecast, alert_level, forecast

NO_COUNTRY = -1


def as_matrix(exposures: Sequence[Exposure]) -> tuple[Floats, Floats]:
    """The intensities that occur, and people as exposures by intensities."""
    steps = np.array([step for exposure in exposures for step in exposure.mmi], dtype=float)
    mmi, columns = np.unique(steps, return_inverse=True)
    rows = np.repeat(np.arange(len(exposures)), [len(exposure.mmi) for exposure in exposures])
    people = np.zeros((len(exposures), len(mmi)))
    np.add.at(people, (rows, columns), [n for exposure in exposures for n in exposure.people])
    return mmi, people


def _rates(curves: Sequence[Curve], mmi: Floats) -> Floats:
    """`Curve.rate` as curves by intensities; in one step where all are lognormal."""
    if any(curve.theta is None for curve in curves):
        return np.array([curve.rate(mmi) for curve in curves])
    theta = np.array([curve.theta for curve in curves], dtype=float)[:, None]
    beta = np.array([curve.beta for curve in curves], dtype=float)[:, None]
    rates = lognormal_rate(mmi.clip(LOWEST_INTENSITY, HIGHEST_INTENSITY), theta, beta)
    return np.where(mmi < LOWEST_INTENSITY, 0.0, rates)


class Totals(NamedTuple):
    """One value for each event. Losses are in deaths or USD."""

    median: Floats
    alert: Ints
    zeta: Floats
    zeta_below: Floats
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
    added_zeta: tuple[ArrayLike, ArrayLike] | None = None
    """For each event, what modelled shaking adds to ζ in quadrature, below and above the median."""

    @classmethod
    def of(
        cls,
        exposures: Sequence[Sequence[Exposure]],
        epicentres: Sequence[str | None],
        years: Sequence[int | None],
    ) -> "Rows":
        """From each event's exposure by country, its epicentre's country and its year."""
        parts = [part for of_event in exposures for part in of_event]
        sizes = [len(of_event) for of_event in exposures]
        codes = sorted(filter(None, {*epicentres, *(part.country for part in parts)}))
        place: dict[str | None, int] = {None: NO_COUNTRY} | {c: at for at, c in enumerate(codes)}
        mmi, people = as_matrix(parts)
        return cls(
            countries=codes,
            country=np.array([place[part.country] for part in parts], dtype=np.intp),
            event=np.repeat(np.arange(len(sizes)), sizes),
            epicentre=np.array([place[code] for code in epicentres], dtype=np.intp),
            year=np.repeat(np.array(years, dtype=float), sizes),
            mmi=mmi,
            people=people,
        )

    def widened(self, below: ArrayLike, above: ArrayLike) -> "Rows":
        return replace(self, added_zeta=(below, above))

    @cached_property
    def exposed(self) -> Floats:
        return np.asarray(self.people @ (self.mmi >= LOWEST_INTENSITY))

    def losses(self, model: Model, gdp_per_capita: ArrayLike = math.nan) -> Floats:
        """Each row's deaths, or its USD: Jaiswal and Wald 2011, equation 4."""
        rates = _rates([model.countries[code].curve for code in self.countries], self.mmi)
        lost = np.asarray(np.vecdot(rates.take(self.country, axis=0), self.people))
        return lost * gdp_per_capita * self.alpha(model) if model.kind.of_wealth else lost

    def gdp_per_capita(self, series: GdpSeries) -> tuple[Floats, Bools]:
        """Each row's, and whether its own year has a figure. Looked up by country and year."""
        years, year_of_row = np.unique(self.year, return_inverse=True)
        usd = np.empty((len(self.countries), len(years)))
        exact = np.empty(usd.shape, dtype=bool)
        for at, code in enumerate(self.countries):
            known = set(series[code].years)
            usd[at] = series.per_capita(code, years)
            exact[at] = [year in known for year in years.tolist()]
        cell = self.country * len(years) + year_of_row
        return usd.take(cell), exact.take(cell)

    def alpha(self, model: Model) -> Floats:
        alphas = [model.countries[code].alpha for code in self.countries]
        return np.array(alphas, dtype=float)[self.country]

    def by_event(self, values: Floats) -> Floats:
        if self._one_row_each:
            return values.copy()
        return np.bincount(self.event, values, len(self.epicentre)).astype(float)

    def forecast(self, model: Model, losses: Floats) -> Forecast:
        """Each event's distribution, in deaths or million USD, from its rows' losses."""
        leading = self._leading(losses)
        curves = [model.countries[code].curve for code in self.countries]
        # The last entry serves events in no country. Nobody is exposed, so the rule sets their ζ.
        zeta = np.array([*(c.zeta for c in curves), 1 if model.kind.empirical else None], float)
        smallest = np.array([*(c.smallest_median for c in curves), SMALLEST_MEDIAN])
        estimate = self.by_event(losses) / model.kind.unit.size
        below, above = None, zeta[leading]
        if self.added_zeta:
            below, above = (np.hypot(zeta[leading], added) for added in self.added_zeta)
        return forecast(estimate, above, self.by_event(self.exposed), smallest[leading], below)

    def totals(self, model: Model, losses: Floats) -> Totals:
        median, spread, unit = (
            self.by_event(losses),
            self.forecast(model, losses),
            model.kind.unit.size,
        )
        return Totals(
            median=median,
            alert=alert_level(median / unit, model.kind.unit.alert_edges),
            zeta=spread.zeta,
            zeta_below=spread.zeta_below,
            p10=spread.p10 * unit,
            p90=spread.p90 * unit,
            probabilities=spread.probabilities(),
            zeta_country=self._leading(losses),
            small=(median / unit < spread.median) & ~np.isnan(spread.zeta),
        )

    @cached_property
    def _one_row_each(self) -> bool:
        return np.array_equal(self.event, np.arange(len(self.epicentre)))

    def _leading(self, losses: Floats) -> Ints:
        """Whose ζ each event takes: the epicentre's country, or else the worst hit."""
        return np.where(self.epicentre == NO_COUNTRY, self._worst_hit(losses), self.epicentre)

    def _worst_hit(self, losses: Floats) -> Ints:
        if self._one_row_each:
            return self.country
        rows = np.arange(len(losses))
        if np.bincount(self.event).max(initial=0) > 1:
            ranked = np.lexsort((self.exposed, losses, self.event))
            rows = ranked[np.append(np.diff(self.event[ranked]) > 0, True)]
        worst = np.full(len(self.epicentre), NO_COUNTRY)
        worst[self.event[rows]] = self.country[rows]
        return worst
