"""What USGS publishes for an event: pager.xml in both layouts, or exposures.json and event.json."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element

from registry.domain.countries import find_country, unknown_country
from registry.domain.records import MOST_PEOPLE, EventRecord, Exposure
from registry.formats.contents import Contents
from registry.formats.expocat import USGS_UNASSIGNED
from registry.formats.files import InputFile
from registry.formats.markup import Fields, child_fields

SOURCE = "pager"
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
    notes: tuple[str, ...] = ()
    if not exposures:
        # Past events' exposure has the same tag, deeper down.
        bins = root.findall("exposure") or root.findall("impact/aggregated_exposures/exposure")
        exposures = [_bins(file, None, bins)]
        if country:
            notes = (f"The product does not split exposure by country; all counts as {country}.",)
    record = _origin(event, "eventcode", "event_timestamp", "magnitude", "event_description")
    record = replace(
        record,
        country=country,
        issued=event.time("process_timestamp"),
        exposures=_distinct(file, exposures),
        notes=notes,
    )
    return Contents("PAGER XML", [record])


def read_json(
    file: InputFile, document: dict[str, Any], event: tuple[InputFile, dict[str, Any]] | None
) -> Contents:
    """`event` is the product's event.json. Without it there is no time, and no id but a name."""
    wealth = {e.country: sum(e.people) for e in _lists(file, document, "economic_exposure", 1e18)}
    exposures = [
        e._replace(wealth_per_person=wealth[e.country] / sum(e.people))
        if e.country in wealth and any(e.people)
        else e
        for e in _lists(file, document, "population_exposure", MOST_PEOPLE)
    ]
    if event is None:
        note = "There is no event.json beside the exposures, so the time and place are unknown."
        record = EventRecord(event_id=_name(file), source=SOURCE, file=file.name, notes=(note,))
    else:
        origin = Fields(event[0], "event", event[1].get("event"))
        issued = Fields(event[0], "pager", event[1].get("pager", {})).time("processing_time")
        record = replace(_origin(origin, "eventid", "time", "mag", "location"), issued=issued)
    return Contents("PAGER JSON", [replace(record, exposures=_distinct(file, exposures))])


def with_origin(exposures: Contents, xml: Contents) -> Contents:
    """Exposures that lack their event.json, as those of the earthquake in the same pager.xml."""
    ((record,), (origin,)) = exposures.events, xml.events
    record = replace(origin, file=record.file, exposures=record.exposures, notes=())
    return Contents(exposures.format, [record])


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


def _lists(file: InputFile, document: dict[str, Any], part: str, most: float) -> list[Exposure]:
    if part not in document:
        return []
    section = Fields(file, part, document[part]).values

    def numbers(name: str, values: object, high: float) -> list[float]:
        if not isinstance(values, list):
            raise file.error(f"{name} in {part} is not a list")
        return [Fields(file, part, {name: v}).required_number(name, 0, high) for v in values]

    steps = numbers("mmi", section.get("mmi"), 12)
    groups = section.get("country_exposures") or [{"exposure": section.get("aggregated_exposure")}]
    if not isinstance(groups, list):
        raise file.error(f"country_exposures in {part} is not a list")
    return [
        _exposure(
            file,
            _country(file, group.text("country_code")),
            steps,
            numbers("exposure", group.values.get("exposure"), most),
        )
        for group in (Fields(file, f"a country's exposure in {part}", group) for group in groups)
    ]


def _exposure(
    file: InputFile, country: str | None, steps: list[float], people: list[float]
) -> Exposure:
    if not steps or len(steps) != len(people):
        raise file.error("the product does not give one exposure for each intensity")
    if len(set(steps)) < len(steps) or any(not 1 <= s <= 12 or s * 2 % 1 for s in steps):
        raise file.error("the product's intensities are not distinct steps from 1 to 12")
    mmi, counts = zip(*sorted(zip(steps, people, strict=True)), strict=True)
    return Exposure(country, mmi, counts)


def _distinct(file: InputFile, exposures: list[Exposure]) -> tuple[Exposure, ...]:
    if len({exposure.country for exposure in exposures}) < len(exposures):
        raise file.error("the product lists a country twice")
    return tuple(exposures)
