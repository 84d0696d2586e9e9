"""Tell when a curator's rows put an event in another country, rather than in one more."""

from registry.catalog.draft import Draft
from registry.catalog.snapshot import Event
from registry.domain.facts import ExposureFact, LossFact
from registry.domain.records import EventRecord
from registry.domain.us_regions import US_CODES, US_PARTS
from registry.formats.curator import SOURCE as CURATOR

_AMERICAN = {*US_CODES, *US_PARTS}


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
