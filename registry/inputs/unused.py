"""Options for reading that had no effect on what was read. None is dropped without a word."""

from collections.abc import Sequence

from registry.domain.records import EventRecord
from registry.formats.shakemap import SOURCE as MAP
from registry.inputs.reader import InputReader

_FOR_MAPS = ("population", "population_year", "country_grid", "urban_grid", "raster_values")


def unused_options(
    reader: InputReader,
    events: Sequence[EventRecord],
    *,
    maps: bool,
    files: bool,
    tables: bool = True,
    urban: bool = True,
) -> list[str]:
    """Each flag tells whether the call had some use for a group of options.

    They are whether shaking was laid on people, whether a file was read, whether one was a table,
    and whether it can matter which people are urban.
    """
    given, reasons = reader.grids, dict[str, str]()
    if not (files and tables):
        reasons |= dict.fromkeys(("decimal", "encoding"), "no file is a table")
        if not given.time:
            reasons["date_order"] = "no file is a table"
    elif events and not any(event.time for event in events):
        reasons["date_order"] = "no date is read"
    if not urban:
        reasons["urban_grid"] = "only --model semi-empirical uses it, and --urban-share replaces it"
    # A raster of shaking is the one map that tells no epicentre.
    if not (files and any(e.source == MAP and e.latitude is None for e in events)):
        reasons["raster_values"] = "no file is a raster of shaking"
    if not maps:
        reasons |= dict.fromkeys(_FOR_MAPS, "the input has no map of shaking")
    if not any(event.time == given.utc_time for event in events):
        reasons["time"] = "the input has times of its own" if events else "no event is read"
    if not any(given.event_id in (event.event_id, *event.other_ids) for event in events):
        reasons["event_id"] = "the input names its events itself" if events else "no event is read"
    values = vars(reader.options) | vars(given)
    if given.population_is_default:
        values |= {"population": None, "population_year": None}
    return [
        f"--{name.replace('_', '-')} is not used, since {reason}"
        for name, reason in reasons.items()
        if values[name] is not None
    ]
