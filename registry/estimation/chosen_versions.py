"""Which versions an estimate uses."""

from collections.abc import Collection

from registry.db.connection import Connection
from registry.domain.kinds import ANALYTICAL, ECONOMIC, FATALITY, SEMI_EMPIRICAL
from registry.domain.models import Model, Version
from registry.errors import InputError
from registry.estimation.request import Request
from registry.versions.reading import find_version, read_model

_NEEDS = {
    "urban_share": SEMI_EMPIRICAL,
    "local_hour": SEMI_EMPIRICAL,
    "buildings": ANALYTICAL,
    "indoors": ANALYTICAL,
}


def choose_versions(connection: Connection, request: Request) -> list[Version]:
    """Those named, then the active version of each empirical kind that was not named."""
    named = [find_version(connection, name) for name in request.models]
    kinds = {version.kind for version in named}
    for option, kind in _NEEDS.items():
        if getattr(request, option) not in (None, {}) and kind.name not in kinds:
            raise InputError(f"--{option.replace('_', '-')} has no use without --model {kind.name}")
    active = [find_version(connection, k.name) for k in (FATALITY, ECONOMIC) if k.name not in kinds]
    return list({version.model: version for version in (*named, *active)}.values())


def read_models(
    connection: Connection, versions: list[Version], countries: Collection[str]
) -> list[Model]:
    return [read_model(connection, version, countries) for version in versions]
