"""What a curator's rows change in an event that the catalog has."""

from dataclasses import replace

from registry.catalog.draft import Draft
from registry.catalog.snapshot import Event
from registry.domain.facts import (
    ORIGIN_FIGURES,
    EventFact,
    ExposureFact,
    LossFact,
    Origin,
    filled_from,
)
from registry.domain.noaa import SILENCE
from registry.domain.records import EventRecord
from registry.domain.us_regions import US_CODES, US_PARTS
from registry.formats.curator import SOURCE as CURATOR

_AMERICAN = {*US_CODES, *US_PARTS}


def completed(record: EventRecord, known: Event) -> EventRecord:
    """An empty time is the event's, and so is an empty country if the event has only one."""
    record = replace(record, time=record.time or known.origin.time)
    codes = known.countries | set(filter(None, [known.origin.country]))
    if not record.countries and not record.country and len(codes) == 1:
        (code,) = codes
        return replace(record, losses=tuple(loss._replace(country=code) for loss in record.losses))
    return record


def find_move(record: EventRecord, known: Event) -> tuple[str, str] | None:
    """The country that the rows leave out, and the new one that stands for it.

    That is so where the new one has its exposure, or no figures at all, or where a position has
    changed the part of the United States.
    """
    new, gone = record.countries - known.countries, known.countries - record.countries
    if len(new) != 1:
        return None
    (to,) = new
    given = {
        (part.area, tuple(filter(None, part.people)))
        for part in record.exposures
        if part.country == to
    }
    position = record.latitude, record.longitude
    repositioned = position not in ((None, None), (known.origin.latitude, known.origin.longitude))
    for old in sorted(gone):
        stored = {(area, e.people) for (code, area), e in known.exposures.items() if code == old}
        repeated = given == stored and any(people for _, people in given)
        bare = len(known.countries) == 1 and not record.exposures and not record.losses
        if repeated or bare or (repositioned and {old, to} <= _AMERICAN):
            return old, to
    return None


def curators_figures(draft: Draft, event: str) -> list[ExposureFact | LossFact]:
    facts: list[ExposureFact | LossFact] = [*draft.facts_of(event, ExposureFact).values()]
    facts += draft.facts_of(event, LossFact).values()
    return [fact for fact in facts if fact.source == CURATOR]


def move(draft: Draft, event: str, old: str, to: str) -> None:
    """Other sources' figures follow the epicentre's country, or are outranked."""
    for fact in curators_figures(draft, event):
        if fact.country == old:
            draft.drop(fact)
            draft.put(fact._replace(country=to))


def additions(
    origin: Origin, exposures: list[ExposureFact], losses: list[LossFact], known: Event
) -> list[EventFact]:
    """What a curator's rows add to the figures in use.

    Repeating a figure does not claim it, so an export with one cell edited changes one figure.
    """
    found: list[EventFact] = []
    unsaid = (getattr(origin, n) in (None, getattr(known.origin, n)) for n in ORIGIN_FIGURES)
    if not all(unsaid) or not set(origin.source_ids) <= set(known.origin.source_ids):
        found.append(origin)
    home = origin.country or known.origin.country
    for by_area in (False, True):
        level = [exposure for exposure in exposures if bool(exposure.area) == by_area]
        in_use = [known.exposures.get((e.country or home, e.area)) for e in level]
        if not all(map(_repeats, level, in_use)):
            found += level
    for loss in losses:
        key = loss.country or home, loss.area, loss.measure
        recorded = known.losses.get(key) or known.ranges.get(key)
        if recorded is None or recorded.amount != loss.amount or recorded.source == SILENCE:
            found.append(loss)
        elif filled_from(loss, recorded).citation != recorded.citation:
            found.append(filled_from(loss, recorded)._replace(country=loss.country))
    return found


def _repeats(exposure: ExposureFact, in_use: ExposureFact | None) -> bool:
    if in_use is None or (exposure.mmi, exposure.people) != (in_use.mmi, in_use.people):
        return False
    return exposure.urban in (None, in_use.urban)
