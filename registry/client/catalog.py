"""`Registry.catalog`: read the catalog's history, and correct it."""

import builtins
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from registry.catalog import checks, edits, export, history
from registry.catalog.differences import Difference
from registry.catalog.snapshot import Snapshot
from registry.client.context import Context, When, as_date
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
    ) -> builtins.list[ListedEvent]:
        """The events that meet every condition given, newest first. A reader may call it."""
        search = EventFilter(
            country=None if country is None else country_code(country),
            since=as_date(since),
            until=as_date(until, end=True),
            min_deaths=min_deaths,
            name=name,
            limit=limit,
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

    def check(self) -> builtins.list[checks.Finding]:
        """What would mislead a fit."""
        with self._database.reading() as connection:
            catalog = Snapshot.at(connection)
            active = [read_model(connection, kind.name) for kind in (FATALITY, ECONOMIC)]
            return checks.check(
                catalog, {m.kind: (m.name, partial(hindcast, m, gdp=catalog.gdp)) for m in active}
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
        with self._database.writing("catalog") as connection:
            return edits.revert(connection, revision, message)

    def exclude(self, event: str, *, message: str) -> edits.Edit:
        """Keep an event out of calibration, for the reason in `message`."""
        with self._database.writing("catalog") as connection:
            return edits.exclude(connection, str(event), message)

    def include(self, event: str, *, message: str = "") -> edits.Edit:
        with self._database.writing("catalog") as connection:
            return edits.include(connection, str(event), message)

    def link(self, row: str, event: str | None, *, message: str = "") -> edits.Edit:
        """Say which event a NOAA row belongs to; None for none."""
        with self._database.writing("catalog") as connection:
            return edits.link(connection, row, event, message)

    def _sheet(self, revision: int | None) -> Sheet:
        with self._database.reading() as connection:
            return export.as_sheet(Snapshot.at(connection, revision))
