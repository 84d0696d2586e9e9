"""The table in which each kind of fact is kept, and its key there."""

from typing import Any, NamedTuple

from registry.domain.facts import (
    Exclusion,
    ExposureFact,
    Fact,
    LossFact,
    Origin,
    Report,
    ReportLink,
)
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor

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


def key_of(fact: Fact) -> Key:
    return fact[: TABLES[type(fact)].key_length]
