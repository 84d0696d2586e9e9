"""Whether a figure is grossly implausible. Each function gives the reason, or None.

Tolls are set against USGS's published curves, which no refit moves. The limits lie beyond nearly
every true surprise in EXPO-CAT and NOAA's list, so they catch slips of a unit or several digits.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from statistics import median

from registry.catalog.reference import GdpSeries
from registry.catalog.snapshot import Event
from registry.data import FOLDER
from registry.display import counted, dollars, intensity, people
from registry.domain.building_tables import BuildingTables
from registry.domain.countries import countries, with_stand_ins
from registry.domain.facts import YOUNG_DAYS, ExposureFact
from registry.domain.kinds import ECONOMIC, FATALITY, Kind
from registry.domain.models import CountryCurve
from registry.domain.reference import Gdp
from registry.formats.curator import SOURCE as CURATOR
from registry.formats.files import InputFile
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions


@dataclass(frozen=True, kw_only=True)
class _Limits:
    kind: Kind
    ever: float
    """More than any earthquake has cost."""
    anywhere: float
    """What even weak shaking has cost."""
    slight: float
    """Added to both figures before they are compared, so that small ones may differ freely."""


_LIMITS = {
    FATALITY.measure: _Limits(kind=FATALITY, ever=1e6, anywhere=3_000, slight=10),
    ECONOMIC.measure: _Limits(kind=ECONOMIC, ever=1e12, anywhere=5e9, slight=1e6),
}
_TIMES_ABOVE = 300
_TIMES_BELOW = 2_000
_VERY_DIFFERENT = 5
_TIMES_OFF_OF_A_TYPO = 10

_WORST_DEATH_RATE = 0.5
_DEATHS_OFF_THE_MAP = 100
_MOST_PEOPLE_FROM = {9: 3e7, 8: 6e7, 7: 1.5e8, 5: 1e9}
_PEOPLE_OF_NEIGHBOURS = 5e6

_NEAR_YEARS = 5
_A_SLIPPED_DIGIT = 9
"""Tenfold, less a year's growth."""
_TIMES_OFF_A_DISTANT_GDP = 100


class Toll:
    """One loss of an event, or of one of its countries, with the people who suffered it."""

    def __init__(
        self, measure: str, event: Event | None, country: str | None, area: str, gdp: GdpSeries
    ) -> None:
        self._limits = _LIMITS[measure]
        self._exposures = [
            (code, fact)
            for (code, its_area), fact in (event.exposures.items() if event else ())
            if its_area == area and country in (None, code)
        ]
        self._expected = self._estimate(gdp, event.origin.time.year) if event else None
        age = datetime.now(UTC) - event.origin.time if event else timedelta.max
        self._may_grow = age < timedelta(days=YOUNG_DAYS)

    def show(self, loss: float) -> str:
        return counted(round(loss), "death") if self._limits.kind is FATALITY else dollars(loss)

    def excess(self, loss: float) -> str | None:
        """Whatever the exposure."""
        is_beyond = loss > self._limits.ever
        return f"{self.show(loss)} is more than any earthquake has cost" if is_beyond else None

    def implausibility(self, low: float, high: float) -> str | None:
        """Of a loss between the two, which are equal for a figure."""
        limits, expected = self._limits, self._expected
        if reason := self.excess(low):
            return reason
        if limits.kind is FATALITY and self._exposures:
            exposed = sum(_people_from(5, fact) for _, fact in self._exposures)
            if low > _DEATHS_OFF_THE_MAP + _WORST_DEATH_RATE * exposed:
                return f"{self.show(low)} is too many for {people(exposed)} people at V or more"
        if expected is None:
            return None
        published = f"the published curves give {limits.kind.unit.show(expected)}"
        if low > limits.anywhere + _TIMES_ABOVE * expected:
            return f"{self.show(low)}, where {published}"
        if expected > _TIMES_BELOW * (high + limits.slight) and not self._may_grow:
            return f"only {self.show(high)}, where {published}"
        return None

    def great_change(self, old: float, new: float) -> str | None:
        """A change that brings a figure back towards the published curves corrects a typo."""
        if self._times_apart(old, new) < _VERY_DIFFERENT:
            return None
        if self._expected is not None:
            was_off = self._times_apart(old, self._expected)
            if was_off >= _TIMES_OFF_OF_A_TYPO and self._times_apart(new, self._expected) < was_off:
                return None
        return f"{self.show(new)} in place of {self.show(old)}"

    def _times_apart(self, one: float, other: float) -> float:
        return _ratio(one + self._limits.slight, other + self._limits.slight)

    def _estimate(self, gdp: GdpSeries, year: int) -> float | None:
        kind, total = self._limits.kind, 0.0
        placed = [(code, fact) for code, fact in self._exposures if code]
        for code, fact in placed:
            if code not in _published(kind) or (kind.of_wealth and code not in gdp):
                return None
            steps = zip(fact.mmi, fact.people, strict=True)
            loss = sum(_rate(kind, code, step) * count for step, count in steps)
            if kind.of_wealth:
                loss *= float(gdp.per_capita(code, year)) * (_published(kind)[code].alpha or 1)
            total += loss
        return total if placed else None


def of_exposure(facts: Iterable[ExposureFact], home: str | None) -> str | None:
    """`home` is the epicentre's country, under which a source may count its neighbours too."""
    for fact in facts:
        if sum(fact.people) <= _PEOPLE_OF_NEIGHBOURS:
            continue
        for step, most in _MOST_PEOPLE_FROM.items():
            if (count := _people_from(step, fact)) > most:
                return f"{people(count)} people at {intensity(step)} or more, as never before"
        if country := countries().get(fact.country or home or ""):
            count = _people_from(7, fact)
            if count > 2 * country.population + _PEOPLE_OF_NEIGHBOURS:
                return f"{people(count)} people at VII or more, far more than {country.name} has"
    return None


def of_gdp(figure: Gdp, known: Mapping[int, float]) -> str | None:
    """`known` is the country's series. The median of three years passes over one wrong figure."""
    usd, same_year = figure.usd_per_capita, known.get(figure.year)
    limit = _A_SLIPPED_DIGIT if figure.source == CURATOR else _VERY_DIFFERENT
    if not known or (same_year and _ratio(usd, same_year) < limit):
        return None
    nearest = sorted(known, key=lambda year: (abs(year - figure.year), year))[:3]
    near = [year for year in nearest if abs(year - figure.year) <= _NEAR_YEARS]
    usual = median(known[year] for year in near or nearest)
    if _ratio(usd, usual) < (limit if near else _TIMES_OFF_A_DISTANT_GDP):
        return None
    return f"GDP per head of ${usd:,.6g} in {figure.year}, beside {dollars(usual)} in the series"


def _ratio(one: float, other: float) -> float:
    return max(one, other) / min(one, other)


def _people_from(least: float, fact: ExposureFact) -> float:
    return sum(n for step, n in zip(fact.mmi, fact.people, strict=True) if step >= least)


@cache
def _rate(kind: Kind, country: str, step: float) -> float:
    return float(_published(kind)[country].curve.rate(step))


@cache
def _published(kind: Kind) -> dict[str, CountryCurve]:
    name = f"{kind.name}.csv"
    files = ModelFiles([InputFile.read(FOLDER / name, name)], ReadOptions(decimal="point"), [])
    return with_stand_ins(files.laid_over(BuildingTables()).countries)
