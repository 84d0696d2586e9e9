"""The version that method `anchored` starts from."""

from dataclasses import replace
from typing import NamedTuple

from registry.db.connection import Connection
from registry.domain.kinds import Kind
from registry.domain.models import Model
from registry.errors import InputError
from registry.training.fitted_on import FittedOn, anchor_curves
from registry.training.settings import Settings
from registry.versions.reading import find_version, lineage, list_versions


class Anchor(NamedTuple):
    model: Model
    fitted_on: FittedOn


def default_anchor(connection: Connection, name: str) -> str:
    """The published or imported version that the named one descends from, or is."""
    version = find_version(connection, name)
    ancestors = lineage(list_versions(connection, version.kind), version.model)
    return next(ancestor.model for ancestor in ancestors if ancestor.catalog_revision is None)


def with_anchor_named(connection: Connection, kind: Kind, settings: Settings) -> Settings:
    """The settings with the anchor's number, so that they mean the same whatever is active.

    The default is never a fit of ours: refits would then count the same events again and again.
    """
    if not settings.row.anchored:
        return settings
    anchor = find_version(connection, settings.anchor or default_anchor(connection, kind.name))
    if anchor.kind != kind.name:
        raise InputError(f"the anchor must be a version of {kind.name}, not {anchor.model}")
    return replace(settings, anchor=anchor.model)


def read_anchor(connection: Connection, settings: Settings) -> Anchor | None:
    if settings.anchor is None:
        return None
    model = anchor_curves(connection, settings.anchor)
    return Anchor(model, FittedOn(connection, model))


def warnings_on_anchor(connection: Connection, anchor: Anchor | None) -> list[str]:
    if anchor is None or find_version(connection, anchor.model.name).catalog_revision is None:
        return []
    return [
        f"the anchor {anchor.model.name} was itself fitted on this catalog, so its events count "
        "twice; without --anchor, the fit starts from the published or imported curves"
    ]
