"""The catalog's facts as rows. The first fields of each are its key."""

from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from registry.domain.records import Gdp, Growth, RegionMember, WealthFactor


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
    event: str
    source: str
    country: str | None
    area: str
    measure: str
    value: float


class Exclusion(NamedTuple):
    event: str
    reason: str


class Report(NamedTuple):
    """A `LossReport` under the id that we gave it."""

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


class ReportLink(NamedTuple):
    report: str
    event: str | None


EventFact = Origin | ExposureFact | LossFact | Exclusion
Fact = EventFact | Report | ReportLink | Gdp | WealthFactor | Growth | RegionMember
F = TypeVar("F", bound=Fact)
Key = tuple[Any, ...]


class FactTable(NamedTuple):
    name: str
    key_length: int
    counted_as: str


TABLES: dict[type[Fact], FactTable] = {
    Origin: FactTable("origin", 2, "events"),
    ExposureFact: FactTable("exposure", 4, "events"),
    LossFact: FactTable("loss", 5, "events"),
    Exclusion: FactTable("exclusion", 1, "events"),
    Report: FactTable("report", 1, "noaa_rows"),
    ReportLink: FactTable("report_link", 1, "links"),
    Gdp: FactTable("gdp", 3, "gdp"),
    WealthFactor: FactTable("wealth_factor", 1, "wealth_factors"),
    Growth: FactTable("growth", 2, "growth_rates"),
    RegionMember: FactTable("region_member", 3, "region_members"),
}
EVENT_FACTS: tuple[type[EventFact], ...] = (Origin, ExposureFact, LossFact, Exclusion)
ORIGIN_FIGURES = Origin._fields[3:-1]


def key_of(fact: Fact) -> Key:
    return fact[: TABLES[type(fact)].key_length]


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
        return next(state for state in (self.new, self.old) if state is not None)
