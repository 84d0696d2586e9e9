"""`Registry.models`: review, activate and exchange versions. `fatality` names the active one."""

import builtins
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from registry.client.context import Context, Input, TableOptions, inputs, several
from registry.domain.countries import country_code
from registry.domain.models import Version
from registry.errors import InputError
from registry.estimation import vulnerability
from registry.evaluation.comparing import Comparison, compare
from registry.formats.files import write_file
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions
from registry.formats.suffixes import HTML, require_suffix
from registry.inputs.locations import Location
from registry.recalibration import activation
from registry.versions import activations, exchange
from registry.versions.reading import find_version, list_versions, read_model

if TYPE_CHECKING:
    from pandas import DataFrame

    from registry.recalibration.reproducing import Reproduction


@dataclass(frozen=True)
class VersionDetail(Version):
    parameters: list[dict[str, Any]]
    """One row for each country."""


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
            return VersionDetail(
                **vars(found), parameters=read_model(connection, found, only).rows()
            )

    def parameters(self, version: str) -> "DataFrame":
        """A version's parameters, indexed by country."""
        from registry.client.frames import from_rows

        return from_rows(self.show(version).parameters, "country")

    def diff(self, old: str, new: str) -> Comparison:
        """The parameters that differ, and the rates that follow at intensities 7, 8 and 9."""
        with self._database.reading() as connection:
            return compare(read_model(connection, old), read_model(connection, new))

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
            given = ModelFiles(files, ReadOptions(**options), gathered)
            with self._database.writing("model") as connection:
                return exchange.import_model(connection, given, files, message, gathered)

    def export(self, version: str, path: Path | str) -> Version:
        """Write .csv or .json, or PAGER's .xlsx or .xml."""
        with self._database.reading() as connection:
            return exchange.export_model(connection, version, Path(path))

    def report(self, version: str, path: Path | str) -> Version:
        """Write one self-contained HTML page."""
        from registry.reports.model_page import model_page

        require_suffix(path, HTML, "model report")
        with self._database.reading() as connection:
            found = find_version(connection, version)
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
