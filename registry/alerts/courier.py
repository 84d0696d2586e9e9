"""Send what the outbox owes to one target. Each has a thread, so a dead one delays no other."""

import threading
from collections.abc import Callable

from registry.alerts.targets import Target
from registry.alerts.wording import Message
from registry.db.connection import Connection, Database, one
from registry.errors import RegistryError

_MOST_FAILURES_IN_A_ROUND = 3
# An event's messages keep their order. One that a target refuses holds up no other event's.
_NEXT = """
    SELECT id, title, body FROM (
        SELECT DISTINCT ON (event_id) * FROM api.alert_deliveries
        WHERE target = %s AND status IN ('waiting', 'failing') ORDER BY event_id, id
    ) AS oldest
    WHERE id <> ALL (%s) ORDER BY status = 'failing', id LIMIT 1
"""
_TAKE_TARGET = """
    SELECT pg_try_advisory_xact_lock(hashtext('lossreg target'), hashtext(%s)),
        set_config('idle_in_transaction_session_timeout', '5min', true)
"""


class Courier:
    def __init__(self, database: Database, target: Target, warn: Callable[[str], None]) -> None:
        self._database, self._target, self._warn = database, target, warn
        self._woken, self._is_last_round, self._is_failing = threading.Event(), False, False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def finish(self) -> None:
        """Ask for one more round. `join` waits for it."""
        self._is_last_round = True
        self._woken.set()

    def join(self) -> None:
        self._thread.join()

    def _run(self) -> None:
        is_last = False
        while not is_last:
            self._woken.wait()
            self._woken.clear()
            is_last, failed = self._is_last_round, list[int]()
            try:
                while len(failed) < _MOST_FAILURES_IN_A_ROUND:
                    with self._database.transaction() as connection:
                        if not self._send_next(connection, failed):
                            break
            except RegistryError:
                pass  # the poll reports it, and the message is still owed

    def _send_next(self, connection: Connection, failed: list[int]) -> bool:
        """The lock keeps other watchers off, and a crash before the commit repeats the message."""
        name = self._target.name
        if not one(connection, _TAKE_TARGET, name):
            return False
        if not (row := connection.execute(_NEXT, [name, failed]).fetchone()):
            return False
        id_, *message = row
        sent = self._target.send(Message(*message))
        connection.execute(
            "INSERT INTO alerts.attempt (delivery, sent) VALUES (%s, %s) ON CONFLICT DO NOTHING",
            [id_, sent],
        )
        if not sent:
            failed.append(id_)
            if not self._is_failing:
                self._warn(f"{self._target} did not take a message; it is tried again at each poll")
        self._is_failing = not sent
        return True
