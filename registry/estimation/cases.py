"""From what files say to what is estimated: one case per event or sub-area, countries settled."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from registry.display import people
from registry.errors import Problem
from registry.estimation.request import Request
from registry.formats.pager_products import SOURCE as PAGER
from registry.formats.records import EventRecord, Exposure, SpectralExposure

_Part = TypeVar("_Part", Exposure, SpectralExposure)
_US_NOTE = "US has the curves of Alaska and Hawaii too; California is XF, the West WU, the rest EU."


class Case(NamedTuple):
    record: EventRecord
    """All of its exposures have a country."""
    area: str
    unassigned: tuple[Exposure, ...]
    year: int | None

    def problem(self, cause: str) -> Problem:
        return Problem(self.record.file, f"{self.record.event_id}: {cause}", self.record.row)


def latest_products(records: Iterable[EventRecord], warnings: list[str]) -> list[EventRecord]:
    """Of several products or maps of one event, the latest supersedes the others."""
    records = list(records)
    latest: dict[tuple[str, str], EventRecord] = {}
    for issued, record in sorted(((r.issued, r) for r in records if r.issued), key=lambda p: p[0]):
        earlier = latest.get((record.source, record.event_id))
        if earlier and earlier.issued != issued:
            warnings.append(f"{earlier.file}: passed over, since {record.file} is a later product")
        latest[record.source, record.event_id] = record
    return [r for r in records if not r.issued or r.issued == latest[r.source, r.event_id].issued]


def cases(
    records: Iterable[EventRecord], request: Request, problems: list[Problem]
) -> Iterator[Case]:
    for given in records:
        record = given.with_country(request.country)
        year = request.year or (record.time.year if record.time else None)
        if not record.exposures:
            problems.append(Case(record, "", (), year).problem("it has no exposure"))
        for area in dict.fromkeys(part.area for part in record.exposures):
            case = _case(record, area, year, request)
            if not case.record.exposures and any(part.exposed for part in case.unassigned):
                problems.append(case.problem("no country is named for it; give --country"))
            else:
                yield case


def _case(record: EventRecord, area: str, year: int | None, request: Request) -> Case:
    parts = [part for part in record.exposures if part.area == area]
    notes, named = list(record.notes), {part.country for part in parts} - {None}
    home = None if named else record.country
    unassigned = () if home else tuple(part for part in parts if part.country is None)
    stray = sum(part.exposed for part in parts if part.country is None)
    if stray and home and record.source != PAGER:  # a product's reader has said so already
        notes.append(f"The exposure names no country, so it counts in the epicentre's, {home}.")
    if stray and not home:
        notes.append(f"{people(stray)} people at intensity 5 or more are in no country; left out.")
    used = {*named, record.country}
    if request.country and request.country not in used and request.country != "US":
        notes.append(f"--country {request.country} is not used, since the file names its own.")
    if "US" in named and record.latitude is None:
        notes.append(_US_NOTE)
    settled = record._replace(
        exposures=_placed(parts, home),
        half_steps=_placed(record.half_steps, home),
        spectra=_placed(record.spectra, home),
        notes=tuple(notes),
    )
    return Case(settled, area, unassigned, year)


def _placed(parts: Sequence[_Part], home: str | None) -> tuple[_Part, ...]:
    """Parts with no country count in `home`; without one they are left out."""
    return tuple(p if p.country else p._replace(country=home) for p in parts if p.country or home)
