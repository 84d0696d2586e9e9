"""Settle what files say: each event or sub-area by itself, with its people in countries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeVar

from registry.display import in_no_country
from registry.domain.countries import countries
from registry.domain.records import EventRecord, Exposure, SpectralExposure
from registry.domain.us_regions import US_PARTS
from registry.errors import Problem
from registry.estimation.request import Request
from registry.formats.curator import SOURCE as CURATOR
from registry.formats.pager_products import SOURCE as PAGER
from registry.inputs.products import PRODUCT_SOURCES, are_two_earthquakes, preferred

_Part = TypeVar("_Part", Exposure, SpectralExposure)
_MOST_GROWTH = 3
_NOTABLE_SHARE = 0.01
US_NOTE = "The curves of US are used. For California give XF, for the West WU, for the East EU."


class SettledEvent(NamedTuple):
    record: EventRecord
    """All of its exposures have a country."""
    area: str
    unassigned: tuple[Exposure, ...]
    year: int | None

    def problem(self, cause: str) -> Problem:
        return Problem(self.record.file, f"{self.record.event_id}: {cause}", self.record.row)


def latest_products(records: Sequence[EventRecord], warnings: list[str]) -> list[EventRecord]:
    """Of several products or maps of one earthquake, the latest and finest serves."""
    groups: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for at, record in enumerate(records):
        if record.source in PRODUCT_SOURCES:
            earthquakes = groups[record.source, record.event_id]
            same = (e for e in earthquakes if not are_two_earthquakes(record, records[e[0]]))
            if earthquake := next(same, None):
                earthquake.append(at)
            else:
                earthquakes.append([at])
    serving = {at: [record] for at, record in enumerate(records)}
    for earthquake in chain.from_iterable(groups.values()):
        products = [serving.pop(at)[0] for at in earthquake]
        chosen = serving[earthquake[0]] = preferred(products)
        warnings += [
            f"{product.file}: passed over for {chosen[0].file}, of the same event"
            for product in products
            if product.file not in {record.file for record in chosen}
        ]
    return [record for at in sorted(serving) for record in serving[at]]


def divided_events(records: Sequence[EventRecord]) -> Iterator[str]:
    """Tables are estimated one by one, so an event that they share is understated by each."""
    first: dict[tuple[str, object], EventRecord] = {}
    for record in records:
        if record.source == CURATOR:
            other = first.setdefault((record.event_id, record.time), record)
            if other.file != record.file and other.countries != record.countries:
                yield (
                    f"{record.file}: {record.event_id} is also in {other.file}, with other "
                    "countries; put its rows in one table for an alert of the whole earthquake"
                )


def settle(
    records: Iterable[EventRecord], request: Request, problems: list[Problem]
) -> Iterator[SettledEvent]:
    for given in records:
        record = given.with_country(request.country)
        year = request.year or (record.time.year if record.time else None)
        if not record.exposures:
            problems.append(SettledEvent(record, "", (), year).problem("it has no exposure"))
        for area in dict.fromkeys(part.area for part in record.exposures):
            event = _settled(record, area, year, request)
            # A coarse raster leaves fractions of a person on the sea, which need no country.
            if not event.record.exposures and sum(part.exposed for part in event.unassigned) >= 1:
                problems.append(event.problem("no country is named for it; give --country"))
            else:
                yield event


def _settled(record: EventRecord, area: str, year: int | None, request: Request) -> SettledEvent:
    parts = [part for part in record.exposures if part.area == area]
    notes, named = list(record.notes), {part.country for part in parts} - {None}
    warnings = list(record.warnings)
    home = None if named else record.country
    unassigned = () if home else tuple(part for part in parts if part.country is None)
    stray = sum(part.exposed for part in parts if part.country is None)
    if stray and home and record.source != PAGER:  # a product's reader has said so already
        notes.append(f"The exposure names no country, so it counts in the epicentre's, {home}.")
    if stray and not home:
        notes.append(in_no_country(stray))
        if stray > max(_NOTABLE_SHARE * sum(part.exposed for part in parts), 1):
            warnings.append(notes[-1])
    notes += [
        f"Far more people are exposed in {part.country} than live there; check the input."
        for part in parts
        if part.country and part.exposed > _MOST_GROWTH * countries()[part.country].population + 1e5
    ]
    used = {*named, record.country}
    used |= {"US"} if used & {*US_PARTS} else set()
    if request.country and request.country not in used:
        notes.append(f"--country {request.country} is not used, since the file names its own.")
    if "US" in named and (record.latitude is None or record.country not in (None, "US")):
        notes.append(US_NOTE)
    settled = replace(
        record,
        exposures=_placed(parts, home),
        half_steps=_placed(record.half_steps, home),
        spectra=_placed(record.spectra, home),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
    return SettledEvent(settled, area, unassigned, year)


def _placed(parts: Sequence[_Part], home: str | None) -> tuple[_Part, ...]:
    """Parts with no country count in `home`; without one they are left out."""
    return tuple(p if p.country else p._replace(country=home) for p in parts if p.country or home)
