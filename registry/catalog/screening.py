"""Hold doubtful figures apart. The draft goes back to what it had, and keeps each as a `Hold`.

Every change offers the held figures anew. So one stays held, unchanged, for as long as its doubt
lasts, and goes when its source says something else.
"""

from collections.abc import Collection, Iterator

from registry.catalog import plausibility, slots
from registry.catalog.draft import Draft
from registry.catalog.duplicates import Twins, agencies_of, far_from_country, likely_duplicates
from registry.catalog.noaa_losses import reported_losses
from registry.catalog.report_matching import match_reports
from registry.catalog.snapshot import Event, Snapshot
from registry.catalog.young_tolls import is_young
from registry.domain.countries import countries
from registry.domain.facts import (
    WHOLE_EVENT,
    YOUNG_DAYS,
    Acceptance,
    Content,
    ExposureFact,
    Hold,
    LossFact,
    Note,
    Origin,
    Report,
    Sighting,
    Slot,
    VanishedToll,
    is_derived,
)
from registry.domain.noaa import NOAA
from registry.domain.proximity import degrees_apart, has_clock_time
from registry.formats.curator import SOURCE as CURATOR

IMPLAUSIBLE = "implausible"
VERY_DIFFERENT = "very-different"
VANISHED = "vanished"
DUPLICATE = "likely-duplicate"


def screen(draft: Draft, trusted: Collection[Slot]) -> None:
    """Hold what is doubtful, but for the `trusted` slots, which stay as the draft has them."""
    _follow_subjects(draft)
    stated = slots.stated_slots(draft)
    # On a copy, so that figures which are only offered again do not count as read.
    trial = Draft(draft.result())
    earlier = [hold for hold in draft.facts(Hold).values() if hold.slot not in trusted]
    for hold in earlier:
        trial.drop(hold)
        if hold.slot not in stated and hold.figure != WHOLE_EVENT:
            slots.fill(trial, hold.slot, hold.content)
    offered = (stated | {hold.slot for hold in earlier}).difference(trusted)
    screening = _Screening(Draft(draft.base), trial, trusted)
    for slot in offered:
        if slot.figure == slots.EXPOSURE:
            screening.exposure(slot)
        elif slots.is_gdp(slot):
            screening.gdp(slot)
    screening.duplicates({hold.subject: hold for hold in earlier if hold.figure == WHOLE_EVENT})
    screening.tolls({slot for slot in offered if slot.figure in slots.TOLLS})
    draft.apply(trial.changes())


