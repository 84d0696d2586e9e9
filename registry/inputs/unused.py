"""Options for reading that had no effect on what was read. None is dropped without a word."""

from collections.abc import Sequence

from registry.domain.records import EventRecord
from registry.inputs.reader import InputReader

_FOR_FILES = ("decimal", "encoding", "raster_values")
_FOR_MAPS = ("population", "population_year", "country_grid", "urban_grid", "raster_values")


def unused_options(
    reader: InputReader, events: Sequence[EventRecord], *, maps: bool, files: bool
) -> list[str]:
    """`maps` tells whether shaking was laid on people, and `files` whether any file was read."""
    given, reasons = reader.grids, {}
    if not files:
        reasons |= dict.fromkeys(_FOR_FILES, "no file is read")
    if not files and not given.time:
        reasons["date_order"] = "no date is read"
    if not maps:
        reasons |= dict.fromkeys(_FOR_MAPS, "the input has no map of shaking")
    if not any(event.time == given.utc_time for event in events):
        reasons["time"] = "the input has times of its own" if events else "no event is read"
    if not any(given.event_id in (event.event_id, *event.other_ids) for event in events):
        reasons["event_id"] = "the input has ids of its own" if events else "no event is read"
    values = vars(reader.options) | vars(given)
    if given.population_is_default:
        values |= {"population": None, "population_year": None}
    return [
        f"--{name.replace('_', '-')} is not used, since {reason}"
        for name, reason in reasons.items()
        if values[name] is not None
    ]
