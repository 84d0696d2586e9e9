"""Decide which of the catalog's events each incoming record is about."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta

from registry.catalog.snapshot import Snapshot
from registry.display import listed
from registry.domain.facts import Origin
from registry.domain.proximity import Timeline, degrees_apart, has_clock_time, is_near
from registry.domain.records import EventRecord
from registry.errors import Problem

NEW = "new"
"""In a curator's matches: the record is an earthquake of its own."""

_A_DAY = timedelta(days=1)
_SAME_SIZE = 1.0
_SAME_EPICENTRE_DEGREES = 0.05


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
        if named[record.event_id] is None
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
        elif event and id_ not in matches and _is_another(record, catalog.origins.get(event)):
            cause = (
                f"the id {id_} belongs to an earthquake on another day; use a new id, "
                f"or --match {id_}={event} if this corrects it"
            )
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


def _is_another(record: EventRecord, origin: Origin | None) -> bool:
    if origin is None or record.time is None or abs(record.time - origin.time) <= _A_DAY:
        return False
    # On another day, only the very same epicentre shows that a date is being corrected.
    distance = degrees_apart(record, origin)
    return distance is None or distance > _SAME_EPICENTRE_DEGREES
