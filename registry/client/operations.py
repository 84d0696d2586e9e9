"""`Registry.db`: set up, upgrade, back up and restore the database."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from registry.catalog.snapshot import latest_revision
from registry.client.context import Context
from registry.db.connection import URL_VARIABLE, Connection, Database
from registry.errors import RefusedError
from registry.versions.activations import record
from registry.versions.reading import find_version, list_versions

if TYPE_CHECKING:
    from registry.db.backup import Backup
    from registry.db.upgrade import Upgrade


@dataclass(frozen=True)
class Setup:
    url: str
    schema: str | None
    created: bool
    """False if the registry was there already."""
    active: tuple[str, ...]
    administrator_sql: str | None
    """What to run where we may not create the roles."""


def initialise(database: Database) -> Setup:
    from registry.db.upgrade import upgrade
    from registry.ingest.seeding import load_reference_figures
    from registry.versions.exchange import publish

    created = False

    def seed(connection: Connection) -> None:
        nonlocal created
        connection.execute("SELECT catalog.take_turn(), model.take_turn()")
        created = not latest_revision(connection)
        if created:
            load_reference_figures(connection)
        publish(connection)
        if created:  # an upgrade must not change the colour of anybody's alerts
            _activate_bundled_outlook(connection)

    done = upgrade(database, then=seed)
    with database.reading() as connection:
        active = tuple(version.model for version in list_versions(connection) if version.active)
    return Setup(database.address.url, done.after, created, active, done.administrator_sql)


def _activate_bundled_outlook(connection: Connection) -> None:
    from registry.versions.outlook_exchange import store_bundled

    store_bundled(connection)
    record(connection, find_version(connection, "outlook:1"), "activate", "Initial version")


class Operations:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._database = context.database

    def url(self) -> str:
        """A libpq URL, without the password. The embedded server is started, so that it works."""
        with self._context.warnings() as gathered:
            if self._database.embedded:
                self._database.connect().close()
            if self._database.address.secret:
                gathered.append("the URL leaves out the password; use PGPASSWORD or ~/.pgpass")
        return self._database.address.url

    def stop(self) -> bool:
        """Stop the embedded server, and tell whether it was running."""
        if self._database.embedded is None:
            raise RefusedError(f"{URL_VARIABLE} names a server of your own, which we never stop")
        return self._database.embedded.stop()

    def upgrade(self, *, lock_timeout: float = 30.0) -> "Upgrade":
        """Apply missing migrations, waiting at most so many seconds for each lock."""
        from registry.db.upgrade import upgrade

        return upgrade(self._database, lock_timeout)

    def backup(self, path: Path | str) -> "Backup":
        from registry.db.backup import backup

        return backup(self._database, Path(path))

    def restore(self, path: Path | str) -> "Upgrade":
        """Into a database with no registry, or one that holds only what `init` made."""
        from registry.db.backup import restore

        return restore(self._database, Path(path))
