"""Outlook versions that come from files, the bundled one included, and are written to files."""

from dataclasses import asdict, replace
from pathlib import Path

from registry.data import FOLDER
from registry.db.connection import Connection
from registry.domain.kinds import FATALITY, OUTLOOK
from registry.domain.models import Version
from registry.errors import InputError
from registry.formats.files import InputFile, write_file
from registry.formats.outlook_file import OutlookFile, read_outlook_file, to_json
from registry.versions.exchange import ImportResult
from registry.versions.outlooks import read_outlook, store_outlook
from registry.versions.reading import active_number, find_version, list_versions

BUNDLED = FOLDER / "outlook.json"


def store_bundled(connection: Connection) -> None:
    """Make the bundled outlook version 1, unless there is one. It is not activated."""
    if not list_versions(connection, OUTLOOK.name):
        file = InputFile.read(BUNDLED, BUNDLED.name)
        _store(connection, file, "The bundled outlook, fitted to the end of 2015", "published")


def import_outlook(connection: Connection, file: InputFile, message: str) -> ImportResult:
    store_bundled(connection)
    return _store(connection, file, message, "import")


def export_outlook(connection: Connection, name: str, path: Path) -> Version:
    if path.suffix.lower() != ".json":
        raise InputError(
            f"{path}: an outlook has no curves for a table; the name must end in .json"
        )
    version = find_version(connection, name)
    outlook = read_outlook(connection, version)
    hashes = {
        name: find_version(connection, basis.fatality_model).content_hash
        for name, basis in outlook.bases.items()
    }
    write_file(path, to_json(OutlookFile(outlook, hashes), asdict(version)))
    return version


def _store(connection: Connection, file: InputFile, message: str, method: str) -> ImportResult:
    given, hashes = read_outlook_file(file)
    curves = list_versions(connection, FATALITY.name)
    bases = {}
    for name, basis in given.bases.items():
        same = [version.version for version in curves if version.content_hash == hashes[name]]
        if not same:
            raise file.error(
                f"its {name} basis was fitted on curves that this registry lacks "
                f"({basis.fatality_model} where it was made); import those first"
            )
        number = basis.fatality_version if basis.fatality_version in same else same[0]
        bases[name] = replace(basis, fatality_version=number)
    outlook = replace(given, bases=bases)
    for version in reversed(list_versions(connection, OUTLOOK.name)):
        if version.content_hash == outlook.content_hash:
            return ImportResult(version.model, False, outlook.content_hash, ())
    has_parent = active_number(connection, OUTLOOK.name)
    version = store_outlook(
        connection,
        outlook,
        {},
        method=method,
        message=message,
        settings={"files": [{"name": file.name, "sha256": file.sha256}]},
        parent=find_version(connection, OUTLOOK.name) if has_parent else None,
    )
    return ImportResult(version.model, True, outlook.content_hash, ())
