"""One event under a building-based model, with all that had to be assumed."""

from registry.display import listed
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.records import EventRecord
from registry.estimation import casualties
from registry.estimation.casualties import Casualties
from registry.estimation.request import Request


def casualties_by_country(
    model: Model, record: EventRecord, request: Request
) -> tuple[dict[str, Casualties] | None, list[str]]:
    """None if the model covers none of the people."""
    estimate = _analytical if model.kind is ANALYTICAL else _semi_empirical
    return estimate(model, record, request)


def _semi_empirical(
    model: Model, record: EventRecord, request: Request
) -> tuple[dict[str, Casualties] | None, list[str]]:
    hour, notes = _local_hour(record, request)
    share, parts = request.urban_share, record.half_steps or record.exposures
    if share is not None:
        parts = tuple(part._replace(urban=None) for part in parts)
    elif any(part.urban is None for part in parts):
        notes.append("Half of the people are taken as urban; --urban-share gives another share.")
    share = casualties.ASSUMED_URBAN_SHARE if share is None else share
    found = {
        part.country or "": casualties.semi_empirical_casualties(model, part, hour, share)
        for part in parts
    }
    covered = {code: hurt for code, hurt in found.items() if hurt}
    if lacking := [part.country for part in parts if part.exposed and part.country not in covered]:
        missing = f"{model.name} has no building inventory for {listed(lacking)}"
        if not covered:
            return None, [f"{missing}, so it gives no estimate."]
        notes.append(f"{missing}, so its estimate leaves out the people there.")
    return covered, notes


def _local_hour(record: EventRecord, request: Request) -> tuple[float | None, list[str]]:
    for hour in (request.local_hour, record.local_hour):
        if hour is not None:
            return hour, []
    if (hour := casualties.solar_hour(record.time, record.longitude)) is None:
        return None, ["The local time is unknown, so the mean over the day is used (--local-hour)."]
    clock = f"{int(hour):02}:{int(hour % 1 * 60):02}"
    return hour, [f"The local time is taken as the solar time, {clock} (--local-hour)."]


def _analytical(
    model: Model, record: EventRecord, request: Request
) -> tuple[dict[str, Casualties], list[str]]:
    assert record.magnitude is not None
    indoors = 1.0 if request.indoors is None else request.indoors
    found = {
        part.country or "": casualties.analytical_casualties(
            model,
            part._replace(people=tuple(count * indoors for count in part.people)),
            record.magnitude,
            request.buildings,
        )
        for part in record.spectra
    }
    assumed = [f"{model.name} takes everybody as indoors; --indoors gives another share."]
    return found, assumed if request.indoors is None else []
