"""`Registry.models`: review, activate and exchange versions. `fatality` names the active one."""

import builtins
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from registry.client.context import Context, Input, TableOptions, inputs, several
from registry.domain.countries import country_code
from registry.domain.kinds import OUTLOOK, kind_of
from registry.domain.models import Version
from registry.errors import InputError
from registry.estimation import vulnerability
from registry.evaluation.comparing import Comparison
from registry.formats.files import InputFile, write_file
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions
from registry.formats.outlook_file import is_outlook
from registry.formats.suffixes import HTML, require_suffix
from registry.inputs.locations import Location
from registry.recalibration import activation
from registry.versions import activations, exchange
from registry.versions.outlook_exchange import export_outlook, import_outlook
from registry.versions.outlooks import read_outlook
from registry.versions.reading import find_version, list_versions, read_model

if TYPE_CHECKING:
    from pandas import DataFrame

    from registry.recalibration.reproducing import Reproduction


@dataclass(frozen=True)
class VersionDetail(Version):
    parameters: list[dict[str, Any]]
    """One row for each country, or for each part of an outlook."""


class Models:
    def __init__(self, context: Context) -> None:
        self._context, self._database = context, context.database

    def list(self, kind: str | None = None) -> builtins.list[Version]:
        with self._database.reading() as connection:
            return list_versions(connection, kind)

    def show(self, version: str, countries: str | Sequence[str] = ()) -> VersionDetail:
        """Where a version came from, and its parameters."""
        only = [country_code(country) for country in several(countries)] or None
        with self._database.reading() as connection:
            found = find_version(connection, version)
            if found.kind != OUTLOOK.name:
                rows = read_model(connection, found, only).rows()
            elif only:
                raise InputError("--country is for curves; an outlook is the same everywhere")
            else:
                rows = read_outlook(connection, found).rows()
        return VersionDetail(**vars(found), parameters=rows)

    def parameters(self, version: str) -> "DataFrame":
        """A version's parameters, indexed by country; an outlook's, by part."""
        from registry.client.frames import from_rows

        index = "part" if kind_of(version) is OUTLOOK else "country"
        return from_rows(self.show(version).parameters, index)

    def diff(self, old: str, new: str) -> Comparison:
        """The parameters that differ, and the rates that follow at intensities 7, 8 and 9."""
        with self._database.reading() as connection:
            versions = find_version(connection, old), find_version(connection, new)
            return activation.compare_versions(connection, *versions)

    def history(self, kind: str | None = None) -> builtins.list[activations.LogEntry]:
        """Activations and rollbacks, newest first."""
        with self._database.reading() as connection:
            return activations.history(connection, kind)

    def activate(
        self, version: str, *, force: bool = False, message: str = ""
    ) -> activation.Activation:
        """Raises GateError if the gate objects, unless forced with a message."""
        with self._database.writing("model") as connection:
            return activation.activate(connection, version, message, force, self._context.progress)

    def rollback(self, kind: str, *, message: str = "") -> activation.Activation:
        """Go back to the version that was active before this one was activated."""
        with self._database.writing("model") as connection:
            return activation.rollback(connection, kind, message)

    def reproduce(self, version: str) -> "Reproduction":
        """Fit again from the recorded revision and settings, and compare."""
        from registry.recalibration.reproducing import reproduce

        return reproduce(self._database, version, self._context.progress)

    def import_files(
        self, *sources: Input, message: str = "", **options: Unpack[TableOptions]
    ) -> exchange.ImportResult:
        """Store the files' model as a new version, unless one has the same content."""
        if not sources:
            raise InputError("name at least one file to import")
        with self._context.warnings() as gathered:
            files = [f.read() if isinstance(f, Location) else f for f in inputs(sources, gathered)]
            if options.get("date_order"):
                gathered.append("--date-order is not used, since a model's files hold no dates")
            if any(map(is_outlook, files)):
                return self._import_outlook(files, message)
            given = ModelFiles(files, ReadOptions(**options), gathered)
            with self._database.writing("model") as connection:
                return exchange.import_model(connection, given, files, message, gathered)

    def export(self, version: str, path: Path | str) -> Version:
        """Write .csv or .json, or PAGER's .xlsx or .xml. An outlook is written as .json."""
        with self._database.reading() as connection:
            if kind_of(version) is OUTLOOK:
                return export_outlook(connection, version, Path(path))
            return exchange.export_model(connection, version, Path(path))

    def report(self, version: str, path: Path | str) -> Version:
        """Write one self-contained HTML page."""
        from registry.reports.model_page import model_page
        from registry.reports.outlook_page import outlook_page

        require_suffix(path, HTML, "model report")
        with self._database.reading() as connection:
            found = find_version(connection, version)
        if found.kind == OUTLOOK.name:
            write_file(Path(path), outlook_page(self._database, found.model))
        else:
            write_file(Path(path), model_page(self._database, found.model, self._context.progress))
        return found

    def vulnerability(
        self,
        version: str,
        types: str | Sequence[str] = (),
        *,
        magnitude: float,
        sa03: Sequence[float] = (),
        sa10: Sequence[float] = (),
    ) -> builtins.list[vulnerability.BuildingResponse]:
        """How an analytical version's building types respond to pairs of accelerations, in g."""
        with self._database.reading() as connection:
            model = read_model(connection, version, ())
        return vulnerability.vulnerability(model, several(types), magnitude, sa03, sa10)

    def _import_outlook(self, files: Sequence[InputFile], message: str) -> exchange.ImportResult:
        if len(files) > 1:
            raise InputError("an outlook is one file; import it by itself")
        with self._database.writing("model") as connection:
            return import_outlook(connection, files[0], message)
