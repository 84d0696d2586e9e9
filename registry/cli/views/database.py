"""What the commands on the database say."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from registry.client.operations import Setup
    from registry.db.upgrade import Upgrade

ROLES_DENIED = "you may not create roles on this server, so only the owner has rights so far"


def setup(result: "Setup") -> Iterator[str]:
    yield f"{'Created the' if result.created else 'Found an up-to-date'} registry at {result.url}"
    yield f"Active: {', '.join(result.active)}."
    yield from administrator_sql(result.administrator_sql)


def upgraded(result: "Upgrade") -> Iterator[str]:
    if result.before is None:
        yield f"Created schema {result.after}. Run `lossreg init` to load the reference figures."
    elif result.before == result.after:
        yield f"The schema ({result.after}) is up to date."
    else:
        yield f"Upgraded the schema from {result.before} to {result.after}."
    yield from administrator_sql(result.administrator_sql)


def administrator_sql(sql: str | None) -> Iterator[str]:
    if sql:
        yield f"\n-- Have an administrator run this in the registry's database:\n{sql.rstrip()}"
