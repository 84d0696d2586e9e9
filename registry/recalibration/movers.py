"""The events that moved a country's curve from its parent's."""

from collections.abc import Mapping, Sequence

from registry.db.connection import Connection
from registry.domain.models import FittedEvent, Model, Version
from registry.evaluation.comparing import CountryChange
from registry.versions.reading import fitted_events, list_versions

_MOST = 3
_SLIGHT = 0.005
"""In log10 of the rate: about one per cent."""


def events_behind(
    connection: Connection,
    version: Version,
    parent: Model,
    changes: Sequence[CountryChange],
    fitted: Mapping[str, Sequence[FittedEvent]],
) -> dict[str, tuple[FittedEvent, ...]]:
    """For each change, the events of its curve that pull hardest the way that it went.

    If the parent's curve came from the same method, only events that it lacked can have moved it.
    """
    methods = {found.version: found.method for found in list_versions(connection, version.kind)}
    earlier = fitted_events(connection, parent)
    found = {}
    for change in changes:
        code, way = change.country, 1 if change.factor() >= 1 else -1
        same_method = methods[parent.countries[code].fitted_in or 0] == version.method
        known = set(map(_record, earlier[code])) if same_method else set()
        pulling = [
            event
            for event in fitted[code]
            if way * (event.influence or 0) > _SLIGHT and _record(event) not in known
        ]
        pulling.sort(key=lambda event: -abs(event.influence or 0))
        found[code] = tuple(pulling[:_MOST])
    return found


def _record(event: FittedEvent) -> tuple[object, ...]:
    return event.event, event.country, event.area, event.observed, event.low, event.high
