"""What a reader gives back."""

from collections import Counter
from dataclasses import dataclass, field

from registry.domain.facts import Report
from registry.domain.records import EventRecord
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor


@dataclass
class Contents:
    """All that one table or document holds."""

    format: str
    events: list[EventRecord] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    figures: list[Gdp | WealthFactor | Growth | RegionMember] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    """Rows left out, by reason."""
