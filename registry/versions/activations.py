"""The log of which version was active. Write to it while holding the model's turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from registry.db.connection import Connection
from registry.domain.kinds import kind_named
from registry.domain.models import Version


@dataclass(frozen=True)
class LogEntry:
    model: str
    kind: str
    version: int
    action: str
    activated_at: datetime
    activated_by: str
    message: str
    overridden: list[str]


def history(connection: Connection, kind: str | None = None) -> list[LogEntry]:
    """Newest first."""
    rows = connection.execute(
        "SELECT kind || ':' || version, kind, version, action, activated_at, activated_by, message,"
        " overridden FROM api.activations WHERE kind = coalesce(%s, kind) ORDER BY id DESC",
        [kind and kind_named(kind).name],
    )
    return [LogEntry(*row) for row in rows]


def record(
    connection: Connection,
    version: Version,
    action: str,
    message: str,
    overridden: Sequence[str] = (),
) -> None:
    """Make the version active. `overridden` are the gate's objections to it."""
    connection.execute(
        "INSERT INTO model.activation (kind, version, action, message, overridden) "
        "VALUES (%s, %s, %s, %s, %s)",
        [version.kind, version.version, action, message, list(overridden)],
    )
