"""What USGS publishes for an event: pager.xml in both layouts, or exposures.json and event.json."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element

from registry.domain.countries import find_country, unknown_country
from registry.domain.records import MOST_PEOPLE, EventRecord, Exposure
from registry.errors import FileError
from registry.formats.contents import Contents
from registry.formats.event_columns import NO_DATA_MARKS
from registry.formats.expocat import USGS_UNASSIGNED
from registry.formats.files import InputFile
from registry.formats.markup import Fields, child_fields

SOURCE = "pager"
NO_EVENT_NOTE = "There is no event.json beside the exposures, so the time and place are unknown."
_MOST_WEALTH = 1e18
_WEALTH_PER_PERSON = (1, 1e9)
_TEN_TWICE = (
    "The product counts the people at intensity X under IX too, in its countries' figures; "
    "they are counted once, as in its total."
)
# What USGS and users call the folders of every product; the digits are a version's time.
_ANY_PRODUCT = re.compile(
    r"json|(loss)?pager|products?|downloads?|current|version\.\d+|\d{13}|[a-z]{2}", re.IGNORECASE
)


def read_xml(file: InputFile, root: Element) -> Contents:
    event = child_fields(file, root, "event")
    country = _country(file, event.text("ccode"))
    exposures = [
        _bins(file, _country(file, group.get("countrycode", "")), group.findall("exposure"))
        for group in root.findall("impact/exposures")
    ]
    # Past events' exposure has the same tag, deeper down.
    bins = root.findall("exposure") or root.findall("impact/aggregated_exposures/exposure")
    notes: list[str] = []
    if exposures:
        exposures = _added_up(exposures, _bins(file, None, bins) if bins else None, notes)
    else:
        exposures = [_bins(file, None, bins)]
        if country:
            notes.append(
                f"The product does not split exposure by country; all counts as {country}."
            )
    record = _origin(event, "eventcode", "event_timestamp", "magnitude", "event_description")
    record = replace(
        record,
        country=country,
        issued=event.time("process_timestamp"),
        exposures=_checked(file, exposures),
        notes=tuple(notes),
    )
    return Contents("PAGER XML", [record])


def read_json(
    file: InputFile, document: dict[str, Any], event: tuple[InputFile, dict[str, Any]] | None
) -> Contents:
    """`event` is the product's event.json. Without it there is no time, and no id but a name."""
    listed, total = _lists(file, document, "population_exposure", MOST_PEOPLE)
    notes: list[str] = []
    exposures = _added_up(listed, total, notes)
    if document.get("economic_exposure") is not None:
        try:
            exposures = _with_wealth(file, document, exposures, ten_twice=exposures != listed)
        except FileError as error:
            cause = error.problems[0].cause
            notes.append(f"The product's economic exposure is not used, since {cause}.")
    if event is None:
        notes.insert(0, NO_EVENT_NOTE)
        record = EventRecord(event_id=_name(file), source=SOURCE, file=file.name)
    else:
        origin = Fields(event[0], "event", event[1].get("event"))
        issued = Fields(event[0], "pager", event[1].get("pager", {})).time("processing_time")
        record = replace(_origin(origin, "eventid", "time", "mag", "location"), issued=issued)
    record = replace(record, exposures=_checked(file, exposures), notes=tuple(notes))
    return Contents("PAGER JSON", [record])


def with_origin(exposures: Contents, xml: Contents) -> Contents:
    """Exposures that lack their event.json, as those of the earthquake in the same pager.xml."""
    ((record,), (origin,)) = exposures.events, xml.events
    notes = tuple(note for note in record.notes if note != NO_EVENT_NOTE)
    record = replace(origin, file=record.file, exposures=record.exposures, notes=notes)
    return Contents(exposures.format, [record])


def _added_up(
    countries: list[Exposure], total: Exposure | None, notes: list[str]
) -> list[Exposure]:
    """The countries' people, each counted once. A note tells where they differ from the total."""
    if total is None:
        if any(0 < _at(part, 10) <= _at(part, 9) for part in countries):
            notes.append("The product has no total to show whether IX includes the people at X.")
        return countries
    if _counts_ten_twice(countries, total):
        countries = list(map(_without_ten_at_nine, countries))
        notes.append(_TEN_TWICE)
    exposed = sum(part.exposed for part in countries)
    if abs(exposed - total.exposed) > len(countries) + total.exposed / 100:
        notes.append(
            f"The product's countries have {exposed:,.0f} people at intensity V or more, but its "
            f"total is {total.exposed:,.0f}; the countries' figures are used."
        )
    return countries


def _counts_ten_twice(countries: Sequence[Exposure], total: Exposure) -> bool:
    """PAGER's `getLosses` adds X into each country's IX, though not into the total's."""
    excess = sum(_at(part, 9) for part in countries) - _at(total, 9)
    added = sum(_at(part, 9) - _at(_without_ten_at_nine(part), 9) for part in countries)
    return abs(excess - added) < added / 2


def _without_ten_at_nine(part: Exposure) -> Exposure:
    # PAGER estimates no losses for people in no country, so it leaves their figures alone.
    if part.country is None or _at(part, 10) > _at(part, 9):
        return part
    steps = zip(part.mmi, part.people, strict=True)
    return part._replace(people=tuple(n - _at(part, 10) if step == 9 else n for step, n in steps))


