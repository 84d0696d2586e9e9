"""Versions that come from files, the bundled ones included, and versions written to files."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from registry.data import FOLDER
from registry.db.connection import Connection
from registry.display import counted
from registry.domain.building_tables import BuildingTables
from registry.domain.countries import countries, stand_ins
from registry.domain.kinds import ANALYTICAL, ECONOMIC, FATALITY, SEMI_EMPIRICAL
from registry.domain.models import (
    UNCALIBRATED,
    CountryCurve,
    FittedEvent,
    Model,
    Parameters,
    Version,
)
from registry.fitting.sample import WORLD
from registry.formats.files import InputFile
from registry.formats.model_files import ModelFiles, write_model
from registry.formats.options import ReadOptions
from registry.versions.activations import record
from registry.versions.reading import (
    active_number,
    find_version,
    fitted_events,
    list_versions,
    read_model,
)
from registry.versions.writing import store

_PUBLISHED = {
    FATALITY: ("fatality.csv", "USGS PAGER's published fatality parameters"),
    ECONOMIC: ("economic.csv", "USGS PAGER's published economic parameters"),
    SEMI_EMPIRICAL: ("semi-empirical/*.csv", "USGS PAGER's published building tables"),
}


@dataclass(frozen=True)
class ImportResult:
    model: str
    created: bool
    """False if a version with the same content was there already."""
    content_hash: str
    inherited: tuple[str, ...]
    """Countries that the files left as they are in the active version."""


def publish(connection: Connection) -> None:
    """Make USGS's parameters version 1 of each kind that has none yet, and activate them."""
    for kind, (pattern, message) in _PUBLISHED.items():
        if not list_versions(connection, kind.name):
            files = [InputFile.read(path, path.name) for path in sorted(FOLDER.glob(pattern))]
            given = ModelFiles(files, ReadOptions(decimal="point"), [])
            result = import_model(connection, given, files, message, [], method="published")
            record(
                connection, find_version(connection, result.model), "activate", "Initial version"
            )


def import_model(
    connection: Connection,
    given: ModelFiles,
    files: Sequence[InputFile],
    message: str,
    warnings: list[str],
    method: str = "import",
) -> ImportResult:
    kind = given.kind
    parent = find_version(connection, kind.name) if active_number(connection, kind.name) else None
    base = read_model(connection, parent) if parent else Model("", kind, {})
    parameters = given.laid_over(base.tables)
    curves = _uncalibrated(base, parameters.tables) | dict(parameters.countries)
    dropped = _back_to_stand_ins(base, parameters)
    curves = {code: entry for code, entry in curves.items() if code not in dropped}
    kept = {code: entry for code, entry in base.own.items() if code not in dropped}
    model = Model("", kind, kept, parameters.tables).with_curves("", curves)
    for version in reversed(list_versions(connection, kind.name)):
        if version.content_hash == model.content_hash:
            return ImportResult(version.model, False, model.content_hash, ())

    warnings += [
        f"the files hold a whole model without {code}, so the curve of {stand_ins()[code]} stands "
        f"in for the one that {code} has in {base.name}"
        for code in sorted(dropped)
    ]
    warnings += [
        f"{code} has no building inventory, so all the tables of {stand_ins()[code]} stand in for "
        "it, and its own rows are not used"
        for code in sorted(_changed_countries(base.tables, model.tables))
        if model.tables.serving(code) != code
    ]
    inherited = tuple(sorted(model.own.keys() - curves.keys()))
    if inherited:
        others = counted(len(inherited), "country", "countries")
        warnings.append(f"the files say nothing new of {others}, which stay as in {base.name}")
    events = {
        FittedEvent(curves[code].curve.name, event)
        for code, listed in parameters.events.items()
        for event in listed
    }
    version = store(
        connection,
        model,
        sorted(events),
        method=method,
        message=message,
        settings={"files": [{"name": file.name, "sha256": file.sha256} for file in files]},
        parent=parent,
        shares_tables=not kind.empirical and model.tables == base.tables,
    )
    return ImportResult(version.model, True, model.content_hash, inherited)


def _uncalibrated(base: Model, tables: BuildingTables) -> dict[str, CountryCurve]:
    """A bias factor belongs to the tables that it was fitted with, and goes when they change."""
    if base.kind.empirical:
        return {}
    own_tables = [code for code in countries() if tables.serving(code) == code]
    if base.kind is ANALYTICAL:
        return dict.fromkeys(own_tables, replace(UNCALIBRATED, source="region", region=WORLD))
    if base.tables.occupancy != tables.occupancy:
        return dict.fromkeys([*own_tables, *base.own], UNCALIBRATED)
    changed = _changed_countries(base.tables, tables)
    affected = (code for code in {*base.own, *changed} if tables.serving(code) in changed)
    return dict.fromkeys(sorted(affected), UNCALIBRATED)


def _changed_countries(old: BuildingTables, new: BuildingTables) -> set[str]:
    return {
        row.country
        for name in ("inventory", "workforce", "damage_rate", "casualty_rate")
        for row in set(getattr(old, name)) ^ set(getattr(new, name))
    }


def _back_to_stand_ins(base: Model, given: Parameters) -> set[str]:
    """A file with all of USGS's countries is a whole model, the same whichever version is active.

    So a country that it lacks inherits no curve, unless it has building tables of its own.
    """
    if not given.countries.keys() >= countries().keys() - stand_ins().keys():
        return set()
    lacking = base.own.keys() - given.countries.keys()
    return {code for code in lacking if given.tables.serving(code) != code}


def export_model(connection: Connection, name: str, path: Path) -> Version:
    version = find_version(connection, name)
    model = read_model(connection, version)
    events = {
        code: list(dict.fromkeys(event.event for event in fitted))
        for code, fitted in fitted_events(connection, model).items()
    }
    norm = version.settings.get("norm") or (
        "l2g" if version.method == "published" else version.method
    )
    parameters = Parameters(model.kind, model.own, events, model.tables)
    write_model(path, parameters, asdict(version), norm.upper())
    return version
