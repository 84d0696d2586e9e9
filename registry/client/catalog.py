"""`Registry.catalog`: read the catalog's history, and correct it."""

import builtins
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from registry.catalog import accepting, edits, export, history
from registry.catalog.checks import Finding, FindingFilter, check, is_accepted
from registry.catalog.differences import Difference
from registry.catalog.holding import HeldFigure, held_figures
from registry.catalog.snapshot import Snapshot
from registry.client.context import Context, When, as_date, several
from registry.db.connection import Connection
from registry.domain.countries import country_code
from registry.domain.kinds import ECONOMIC, FATALITY
from registry.estimation.hindcast import hindcast
from registry.estimation.listing import EventFilter, ListedEvent, list_events
from registry.evaluation.staleness import Status, status
from registry.formats.table.sheets import Sheet
from registry.versions.reading import read_model

if TYPE_CHECKING:
    from pandas import DataFrame


class Catalog:
    def __init__(self, context: Context) -> None:
        self._database = context.database
        self._warnings = context.warnings

    def status(self) -> Status:
        """What the catalog holds, and where the active versions are behind it."""
        with self._database.reading() as connection:
            return status(connection)

    def list(
        self,
        *,
        country: str | None = None,
        since: When | None = None,
        until: When | None = None,
        min_deaths: float | None = None,
        name: str | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> builtins.list[ListedEvent]:
        """The events that meet every condition given, newest first. A reader may call it."""
        search = EventFilter(
            country=None if country is None else country_code(country),
            since=as_date(since),
            until=as_date(until, end=True),
            min_deaths=min_deaths,
            name=name,
            limit=limit,
            offset=offset,
        )
        with self._database.reading() as connection:
            return list_events(connection, search)

    def log(self) -> builtins.list[history.Revision]:
        """Every revision, newest first."""
        with self._database.reading() as connection:
            return history.revisions(connection)

    def show(self, event: str) -> builtins.list[history.Figure]:
        """Each figure that the event has or had, with its source."""
        with self._database.reading() as connection:
            return history.event_history(connection, str(event))

    def diff(self, first: int, second: int) -> builtins.list[Difference]:
        with self._database.reading() as connection:
            return history.diff(connection, first, second)

    def check(
        self,
        *,
        checks: str | Sequence[str] | None = None,
        event: str | None = None,
        country: str | None = None,
        since: When | None = None,
        until: When | None = None,
        accepted: bool = False,
    ) -> builtins.list[Finding]:
        """What would mislead a fit. Accepted findings are left out, unless `accepted` is set."""
        with self._database.reading() as connection:
            catalog = Snapshot.at(connection)
            wanted = FindingFilter(
                checks=several(checks),
                subjects=() if event is None else [accepting.subject_named(catalog, str(event))],
                country=None if country is None else country_code(country),
                since=as_date(since),
                until=as_date(until, end=True),
            )
            return [
                finding
                for finding in _findings(connection, catalog)
                if wanted.keeps(finding, catalog)
                and (accepted or not is_accepted(finding, catalog))
            ]

    def held(self) -> builtins.list[HeldFigure]:
        """The figures that are stored but not in use, each with the reason."""
        with self._database.reading() as connection:
            return held_figures(Snapshot.at(connection))

    def accept(
        self,
        *subjects: str,
        checks: str | Sequence[str] | None = None,
        figure: str | None = None,
        message: str = "",
    ) -> edits.Edit:
        """Release the held figures of events, NOAA rows or countries, and quiet their findings."""
        with self._editing() as (connection, warnings):
            return accepting.accept(
                connection,
                [str(subject) for subject in subjects],
                checks=several(checks),
                figure=figure,
                find=partial(_findings, connection),
                message=message,
                warnings=warnings,
            )

    def events(self, revision: int | None = None) -> "DataFrame":
        """The figures in use, as the curator's table."""
        from registry.client.frames import from_sheet

        return from_sheet(self._sheet(revision))

    def export(self, path: Path | str, revision: int | None = None) -> int:
        """Write the curator's table as .csv or .xlsx, and return its number of rows."""
        sheet = self._sheet(revision)
        export.write_sheet(Path(path), sheet)
        return len(sheet.rows) - 1

    def revert(self, revision: int, *, message: str = "") -> edits.Edit:
        """Undo a revision with a new one."""
        with self._editing() as (connection, warnings):
            return edits.revert(connection, revision, message, warnings)

    def exclude(self, event: str, *, message: str) -> edits.Edit:
        """Keep an event out of calibration, for the reason in `message`."""
        with self._editing() as (connection, warnings):
            return edits.exclude(connection, str(event), message, warnings)

    def include(self, event: str, *, message: str = "") -> edits.Edit:
        with self._editing() as (connection, warnings):
            return edits.include(connection, str(event), message, warnings)

    def link(self, row: str, event: str | None, *, message: str = "") -> edits.Edit:
        """Say which event a NOAA row belongs to; None for none."""
        with self._editing() as (connection, warnings):
            return edits.link(connection, row, event, message, warnings)

    @contextmanager
    def _editing(self) -> Iterator[tuple[Connection, builtins.list[str]]]:
        with self._warnings() as warnings, self._database.writing("catalog") as connection:
            yield connection, warnings

    def _sheet(self, revision: int | None) -> Sheet:
        with self._database.reading() as connection:
            return export.as_sheet(Snapshot.at(connection, revision))


def _findings(connection: Connection, catalog: Snapshot) -> list[Finding]:
    active = [read_model(connection, kind.name) for kind in (FATALITY, ECONOMIC)]
    models = {m.kind: (m.name, partial(hindcast, m, gdp=catalog.gdp)) for m in active}
    return check(catalog, Snapshot.at(connection, 1), models)
