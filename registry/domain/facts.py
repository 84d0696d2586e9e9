"""The catalog's facts as rows. The first fields of each are its key."""

import math
from datetime import date, datetime
from typing import Any, NamedTuple, TypeVar

from registry.domain.noaa import NOAA, SILENCE
from registry.domain.records import Exposure
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor


class Origin(NamedTuple):
    event: str
    source: str
    source_ids: tuple[str, ...]
    time: datetime
    latitude: float | None
    longitude: float | None
    depth: float | None
    magnitude: float | None
    name: str | None
    country: str | None
    local_hour: float | None
    issued: datetime | None


class ExposureFact(NamedTuple):
    event: str
    source: str
    country: str | None
    area: str
    mmi: tuple[float, ...]
    people: tuple[float, ...]
    urban: tuple[float, ...] | None


class LossFact(NamedTuple):
    """A figure, or else a range that includes its ends. It may have no upper end."""

    event: str
    source: str
    country: str | None
    area: str
    measure: str
    value: float | None
    low: float | None = None
    high: float | None = None
    cited_source: str | None = None
    """Where a curator found it, as is `url`."""
    url: str | None = None

    @property
    def citation(self) -> tuple[str | None, str | None]:
        return self.cited_source, self.url

    @property
    def ends(self) -> tuple[float, float]:
        """Both are the figure, unless it is a range."""
        if self.low is None:
            return self.figure, self.figure
        return self.low, math.inf if self.high is None else self.high

    @property
    def figure(self) -> float:
        """The value of a loss that is known to be no range."""
        assert self.value is not None
        return self.value

    @property
    def amount(self) -> tuple[float | None, float | None, float | None]:
        return self.value, self.low, self.high


class OtherCauses(NamedTuple):
    """What a source blames for an event's losses, beside the shaking."""

    event: str
    source: str
    causes: tuple[str, ...]


class Exclusion(NamedTuple):
    event: str
    reason: str


class Report(NamedTuple):
    """Losses from a source that has no event ids, to be matched by time and place.

    The id is empty until the catalog gives one.
    """

    id: str
    time: datetime
    latitude: float
    longitude: float
    magnitude: float | None
    name: str | None
    shaking_deaths: float | None
    total_deaths: float | None
    injuries: float | None
    direct_loss: float | None
    total_loss: float | None
    deaths_class: int | None = None
    total_deaths_class: int | None = None
    damage_class: int | None = None

    @property
    def tells_of_deaths(self) -> bool:
        others = self.deaths_class, self.total_deaths, self.total_deaths_class
        return self.shaking_deaths is not None or any(others)


class VagueReport(NamedTuple):
    """A report with no full time or no position. It matches no event, but could be one."""

    id: str
    first_day: date
    last_day: date
    latitude: float | None
    longitude: float | None


class CompletePeriod(NamedTuple):
    """Days for which the catalog has all of NOAA's rows, so that its silence says something."""

    first_day: date
    last_day: date

    def holds(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day


class ReportLink(NamedTuple):
    report: str
    event: str | None


YOUNG_DAYS = 30
"""A toll that is given within so many days of its earthquake is provisional."""
WHOLE_EVENT = "event"
"""The figure that is held of a likely duplicate."""

Content = list[dict[str, Any]]


class Slot(NamedTuple):
    """One source's figure of an event, a NOAA row or a country."""

    subject: str
    source: str
    figure: str
    country: str | None = None
    area: str = ""


class Hold(NamedTuple):
    """A figure that is stored, but not in use until a curator accepts it."""

    subject: str
    source: str
    figure: str
    country: str | None
    area: str
    doubt: str
    reason: str
    event: str | None
    value: float | None
    in_use: float | None
    content: Content

    @property
    def slot(self) -> Slot:
        return Slot(*self[:5])


class Sighting(NamedTuple):
    """When a toll was entered or last confirmed."""

    subject: str
    source: str
    figure: str
    country: str | None
    area: str
    given_at: datetime

    @property
    def slot(self) -> Slot:
        return Slot(*self[:5])


class VanishedToll(NamedTuple):
    """An event or NOAA row that had a death toll, and has none."""

    subject: str


class Acceptance(NamedTuple):
    """A finding that stays quiet while `basis`, a digest of the figures behind it, holds."""

    subject: str
    finding: str
    basis: str


EventFact = Origin | ExposureFact | LossFact | OtherCauses | Exclusion
NoaaFact = Report | VagueReport | CompletePeriod | ReportLink
Note = Hold | Sighting | VanishedToll | Acceptance
Fact = EventFact | NoaaFact | Note | Gdp | WealthFactor | Growth | RegionMember
F = TypeVar("F", bound=Fact)


EVENT_FACTS: tuple[type[EventFact], ...] = (Origin, ExposureFact, LossFact, OtherCauses, Exclusion)
ORIGIN_FIGURES = Origin._fields[3:-1]


def filled_from(fact: F, earlier: F | None) -> F:
    """The fact, with what it leaves unknown taken from its earlier form: a blank never erases."""
    if earlier is None or None not in fact:
        return fact
    values: Any = (old if new is None else new for new, old in zip(fact, earlier, strict=True))
    return type(fact)(*values)


class Change(NamedTuple):
    """Two states of one key; None where there is no fact."""

    old: Fact | None
    new: Fact | None

    @property
    def fact(self) -> Fact:
        fact = self.old if self.new is None else self.new
        assert fact is not None
        return fact


def merged(origin: Origin, other: Origin) -> Origin:
    """One origin under the ids of both, with its gaps filled from the other."""
    ids = tuple(dict.fromkeys(origin.source_ids + other.source_ids))
    return filled_from(origin, other)._replace(source_ids=ids)


def as_exposure(fact: ExposureFact, country: str | None) -> Exposure:
    return Exposure(country, fact.mmi, fact.people, fact.urban, fact.area)


class Observation(NamedTuple):
    """A recorded loss, with the exposure that it is to be explained by."""

    origin: Origin
    country: str
    exposure: Exposure
    loss: float
    """In deaths or USD. Of a range, it is the lower end."""
    high: float | None = None
    """The upper end of a range, which may be infinite. None for a figure."""
    silent: bool = False
    """Whether all that is known is that NOAA reports no deaths."""
    elsewhere: tuple[Exposure, ...] = ()
    """The exposure of the other countries whose losses are included."""

    @property
    def exposures(self) -> tuple[Exposure, ...]:
        return self.exposure, *self.elsewhere

    @property
    def countries(self) -> list[str]:
        return [self.country, *(part.country for part in self.elsewhere if part.country)]


def is_derived(fact: Fact) -> bool:
    """Whether it follows from NOAA's rows, rather than being loaded as it stands."""
    return isinstance(fact, LossFact) and fact.source in (NOAA, SILENCE)


def is_derived_range(fact: Fact | None) -> bool:
    return isinstance(fact, LossFact) and fact.value is None and is_derived(fact)