class _Screening:
    def __init__(self, before: Draft, trial: Draft, trusted: Collection[Slot]) -> None:
        self.before, self.trial, self.trusted = before, trial, trusted
        self.origins = trial.result().origins
        self.series = before.base.gdp

    def exposure(self, slot: Slot) -> None:
        facts = slots.exposures_in(self.trial, slot)
        home = self.origins[slot.subject].country if facts else None
        reason = plausibility.of_exposure(facts, home)
        if reason and facts != slots.exposures_in(self.before, slot):
            self._hold(slot, IMPLAUSIBLE, reason, event=slot.subject)

    def gdp(self, slot: Slot) -> None:
        old, new = slots.gdp_in(self.before, slot), slots.gdp_in(self.trial, slot)
        if new is None or new == old:
            return
        if reason := plausibility.of_gdp(new, self.series.by_year(new.country)):
            in_use = old.usd_per_capita if old else None
            self._hold(slot, IMPLAUSIBLE, reason, value=new.usd_per_capita, in_use=in_use)

    def tolls(self, offered: set[Slot]) -> None:
        """A toll is judged when it changes, first meets an exposure, or may come into use."""
        catalog = self.trial.result()
        event_of_row = match_reports(catalog).events
        paired = set(self._newly_paired(event_of_row)).difference(self.trusted)
        for slot in sorted(offered | paired, key=lambda slot: catalog.ranks[slot.source]):
            old, new = slots.content_of(self.before, slot), slots.content_of(self.trial, slot)
            if old != new or slot in paired:
                name = event_of_row.get(slot.subject) if slots.is_of_a_row(slot) else slot.subject
                self._toll(slot, catalog.events.get(name or ""), old, new)

    def _newly_paired(self, event_of_row: dict[str, str]) -> Iterator[Slot]:
        exposed_before = {key[0] for key in self.before.facts(ExposureFact)}
        exposed = {key[0] for key in self.trial.facts(ExposureFact)} - exposed_before
        withdrawn = self.before.facts(LossFact).keys() - self.trial.facts(LossFact).keys()
        exposed |= {event for event, _, _, _, measure in withdrawn if measure in slots.TOLLS}
        for loss in self.trial.facts(LossFact).values():
            if loss.event in exposed and loss.measure in slots.TOLLS and not is_derived(loss):
                yield Slot(loss.event, loss.source, loss.measure, loss.country, loss.area)
        matched_before = match_reports(self.before.base).events if event_of_row else {}
        for row, event in event_of_row.items():
            if event in exposed or matched_before.get(row) != event:
                yield from (Slot(row, NOAA, toll) for toll in slots.TOLLS)

    def _toll(self, slot: Slot, event: Event | None, old: Content, new: Content) -> None:
        toll = plausibility.Toll(slot.figure, event, slot.country, slot.area, self.series)
        was, given = _loss(self.before, slot), _loss(self.trial, slot)
        known = was.value if was else None
        value = given.value if given else None
        doubt, reason = IMPLAUSIBLE, None
        if given:
            low, high = given.ends
            is_outranked = event and self._is_outranked(slot, event.origin)
            reason = toll.excess(low) if is_outranked else toll.implausibility(low, high)
        if not reason and slot.source != CURATOR and slots.has_subject(self.trial.base, slot):
            if (old and not new) or (known is not None and value is None):
                what = "figures" if known is None else toll.show(known)
                doubt, reason = VANISHED, f"the source no longer gives its {what}"
            elif known is not None and value is not None and not self._was_young(slot):
                doubt, reason = VERY_DIFFERENT, toll.great_change(known, value)
        if reason:
            name = event.origin.event if event else None
            stays = old != new
            self._hold(
                slot, doubt, reason, event=name, value=value, in_use=known if stays else None
            )
            if not stays:
                slots.fill(self.trial, slot, [])

    def _is_outranked(self, slot: Slot, origin: Origin) -> bool:
        ranks = self.trial.base.ranks
        toll = slot.figure, slot.country or origin.country, slot.area
        return any(
            (loss.measure, loss.country or origin.country, loss.area) == toll
            and ranks[loss.source] < ranks[slot.source]
            for loss in self.trial.facts_of(origin.event, LossFact).values()
        )

    def _was_young(self, slot: Slot) -> bool:
        return is_young(self.before.base, slot, YOUNG_DAYS)

    def duplicates(self, held: dict[str, Hold]) -> None:
        """Of two that have just come to look alike, the newcomer is held."""
        old = self.before.base.origins
        moved = {
            name for name, origin in self.origins.items() if _place(origin) != _place(old.get(name))
        }
        if not held and not moved:
            return
        catalog = self.trial.result()
        agencies = agencies_of(catalog)
        pairs = list(likely_duplicates(catalog))
        known = {_names(twins) for twins in likely_duplicates(self.before.base)} if pairs else set()
        for twins in pairs:
            names = _names(twins)
            suspects = names.intersection(held)
            if not suspects and names not in known:
                suspects = (names - old.keys()) or (names & moved)
            if any(Slot(name, "", WHOLE_EVENT) in self.trusted for name in suspects):
                continue
            if len(suspects) == 2 and names.isdisjoint(held):
                first, second = (agencies[name] for name in names)
                suspects = _suspect_of_two(twins, catalog, one_list=bool(first & second))
            for name in suspects:
                is_latecomer = not (names - {name}).isdisjoint(old)
                content = [{"came_later": is_latecomer}]
                hold = Hold(
                    *Slot(name, "", WHOLE_EVENT),
                    doubt=DUPLICATE,
                    reason=f"a likely duplicate: {twins.detail(name)}",
                    event=name,
                    value=None,
                    in_use=None,
                    content=held[name].content if name in held else content,
                )
                self.trial.put(hold)

    def _hold(
        self,
        slot: Slot,
        doubt: str,
        reason: str,
        *,
        event: str | None = None,
        value: float | None = None,
        in_use: float | None = None,
    ) -> None:
        content = slots.content_of(self.trial, slot)
        self.trial.put(Hold(*slot, doubt, reason, event, value, in_use, content))
        slots.fill(self.trial, slot, slots.content_of(self.before, slot))


def _loss(draft: Draft, slot: Slot) -> LossFact | None:
    if not slots.is_of_a_row(slot):
        return slots.loss_in(draft, slot)
    row = draft.facts(Report).get((slot.subject,))
    losses = reported_losses(row, slot.subject) if row else ()
    return next((loss for loss in losses if loss.measure == slot.figure), None)


def _place(origin: Origin | None) -> object:
    return origin and (origin.time, origin.latitude, origin.longitude)


def _names(twins: Twins) -> frozenset[str]:
    return frozenset((twins.first.event, twins.second.event))


def _suspect_of_two(twins: Twins, catalog: Snapshot, *, one_list: bool) -> frozenset[str]:
    """Of two that arrive together. A published list knows its doublets; a date proves little."""
    first, second = catalog.events[twins.first.event], catalog.events[twins.second.event]
    is_exact = degrees_apart(first.origin, second.origin) is not None and all(
        has_clock_time(event.origin.time) for event in (first, second)
    )
    if one_list or not (is_exact or _figures(first) == _figures(second)):
        return frozenset()
    is_first_astray = far_from_country(first.origin) and not far_from_country(second.origin)
    return frozenset([(first if is_first_astray else second).origin.event])


def _figures(event: Event) -> object:
    people = {place: fact.people for place, fact in event.exposures.items()}
    return people, {key: loss.value for key, loss in event.losses.items()}


def _follow_subjects(draft: Draft) -> None:
    """Notes on an event go with it when it is merged into another, or leaves the catalog."""
    catalog = draft.result()
    notes: list[Note] = [
        *catalog.facts(Hold).values(),
        *catalog.facts(Sighting).values(),
        *catalog.facts(Acceptance).values(),
        *catalog.facts(VanishedToll).values(),
    ]
    for note in notes:
        name = note.subject
        if name in catalog.origins or (name,) in catalog.facts(Report) or name in countries():
            continue
        draft.drop(note)
        heir = catalog.event_ids.get(name)
        if heir and not (isinstance(note, Hold) and note.figure == WHOLE_EVENT):
            draft.put(note._replace(subject=heir))
