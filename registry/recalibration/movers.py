"""How a version differs from its parent, and the events that moved its curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.domain.models import FittedEvent, Model, Version
from registry.evaluation.comparing import CountryChange
from registry.evaluation.gate import Gate
from registry.evaluation.limits import Breach
from registry.progress import Progress
from registry.versions.reading import find_version, fitted_events, list_versions, read_model

_MOST = 3
_SLIGHT = 0.005
"""In log10 of the rate: about one per cent."""


@dataclass(frozen=True, kw_only=True)
class Review:
    verdict: str
    changes: Sequence[CountryChange]
    breaches: Sequence[Breach]
    moved_by: Mapping[str, tuple[FittedEvent, ...]]
    """By country."""
    names: Mapping[str, str]
    """Of the catalog's events, by id."""


def review(
    connection: Connection,
    name: str,
    progress: Progress | None = None,
    *,
    catalog: Snapshot | None = None,
) -> Review:
    """Set a version of curves against its parent, on the catalog that it was fitted on.

    That `catalog` may be given, if it has been read in this transaction.
    """
    version = find_version(connection, name)
    catalog = catalog or Snapshot.at(connection, version.catalog_revision)
    names = {event: origin.name for event, origin in catalog.origins.items() if origin.name}
    if version.parent is None:
        verdict = f"{version.model} has no parent to be compared with."
        return Review(verdict=verdict, changes=(), breaches=(), moved_by={}, names=names)
    model = read_model(connection, version)
    parent = read_model(connection, f"{version.kind}:{version.parent}")
    gate = Gate(connection, catalog, parent, model, progress=progress)
    changes, fitted = gate.changes.countries, fitted_events(connection, model)
    return Review(
        verdict=f"{version.model} {gate.verdict()}",
        changes=changes,
        breaches=gate.breaches,
        moved_by=events_behind(connection, version, parent, changes, fitted),
        names=names,
    )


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
