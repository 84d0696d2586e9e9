"""Whether a record says anything new of an event that the catalog has."""

from datetime import datetime

from registry.catalog.snapshot import Event
from registry.domain.facts import ORIGIN_FIGURES, EventFact, ExposureFact, LossFact, Origin
from registry.domain.noaa import SILENCE
from registry.domain.proximity import has_clock_time


def is_coarser(given: datetime, known: datetime) -> bool:
    """Whether it is just the day, or the minute, of the known time."""
    if not has_clock_time(given):
        return given.date() == known.date()
    return given == known.replace(second=0, microsecond=0)


def additions(
    origin: Origin, exposures: list[ExposureFact], losses: list[LossFact], known: Event
) -> list[EventFact]:
    """What a curator's rows add to the figures in use.

    Repeating a figure does not claim it, so an export with one cell edited changes one figure.
    """
    found: list[EventFact] = []
    unsaid = (getattr(origin, n) in (None, getattr(known.origin, n)) for n in ORIGIN_FIGURES)
    if not all(unsaid) or not set(origin.source_ids) <= set(known.origin.source_ids):
        found.append(origin)
    home = origin.country or known.origin.country
    for by_area in (False, True):
        level = [exposure for exposure in exposures if bool(exposure.area) == by_area]
        in_use = [known.exposures.get((e.country or home, e.area)) for e in level]
        if not all(map(_repeats, level, in_use)):
            found += level
    for loss in losses:
        key = loss.country or home, loss.area, loss.measure
        recorded = known.losses.get(key) or known.ranges.get(key)
        if recorded is None or recorded.amount != loss.amount or recorded.source == SILENCE:
            found.append(loss)
    return found


def _repeats(exposure: ExposureFact, in_use: ExposureFact | None) -> bool:
    if in_use is None or (exposure.mmi, exposure.people) != (in_use.mmi, in_use.people):
        return False
    return exposure.urban in (None, in_use.urban)
