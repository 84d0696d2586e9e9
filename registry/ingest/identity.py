"""Decide which of the catalog's events each incoming record is about."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta

from registry.catalog.draft import Draft
from registry.catalog.snapshot import Event, Snapshot
from registry.display import listed
from registry.domain.facts import Origin, merged
from registry.domain.proximity import Timeline, degrees_apart, has_clock_time, is_coarser, is_near
from registry.domain.records import EventRecord
from registry.errors import Problem
from registry.formats import shakemap
from registry.formats.curator import SOURCE as CURATOR
from registry.inputs.products import PRODUCT_SOURCES, are_two_earthquakes

NEW = "new"
"""In a curator's matches: the record is an earthquake of its own."""

_A_DAY = timedelta(days=1)
_SAME_SIZE = 1.0
_SAME_EPICENTRE_DEGREES = 0.05


def identify_all(
    tables: Sequence[Sequence[EventRecord]],
    draft: Draft,
    matches: Mapping[str, str],
    problems: list[Problem],
) -> list[list[str]]:
    """The events of each file's records, among the catalog's and those of the other files."""

    def names_another(at: int) -> bool:
        return any(matches.get(r.event_id, NEW) not in (NEW, r.event_id) for r in tables[at])

    seen, named = Draft(draft.result()), dict[int, list[str]]()
    # --match may name an event that another of the files brings.
    for at in sorted(range(len(tables)), key=names_another):
        named[at] = identify(tables[at], seen.result(), matches, problems)
        if len(named) < len(tables):
            for event, record in zip(named[at], tables[at], strict=True):
                _remember(seen, event, record)
    return [named[at] for at in range(len(tables))]


def _remember(seen: Draft, event: str, record: EventRecord) -> None:
    if record.time is None:
        return
    only = min(record.countries) if len(record.countries) == 1 else None
    origin = Origin(
        event=event,
        source=record.source,
        source_ids=(record.event_id, *record.other_ids),
        time=record.time,
        latitude=record.latitude,
        longitude=record.longitude,
        depth=None,
        magnitude=record.magnitude,
        name=None,
        country=record.country or only,
        local_hour=None,
        issued=None,
    )
    if earlier := seen.facts(Origin).get((event, record.source)):
        finer_is_earlier = is_coarser(origin.time, earlier.time)
        origin = merged(earlier, origin) if finer_is_earlier else merged(origin, earlier)
    seen.put(origin)


def identify(
    records: Sequence[EventRecord],
    catalog: Snapshot,
    matches: Mapping[str, str],
    problems: list[Problem],
) -> list[str]:
    """By the curator's word, by a known id, or else by time and place; never by a guess.

    Records of one file with different ids are different events, however close.
    """
    named = {id_: catalog.event_ids.get(id_) for id_ in (record.event_id for record in records)}
    for id_, target in matches.items():
        if id_ in named:
            named[id_] = named[id_] or (id_ if target == NEW else catalog.event_named(target))
    taken = set(named.values())
    others = Timeline(origin for name, origin in catalog.origins.items() if name not in taken)
    candidates = {
        record.event_id: _candidates(record, others)
        for record in records
        if catalog.origins and named[record.event_id] is None
    }
    claims = Counter([*named.values(), *(name for found in candidates.values() for name in found)])

    events = []
    for record in records:
        id_ = record.event_id
        event, found = named[id_], candidates.get(id_, [])
        cause = None
        if id_ in matches and event not in (matches[id_], catalog.event_ids.get(matches[id_])):
            if matches[id_] != NEW or event != id_:
                cause = f"{id_} is already an id of {event}; revert the revision that joined them"
        elif event and claims[event] > 1:
            cause = f"{id_} and another id in this file are both the catalog's {event}"
        elif event and id_ not in matches and _is_another(record, event, catalog):
            cause = _reused_id(record, catalog.origins[event])
        elif len(found) > 1 or any(claims[name] > 1 for name in found):
            rival = ", as could another event in this file" if len(found) == 1 else ""
            cause = (
                f"{id_} could be the catalog's {listed(found)}{rival}; "
                f"settle it with --match {id_}=EVENT or --match {id_}={NEW}"
            )
        if cause:
            problems.append(Problem(record.file, cause, record.row))
        events.append(event or (found[0] if found else id_))
    return events


def _candidates(record: EventRecord, events: Timeline[Origin]) -> list[str]:
    if record.time is None or not has_clock_time(record.time):
        return []
    return sorted(origin.event for origin in events.around(record.time) if _alike(record, origin))


def _alike(record: EventRecord, origin: Origin) -> bool:
    if (
        record.magnitude
        and origin.magnitude
        and abs(record.magnitude - origin.magnitude) > _SAME_SIZE
    ):
        return False
    if degrees_apart(record, origin) is None:
        return origin.country in {record.country, *record.countries} - {None}
    return is_near(record, origin)


def _is_another(record: EventRecord, event: str, catalog: Snapshot) -> bool:
    # A source is held to its own earlier word, since a curator may have corrected that.
    own = None if record.source == CURATOR else catalog.facts(Origin).get((event, record.source))
    if own and record.source in PRODUCT_SOURCES:
        return are_two_earthquakes(record, own)
    origin = own or catalog.origins[event]
    if record.time is None or abs(record.time - origin.time) <= _A_DAY:
        return False
    return record.source != CURATOR or not _corrects_the_date(record, catalog.events[event])


def _corrects_the_date(record: EventRecord, known: Event) -> bool:
    """Only the very same epicentre shows that, and only if no other people come with it."""
    distance = degrees_apart(record, known.origin)
    if distance is None or distance > _SAME_EPICENTRE_DEGREES:
        return False
    in_use = {tuple(filter(None, part.people)) for part in known.exposures.values()}
    return not in_use or {tuple(filter(None, part.people)) for part in record.exposures} <= in_use


def _reused_id(record: EventRecord, origin: Origin) -> str:
    id_, same_day = record.event_id, record.time and record.time.date() == origin.time.date()
    when = "at another time or place" if same_day else "on another day"
    can_be_named = record.source == shakemap.SOURCE or (not record.row and record.latitude is None)
    remedy = "load it alone with --event-id" if can_be_named else "use a new id"
    return (
        f"the id {id_} belongs to an earthquake {when}, of {origin.time:%Y-%m-%d %H:%M}; "
        f"{remedy}, or --match {id_}={origin.event} if this corrects it"
    )
