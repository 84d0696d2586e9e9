"""What a source says of an earthquake, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple, TypeVar

from registry.domain.towns import Town
from registry.domain.us_regions import US_CODES, US_PARTS, us_region

MOST_PEOPLE = 1e10
MOST_DOLLARS = 1e15

MEASURES = ("shaking_deaths", "total_deaths", "injuries", "direct_loss", "total_loss")
"""Deaths and injuries are counts; losses are in USD of the event's year."""


class Exposure(NamedTuple):
    """People by intensity. With no country they count in the event's, unless it has others."""

    country: str | None
    mmi: tuple[float, ...]
    people: tuple[float, ...]
    urban: tuple[float, ...] | None = None
    """How many of `people` are urban, where the source tells."""
    area: str = ""
    wealth_per_person: float | None = None
    """In USD, where a PAGER product gives its own economic exposure."""

    @property
    def exposed(self) -> float:
        """People at intensity 5 or more."""
        return sum(count for step, count in zip(self.mmi, self.people, strict=True) if step >= 5)


class SpectralExposure(NamedTuple):
    """People by pairs of Sa(0.3) and Sa(1.0), in g."""

    country: str | None
    sa03: tuple[float, ...]
    sa10: tuple[float, ...]
    people: tuple[float, ...]


class Loss(NamedTuple):
    """One of MEASURES, as a figure or else as a range. With no country it is the whole event's."""

    country: str | None
    area: str
    measure: str
    value: float | None
    low: float | None = None
    high: float | None = None
    cited_source: str | None = None
    """Where a curator found the figure."""
    url: str | None = None


_Part = TypeVar("_Part", Exposure, SpectralExposure, Loss)


@dataclass(frozen=True, kw_only=True)
class EventRecord:
    """One earthquake as one source gives it. `country` is the epicentre's."""

    event_id: str
    source: str
    file: str
    row: int | None = None
    time: datetime | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth: float | None = None
    magnitude: float | None = None
    name: str | None = None
    country: str | None = None
    local_hour: float | None = None
    issued: datetime | None = None
    """When a product or map was made; a later one supersedes an earlier."""
    exposures: tuple[Exposure, ...] = ()
    losses: tuple[Loss, ...] = ()
    excluded: str | None = None
    named_country: str | None = None
    """The country of a record's only row, which need not be the epicentre's."""
    may_lack_exposure: bool = False
    """The table has intensity columns, so empty cells mean that the exposure is unknown."""
    half_steps: tuple[Exposure, ...] = ()
    """From a map: the same people at the nearest half step, for the semi-empirical model."""
    spectra: tuple[SpectralExposure, ...] = ()
    notes: tuple[str, ...] = ()
    other_ids: tuple[str, ...] = ()
    """Further ids that the source has for the event."""
    other_causes: tuple[str, ...] = ()
    """What the source blames for losses, beside the shaking."""
    warnings: tuple[str, ...] = ()
    """Those of the notes that say why an estimate may be far off."""
    towns: tuple[Town, ...] | None = None
    """From a map: the most affected."""
    shaking_model: str | None = None
    """The equation that gave the shaking, where it was modelled from the epicentre."""

    def with_notes(self, notes: Sequence[str]) -> "EventRecord":
        return replace(self, notes=(*self.notes, *notes)) if notes else self

    def with_warnings(self, warnings: Sequence[str]) -> "EventRecord":
        return replace(self.with_notes(warnings), warnings=(*self.warnings, *warnings))

    def recoded(self, codes: tuple[str | None, ...], country: str) -> "EventRecord":
        """The record with `country` in place of the given codes."""

        def swap(parts: tuple[_Part, ...]) -> tuple[_Part, ...]:
            return tuple(p._replace(country=country) if p.country in codes else p for p in parts)

        return replace(
            self,
            country=country if self.country in codes else self.country,
            named_country=country if self.named_country in codes else self.named_country,
            exposures=swap(self.exposures),
            losses=swap(self.losses),
            half_steps=swap(self.half_steps),
            spectra=swap(self.spectra),
        )

    @property
    def countries(self) -> set[str]:
        """The countries that the record's rows name."""
        named = [part.country for part in self.exposures] + [loss.country for loss in self.losses]
        return set(filter(None, (*named, self.named_country)))

    def with_country(self, country: str | None) -> "EventRecord":
        """`country` for a record that names none, and US epicentres placed by position."""
        record = self
        if country and not self.country and not self.countries:
            note = f"The file names no country, so {country} is used as given."
            record = replace(self.recoded((None,), country), notes=(*self.notes, note))
        named = record.countries
        epicentre = record.country or min(named & {*US_CODES}, default=None)
        if epicentre not in US_CODES or self.latitude is None or self.longitude is None:
            return record
        part = us_region(self.latitude, self.longitude)
        if part == epicentre or named & {*US_PARTS, *US_CODES} - {epicentre}:
            return record
        note = f"By its position the epicentre is in {part}, which is used in place of {epicentre}."
        return replace(record.recoded((epicentre,), part), notes=(*record.notes, note))


def range_text(low: float, high: float | None) -> str:
    """As the curator's table reads it. A spreadsheet would take 1-10 for a date.

    >>> range_text(200, 500), range_text(1001, None)
    ('200 to 500', '1001 or more')
    """
    return f"{low:.16g} or more" if high is None else f"{low:.16g} to {high:.16g}"
