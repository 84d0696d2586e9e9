"""Who is owed a message. It is written in the transaction of its alert, and sent afterwards."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from psycopg.types.json import Jsonb

from registry.alerts.records import WITHDRAWN, FullAlert
from registry.alerts.targets import Rule, Target
from registry.alerts.wording import Message, alert_message
from registry.atlas.towns import nearest_town
from registry.db.connection import Connection, one
from registry.exposure.by_area import whole_country
from registry.loss.alerts import ALERTS

_USGS_ALARMS = ("orange", "red", "pending")
_HEARD = """
    SELECT a.status, a.alert, a.tsunami, a.usgs_alert, d.muted
    FROM alerts.delivery d JOIN alerts.alert a USING (event, number)
    WHERE d.event = %s AND d.target = %s ORDER BY d.id
"""
_OWE = """
    INSERT INTO alerts.delivery (target, event, number, title, body, muted)
    VALUES (%s, %s, %s, %s, %s, %s)
"""
_REGISTER = """
    INSERT INTO alerts.target VALUES (%s, %s, now())
    ON CONFLICT (name) DO UPDATE SET rules = excluded.rules, seen_at = excluded.seen_at
"""


class Heard(NamedTuple):
    """An alert that a target was told of."""

    status: str
    alert: str
    tsunami: bool
    usgs_alert: str | None
    muted: bool


def register(connection: Connection, targets: Sequence[Target]) -> None:
    for target in targets:
        connection.execute(_REGISTER, [target.name, Jsonb([r._asdict() for r in target.rules])])


def owe_alert(connection: Connection, alert: FullAlert) -> None:
    targets = connection.execute("SELECT name, rules FROM alerts.current_target ORDER BY name")
    for name, rules in targets.fetchall():
        heard = _since_withdrawal(connection, alert.event_id, name)
        if any(is_news(alert, Rule(**rule), heard) for rule in rules):
            told = [earlier.alert for earlier in heard if not earlier.muted]
            message = alert_message(alert, told[-1] if told else None)
            muted = not told if alert.status == WITHDRAWN else _is_old_news(connection, alert)
            connection.execute(_OWE, [name, alert.event_id, alert.number, *message, muted])


def owe_notice(
    connection: Connection, message: Message, only: Collection[str] | None = None
) -> None:
    for (name,) in connection.execute("SELECT name FROM alerts.current_target").fetchall():
        if only is None or name in only:
            connection.execute(_OWE, [name, None, None, *message, False])


def is_news(alert: FullAlert, rule: Rule, heard: Sequence[Heard]) -> bool:
    if alert.status == WITHDRAWN:
        return bool(heard)

    def reaches(colour: str) -> bool:
        return ALERTS.index(colour) >= ALERTS.index(rule.level)

    def concerns(countries: Collection[str | None]) -> bool:
        return not rule.countries or any(code in countries for code in rule.countries)

    if any(reaches(earlier.alert) for earlier in heard):
        if alert.alert != heard[-1].alert:
            return True
    elif reaches(alert.alert) and concerns(alert.countries):
        return True
    new_tsunami = alert.tsunami and not any(earlier.tsunami for earlier in heard)
    new_alarm = alert.usgs_alert in _USGS_ALARMS and all(
        earlier.usgs_alert != alert.usgs_alert for earlier in heard
    )
    if (rule.tsunami and new_tsunami) or (rule.usgs and new_alarm):
        # An earthquake at sea may shake nobody, and still flood the nearest coast.
        nearest = nearest_town(alert.latitude, alert.longitude).place.country
        return concerns([*alert.countries, nearest, whole_country(nearest)])
    return False


def _since_withdrawal(connection: Connection, event: str, target: str) -> list[Heard]:
    heard: list[Heard] = []
    for row in map(Heard._make, connection.execute(_HEARD, [event, target])):
        heard = [] if row.status == WITHDRAWN else [*heard, row]
    return heard


def _is_old_news(connection: Connection, alert: FullAlert) -> bool:
    """The first run wakes nobody for what is over an hour old. A later change is news again."""
    query = "SELECT %s < first_poll - interval '1 hour' FROM alerts.watch"
    return alert.number == 1 and bool(one(connection, query, alert.time))
