"""Make one record of what a load's files of one source say of an event.

No file has the last word: they add to one another, a stated rule decides, or the load is refused.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from registry.domain.proximity import is_coarser
from registry.domain.records import EventRecord, Exposure, Loss
from registry.errors import Problem
from registry.inputs.products import PRODUCT_SOURCES, is_repeat, preferred

_T = TypeVar("_T")
_DESCRIPTION = ("latitude", "longitude", "depth", "magnitude", "name", "local_hour", "excluded")


def merge(
    event: str, records: Sequence[EventRecord], warnings: list[str], problems: list[Problem]
) -> EventRecord:
    if records[0].source in PRODUCT_SOURCES:
        merged, *rivals = preferred(records)
        dissent = [rival for rival in rivals if not is_repeat(rival, merged)]
        warnings += [
            f"{record.file}: passed over for {merged.file}, of the same event"
            for record in records
            if record.file != merged.file and not dissent
        ]
    else:
        rows = _Rows(records)
        merged, dissent = rows.merged, rows.dissent
    for record in dissent:
        cause = (
            f"another file of this load has other figures for {event}; "
            "load them one after the other, and the later one holds"
        )
        problems.append(Problem(record.file, cause, record.row))
    ids = (id_ for record in records for id_ in (record.event_id, *record.other_ids))
    return replace(merged, other_ids=tuple(dict.fromkeys(ids)))


class _Rows:
    """Several tables' rows of one event, taken as if they stood in one table."""

    def __init__(self, records: Sequence[EventRecord]) -> None:
        self.records = records
        self.dissent: list[EventRecord] = []
        described = {name: self._field(name) for name in _DESCRIPTION}
        # A position in one table places the others' rows in their part of the United States.
        self.records = [replace(record, **described).with_country(None) for record in records]
        named = {record.named_country for record in self.records}
        times = self._agreed(lambda record: [("time", record.time)], _finer_time)
        self.merged = replace(
            self.records[0],
            time=times[0] if times else None,
            country=self._field("country"),
            exposures=self._agreed(_exposures, _finer_exposure),
            losses=self._agreed(_losses),
            named_country=named.pop() if len(named) == 1 else None,
            may_lack_exposure=any(record.may_lack_exposure for record in records),
            other_causes=tuple(dict.fromkeys(c for record in records for c in record.other_causes)),
        )

    def _field(self, name: str) -> Any:
        values: tuple[Any, ...] = self._agreed(lambda record: [(name, getattr(record, name))])
        return values[0] if values else None

    def _agreed(
        self,
        figures: Callable[[EventRecord], Any],
        finer: Callable[[_T, _T], _T | None] = lambda one, other: None,
    ) -> tuple[_T, ...]:
        """One value for each key of `figures`. `finer` may settle two that differ."""
        found: dict[object, _T] = {}
        for record in self.records:
            for key, value in figures(record):
                if value is None or found.setdefault(key, value) == value:
                    continue
                if settled := finer(found[key], value) or finer(value, found[key]):
                    found[key] = settled
                else:
                    self.dissent.append(record)
        return tuple(found.values())


def _exposures(record: EventRecord) -> Iterator[tuple[object, Exposure]]:
    return (((part.country, part.area), part) for part in record.exposures)


def _losses(record: EventRecord) -> Iterator[tuple[object, Loss]]:
    return (((loss.country, loss.area, loss.measure), loss) for loss in record.losses)


def _finer_time(one: Any, other: Any) -> Any:
    return one if is_coarser(other, one) else None


def _finer_exposure(one: Exposure, other: Exposure) -> Exposure | None:
    """Tables differ in their empty columns, and only some tell who is urban."""

    def by_step(part: Exposure, counts: Sequence[float] | None) -> dict[float, float]:
        return {step: n for step, n in zip(part.mmi, counts or (), strict=False) if n}

    same_people = by_step(one, one.people) == by_step(other, other.people)
    same_urban = one.urban is not None and by_step(one, one.urban) == by_step(other, other.urban)
    return one if same_people and (other.urban is None or same_urban) else None
