"""Which versions an estimate uses."""

from collections.abc import Collection

from registry.db.connection import Connection
from registry.domain.kinds import ANALYTICAL, ECONOMIC, FATALITY, OUTLOOK, SEMI_EMPIRICAL, kind_of
from registry.domain.models import Model, Version
from registry.domain.outlook import Outlook
from registry.errors import InputError
from registry.estimation.request import Request
from registry.versions.outlooks import active_outlook, read_outlook
from registry.versions.reading import ADD_OUTLOOK, find_version, read_model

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
    with_curves = [version for version in (*named, *active) if version.kind != OUTLOOK.name]
    return list({version.model: version for version in with_curves}.values())


def choose_outlook(connection: Connection, request: Request, warnings: list[str]) -> Outlook | None:
    """The one that is named, or else the active one, if any is."""
    named = {find_version(connection, n).model for n in request.models if kind_of(n) is OUTLOOK}
    if len(named) > 1:
        raise InputError("--model takes one outlook; `backtest` compares several")
    if named:
        return read_outlook(connection, find_version(connection, named.pop()))
    outlook = active_outlook(connection)
    if outlook is None and request.reported_deaths is not None:
        raise InputError(
            f"--reported-deaths updates the outlook, and none is active; {ADD_OUTLOOK}"
        )
    if outlook is None and request.aftershock:
        warnings.append(f"--aftershock is not used, since no outlook is active; {ADD_OUTLOOK}")
    return outlook


def read_models(
    connection: Connection, versions: list[Version], countries: Collection[str]
) -> list[Model]:
    return [read_model(connection, version, countries) for version in versions]
