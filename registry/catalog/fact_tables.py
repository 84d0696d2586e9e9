"""The table in which each kind of fact is kept, and its key there."""

from typing import Any, NamedTuple

from registry.domain.facts import (
    Acceptance,
    Change,
    CompletePeriod,
    Exclusion,
    ExposureFact,
    Fact,
    Hold,
    LossFact,
    Origin,
    OtherCauses,
    Report,
    ReportLink,
    Sighting,
    VagueReport,
    VanishedToll,
    is_derived_range,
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
    OtherCauses: FactTable("other_causes", 2, "events"),
    Exclusion: FactTable("exclusion", 1, "events"),
    Report: FactTable("report", 1, "noaa_rows"),
    VagueReport: FactTable("vague_report", 1, "noaa_vague_rows"),
    CompletePeriod: FactTable("complete_period", 2, "noaa_complete_periods"),
    ReportLink: FactTable("report_link", 1, "links"),
    Hold: FactTable("hold", 5, "held_figures"),
    Sighting: FactTable("sighting", 5, "young_tolls"),
    VanishedToll: FactTable("vanished_toll", 1, "vanished_tolls"),
    Acceptance: FactTable("acceptance", 3, "accepted_findings"),
    Gdp: FactTable("gdp", 3, "gdp"),
    WealthFactor: FactTable("wealth_factor", 1, "wealth_factors"),
    Growth: FactTable("growth", 2, "growth_rates"),
    RegionMember: FactTable("region_member", 3, "region_members"),
}


def key_of(fact: Fact) -> Key:
    return fact[: TABLES[type(fact)].key_length]


def counted_as(change: Change) -> str:
    """NOAA's ranges reach most events, and would hide the few whose figures change."""
    fact = change.fact
    if is_derived_range(fact) and is_derived_range(change.old or fact):
        return "noaa_ranges"
    return TABLES[type(fact)].counted_as
