"""Tolls that were entered soon after their earthquake, and that no source has confirmed since."""

from collections.abc import Collection
from datetime import UTC, datetime, timedelta

from registry.catalog import slots
from registry.catalog.draft import Draft
from registry.catalog.report_matching import Matching, match_reports
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import YOUNG_DAYS, Hold, LossFact, Report, Sighting, Slot, VanishedToll
from registry.domain.noaa import NOAA

# A repeat is recorded only when the toll has passed one of these ages, so that it makes no
# revision on every sync. Past the last, a toll is final.
_AGES = [timedelta(days=days) for days in (YOUNG_DAYS, 60, 90, 180, 365)]


def provisional_tolls(catalog: Snapshot, days: int) -> set[LossFact]:
    """The events' losses that were last given within that many days of their earthquake."""
    young = [s.slot for s in catalog.facts(Sighting).values() if is_young(catalog, s.slot, days)]
    event_of_row = match_reports(catalog).events if young else {}
    found = set()
    for slot in young:
        event = event_of_row.get(slot.subject) if slots.is_of_a_row(slot) else slot.subject
        key = event, slot.source, slot.country, slot.area, slot.figure
        if loss := catalog.facts(LossFact).get(key):
            found.add(loss)
    return found


def unsettled_reports(catalog: Snapshot, days: int) -> dict[str, str]:
    """NOAA's rows whose deaths count as unknown: `held`, `vanished` or `provisional`.

    A row that goes on with an earlier figure while a later one is held is not among them.
    """
    rows, found = catalog.facts(Report), {}
    for (name,) in rows.keys() & catalog.facts(VanishedToll).keys():
        found[name] = "vanished"
    for sighting in catalog.facts(Sighting).values():
        if _is_of_a_rows_deaths(sighting.slot) and is_young(catalog, sighting.slot, days):
            found[sighting.subject] = "provisional"
    for hold in catalog.facts(Hold).values():
        if _is_of_a_rows_deaths(hold.slot) and not rows[hold.subject,].tells_of_deaths:
            found[hold.subject] = "held"
    return found


def is_young(catalog: Snapshot, slot: Slot, days: int) -> bool:
    sighting = catalog.facts(Sighting).get(slot)
    if sighting is None or days <= 0:
        return False
    return sighting.given_at - _struck_at(catalog, slot) < timedelta(days=days)


def note_sightings(draft: Draft, stated: Collection[Slot], matching: Matching) -> None:
    """Record that the stated tolls are given now. A held figure confirms nothing."""
    catalog, before, now = draft.result(), Draft(draft.base), datetime.now(UTC)
    for given in stated:
        if given.figure not in slots.TOLLS or not slots.has_subject(catalog, given):
            continue
        age = now - _struck_at(catalog, given)
        if age >= _AGES[-1] and not catalog.facts(Sighting):
            continue
        is_held = given in catalog.facts(Hold)
        slot = given if is_held else _repeated(before, draft, catalog, given, matching)
        if slot is None:
            continue
        earlier = catalog.facts(Sighting).get(slot)
        is_new = slots.content_of(draft, slot) != slots.content_of(before, slot)
        if earlier is None:
            if age < _AGES[-1] and (is_new or is_held):
                draft.put(Sighting(*slot, now))
        elif not is_held:
            earlier_age = age - (now - earlier.given_at)
            if age >= _AGES[-1]:
                draft.drop(earlier)
            elif is_new or any(earlier_age < limit <= age for limit in _AGES):
                draft.put(Sighting(*slot, now))


def _repeated(
    before: Draft, draft: Draft, catalog: Snapshot, slot: Slot, matching: Matching
) -> Slot | None:
    """The toll that was given. A curator who repeats another source's stores none of their own."""
    if slots.content_of(draft, slot):
        return slot
    if slots.is_of_a_row(slot) or slots.loss_in(before, slot):
        return None
    event = catalog.events[slot.subject]
    key = slot.country or event.origin.country, slot.area, slot.figure
    loss = event.losses.get(key) or event.ranges.get(key)
    if loss is None or loss.source != NOAA:
        return loss and Slot(loss.event, loss.source, loss.measure, loss.country, loss.area)
    row = next(row for row, name in matching.events.items() if name == slot.subject)
    noaas = Slot(row, NOAA, slot.figure)
    return None if noaas in catalog.facts(Hold) else noaas


def _is_of_a_rows_deaths(slot: Slot) -> bool:
    return slot.source == NOAA and slot.figure == slots.DEATHS


def _struck_at(catalog: Snapshot, slot: Slot) -> datetime:
    if slots.is_of_a_row(slot):
        return catalog.facts(Report)[slot.subject,].time
    return catalog.origins[slot.subject].time
