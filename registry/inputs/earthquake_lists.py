"""Read complete lists of earthquakes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from registry.domain.records import EventRecord
from registry.errors import FileError, Problem
from registry.formats.files import InputFile
from registry.inputs.reader import InputReader, skipped_rows
from registry.shaking.aftershocks import WINDOW


def read_lists(
    reader: InputReader,
    files: Sequence[InputFile],
    warnings: list[str],
    since: date | None,
    until: date | None,
) -> list[EventRecord]:
    """Each earthquake once, though lists overlap. Possible main shocks before `since` stay."""
    reader = replace(reader, to_estimate=True)
    found: dict[tuple[object, ...], EventRecord] = {}
    for file in files:
        reading = reader.read(file)
        warnings += reading.warnings
        if any(part.reports for part in reading.parts):
            raise file.error("NOAA's table is chosen by harm; give a complete list, as ComCat's is")
        if not (origins := [origin for part in reading.parts for origin in part.epicentres]):
            raise file.error("it is no list of earthquakes with positions and magnitudes")
        cause = "a time is needed, to find the earthquake's toll"
        if untimed := [Problem(file.name, cause, o.row, "time") for o in origins if not o.time]:
            raise FileError(untimed)
        warnings += [text for part in reading.parts for text in skipped_rows(file, part)]
        found |= {_identity(origin): origin for origin in origins}
    first, last = since - WINDOW if since else date.min, until or date.max
    return [one for one in found.values() if one.time and first <= one.time.date() <= last]


def _identity(origin: EventRecord) -> tuple[object, ...]:
    """Two exports may round an origin differently, and one without ids numbers its rows."""
    if origin.event_id != f"row-{origin.row}":
        return (origin.event_id,)
    return origin.time, origin.latitude, origin.longitude