def _at(exposure: Exposure, step: float) -> float:
    return exposure.people[exposure.mmi.index(step)] if step in exposure.mmi else 0


def _with_wealth(
    file: InputFile, document: dict[str, Any], exposures: list[Exposure], *, ten_twice: bool
) -> list[Exposure]:
    """`ten_twice` is what the people showed, for an economic part that has no total."""
    dollars, total = _lists(file, document, "economic_exposure", _MOST_WEALTH)
    if _counts_ten_twice(dollars, total) if total else ten_twice:
        dollars = list(map(_without_ten_at_nine, dollars))
    wealth = {part.country: sum(part.people) for part in dollars}
    least, most = _WEALTH_PER_PERSON
    valued = []
    for part in exposures:
        if part.country in wealth and any(part.people):
            each = wealth[part.country] / sum(part.people)
            if part.country and not least <= each <= most:
                raise file.error(f"it gives {part.country} a wealth of ${each:,.0f} a person")
            part = part._replace(wealth_per_person=each)
        valued.append(part)
    return valued


def _name(file: InputFile) -> str:
    """What the file's name adds to `exposures`, or else the nearest folder with a telling name."""
    path = file.path.resolve() if file.path else PurePath(file.name)
    own = re.match(r"(.+?)[-_ .]*exposures", path.name)
    folders = (folder.name.removesuffix(".zip") for folder in path.parents)
    telling = (name for name in folders if name and not _ANY_PRODUCT.fullmatch(name))
    return own[1] if own else next(telling, file.name)


def _origin(event: Fields, event_id: str, time: str, magnitude: str, name: str) -> EventRecord:
    event.required_text(time)
    return EventRecord(
        event_id=event.required_text(event_id),
        source=SOURCE,
        file=event.file.name,
        time=event.time(time),
        latitude=event.required_number("lat", -90, 90),
        longitude=event.required_number("lon", -180, 180),
        depth=event.number("depth", -10, 800),
        magnitude=event.number(magnitude, 0, 10),
        name=event.text(name) or None,
    )


def _country(file: InputFile, code: str) -> str | None:
    if code in ("", *USGS_UNASSIGNED):
        return None
    if (country := find_country(code)) is None:
        raise file.error(unknown_country(code))
    return country


def _bins(file: InputFile, country: str | None, elements: Iterable[Element]) -> Exposure:
    bins = [Fields(file, "<exposure>", element.attrib) for element in elements]
    steps = [
        (b.required_number("dmin", 0, 12) + b.required_number("dmax", 0, 13)) / 2 for b in bins
    ]
    people = [b.required_number("exposure", 0, MOST_PEOPLE) for b in bins]
    return _exposure(file, country, steps, people)


def _lists(
    file: InputFile, document: dict[str, Any], part: str, most: float
) -> tuple[list[Exposure], Exposure | None]:
    """The figures of each country, and their total if it can be read."""
    section = Fields(file, part, document[part]).values

    def numbers(name: str, values: object, high: float) -> list[float]:
        if not isinstance(values, list):
            raise file.error(f"{name} in {part} is not a list")
        return [Fields(file, part, {name: v}).required_number(name, 0, high) for v in values]

    steps = numbers("mmi", section.get("mmi"), 12)
    groups = section.get("country_exposures") or [{"exposure": section.get("aggregated_exposure")}]
    if not isinstance(groups, list):
        raise file.error(f"country_exposures in {part} is not a list")
    countries = [
        _exposure(
            file,
            _country(file, group.text("country_code")),
            steps,
            numbers("exposure", group.values.get("exposure"), most),
        )
        for group in (Fields(file, f"a country's exposure in {part}", group) for group in groups)
    ]
    try:
        total = numbers("aggregated_exposure", section.get("aggregated_exposure"), most)
        return countries, _exposure(file, None, steps, total)
    except FileError:
        return countries, None


def _exposure(
    file: InputFile, country: str | None, steps: list[float], people: list[float]
) -> Exposure:
    if not steps or len(steps) != len(people):
        raise file.error("the product does not give one exposure for each intensity")
    if len(set(steps)) < len(steps) or any(not 1 <= s <= 12 or s * 2 % 1 for s in steps):
        raise file.error("the product's intensities are not distinct steps from 1 to 12")
    mmi, counts = zip(*sorted(zip(steps, people, strict=True)), strict=True)
    return Exposure(country, mmi, counts)


def _checked(file: InputFile, exposures: list[Exposure]) -> tuple[Exposure, ...]:
    if len({exposure.country for exposure in exposures}) < len(exposures):
        raise file.error("the product lists a country twice")
    counts = [count for exposure in exposures for count in exposure.people]
    if marks := set(counts) & set(NO_DATA_MARKS):
        raise file.error(f"an exposure of {min(marks):.0f} is a program's mark for no data")
    if sum(counts) > MOST_PEOPLE:
        raise file.error(f"the product's {sum(counts):,.0f} people are more than live on Earth")
    return tuple(exposures)
