"""What a reader gives back."""

from collections import Counter
from dataclasses import dataclass, field

from registry.domain.facts import CompletePeriod, Report, VagueReport
from registry.domain.records import EventRecord
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor


@dataclass
class Contents:
    """All that one table or document holds."""

    format: str
    events: list[EventRecord] = field(default_factory=list)
    epicentres: list[EventRecord] = field(default_factory=list)
    """Earthquakes with a position and a magnitude but no exposure, if they are to be estimated."""
    reports: list[Report] = field(default_factory=list)
    figures: list[Gdp | WealthFactor | Growth | RegionMember] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    """Rows left out, by reason."""
    complete: CompletePeriod | None = None
    """The days of which `reports` and `vague_reports` are all that NOAA has."""
    vague_reports: list[VagueReport] = field(default_factory=list)
