"""The figures that can be held, each read and written as a whole whatever its table."""

from collections.abc import Iterator
from typing import Any

from registry.catalog.draft import Draft
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import Content, ExposureFact, Fact, LossFact, Report, Slot
from registry.domain.noaa import NOAA, SILENCE
from registry.domain.reference import Gdp

EXPOSURE = "exposure"
DEATHS, DOLLARS = "shaking_deaths", "direct_loss"
TOLLS = (DEATHS, DOLLARS)
"""The losses that models are fitted on."""

_GDP = "gdp "
# A row's class and total go with its figure, or they would stand in for one that is held.
_OF_A_ROW = {
    DEATHS: (DEATHS, "deaths_class", "total_deaths", "total_deaths_class"),
    DOLLARS: (DOLLARS, "damage_class", "total_loss"),
}
_OF_A_LOSS = ("value", "low", "high", "cited_source", "url")


def stated_slots(draft: Draft) -> set[Slot]:
    """Those of which the draft's sources have spoken, even if only to repeat themselves."""
    slots = {Slot(event, source, EXPOSURE) for event, source, *_ in draft.stated(ExposureFact)}
    slots |= {gdp_slot(*key) for key in draft.stated(Gdp)}
    slots |= {Slot(row, NOAA, toll) for (row,) in draft.stated(Report) for toll in TOLLS}
    slots |= {
        Slot(event, source, measure, country, area)
        for event, source, country, area, measure in draft.stated(LossFact)
        if measure in TOLLS and source not in (NOAA, SILENCE)
    }
    return slots


def gdp_slot(country: str, year: int, source: str) -> Slot:
    return Slot(country, source, f"{_GDP}{year}", country)


def is_gdp(slot: Slot) -> bool:
    return slot.figure.startswith(_GDP)


def is_of_a_row(slot: Slot) -> bool:
    return slot.source == NOAA and slot.figure in TOLLS


def has_subject(catalog: Snapshot, toll: Slot) -> bool:
    if is_of_a_row(toll):
        return (toll.subject,) in catalog.facts(Report)
    return toll.subject in catalog.origins


def gdp_in(draft: Draft, slot: Slot) -> Gdp | None:
    return draft.facts(Gdp).get((slot.subject, _year(slot), slot.source))


def loss_in(draft: Draft, slot: Slot) -> LossFact | None:
    key = slot.subject, slot.source, slot.country, slot.area, slot.figure
    return draft.facts(LossFact).get(key)


def exposures_in(draft: Draft, slot: Slot) -> list[ExposureFact]:
    facts = draft.facts_of(slot.subject, ExposureFact).values()
    own = (fact for fact in facts if fact.source == slot.source)
    return sorted(own, key=lambda fact: (fact.country or "", fact.area))


def content_of(draft: Draft, slot: Slot) -> Content:
    """What the slot holds, as JSON can keep it. It is empty if the source gives nothing."""
    if slot.figure == EXPOSURE:
        return [_fields(fact, ExposureFact._fields[2:]) for fact in exposures_in(draft, slot)]
    if is_gdp(slot):
        fact: Fact | None = gdp_in(draft, slot)
        names: tuple[str, ...] = ("usd_per_capita",)
    elif is_of_a_row(slot):
        fact, names = draft.facts(Report).get((slot.subject,)), _OF_A_ROW[slot.figure]
    else:
        fact, names = loss_in(draft, slot), _OF_A_LOSS
    fields = _fields(fact, names) if fact else {}
    return [fields] if any(value is not None for value in fields.values()) else []


def fill(draft: Draft, slot: Slot, content: Content) -> None:
    """Make the slot hold that content, and nothing else."""
    if is_of_a_row(slot):
        fields: dict[str, Any] = content[0] if content else dict.fromkeys(_OF_A_ROW[slot.figure])
        draft.put(draft.facts(Report)[slot.subject,]._replace(**fields))
        return
    for fact in list(_facts_in(draft, slot)):
        draft.drop(fact)
    for fields in content:
        draft.put(_as_fact(slot, fields))


def _facts_in(draft: Draft, slot: Slot) -> Iterator[Fact]:
    if slot.figure == EXPOSURE:
        yield from exposures_in(draft, slot)
    elif fact := gdp_in(draft, slot) if is_gdp(slot) else loss_in(draft, slot):
        yield fact


def _fields(fact: Fact, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: getattr(fact, name) for name in names}
    return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}


def _as_fact(slot: Slot, fields: dict[str, Any]) -> Fact:
    if slot.figure == EXPOSURE:
        parts: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in fields.items()
        }
        return ExposureFact(slot.subject, slot.source, **parts)
    if is_gdp(slot):
        return Gdp(slot.subject, _year(slot), slot.source, **fields)
    return LossFact(slot.subject, slot.source, slot.country, slot.area, slot.figure, **fields)


def _year(slot: Slot) -> int:
    return int(slot.figure.removeprefix(_GDP))
