"""Tell the targets once when the watcher has been blind for 15 minutes, and when it sees again."""

import hashlib
import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from registry.alerts.outbox import owe_notice
from registry.alerts.targets import Target
from registry.alerts.wording import outage_message, recovery_message
from registry.db.connection import Connection, Database
from registry.db.embedded import HOME_VARIABLE, default_home

_TOLERATED = timedelta(minutes=15)
_FEED, _DATABASE = "USGS's feed", "its database"


def note_failed_poll(connection: Connection, now: datetime, cause: str) -> None:
    ((since, told),) = connection.execute(
        "UPDATE alerts.watch SET failing_since = coalesce(failing_since, %s), failure = %s "
        "RETURNING failing_since, failure_told",
        [now, cause],
    )
    if not told and now - since >= _TOLERATED:
        owe_notice(connection, outage_message(_FEED, since))
        connection.execute("UPDATE alerts.watch SET failure_told = true")


def note_good_poll(connection: Connection, now: datetime) -> None:
    ((since, told),) = connection.execute("SELECT failing_since, failure_told FROM alerts.watch")
    if told:
        owe_notice(connection, recovery_message(_FEED, since))
    connection.execute(
        "UPDATE alerts.watch SET first_poll = coalesce(first_poll, %(now)s), "
        "last_poll = greatest(last_poll, %(now)s), failing_since = NULL, failure = NULL, "
        "failure_told = false",
        {"now": now},
    )


class DatabaseOutage:
    """The database cannot hold this, and a run from cron remembers nothing; so a file does."""

    def __init__(self, database: Database, targets: Sequence[Target]) -> None:
        home = Path(os.environ.get(HOME_VARIABLE) or default_home()).expanduser()
        name = hashlib.sha256(database.address.url.encode()).hexdigest()[:12]
        self._file, self._targets = home / f"outage-{name}.json", targets
        self._since: datetime | None = None
        self._told: list[str] = []
        with suppress(OSError, ValueError):
            since, self._told = json.loads(self._file.read_text())
            self._since = datetime.fromisoformat(since)

    def goes_on(self, now: datetime) -> None:
        if not self._targets:
            return
        self._since = self._since or now
        if now - self._since >= _TOLERATED:
            message = outage_message(_DATABASE, self._since)
            untold = [target for target in self._targets if target.name not in self._told]
            with ThreadPoolExecutor(len(self._targets)) as pool:
                sent = pool.map(lambda target: target.send(message), untold)
                self._told += [t.name for t, took in zip(untold, sent, strict=True) if took]
        with suppress(OSError):  # a watcher that keeps running needs no file
            self._file.parent.mkdir(parents=True, exist_ok=True)
            self._file.write_text(json.dumps([self._since.isoformat(), self._told]))

    def ends(self, database: Database) -> None:
        if self._since is None:
            return
        with database.writing("alerts") as connection:
            owe_notice(connection, recovery_message(_DATABASE, self._since), self._told)
        self._since, self._told = None, []
        with suppress(OSError):
            self._file.unlink()
