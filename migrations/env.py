"""Run the migrations in one transaction, one upgrade at a time."""

from alembic import context, util
from sqlalchemy import Connection

from registry.db.connection import Database
from registry.db.schema import VERSION_SCHEMA
from registry.db.tables import SCHEMAS, metadata
from registry.db.upgrade import upgrading
from registry.errors import RegistryError


def migrate(connection: Connection) -> None:
    context.configure(
        connection,
        target_metadata=metadata,
        version_table_schema=VERSION_SCHEMA,
        include_schemas=True,
        include_name=lambda name, type_, _: type_ != "schema" or name in SCHEMAS,
        compare_server_default=True,
        autogenerate_plugins=["alembic.autogenerate.*", "~alembic.autogenerate.comments"],
    )
    context.run_migrations()


if context.is_offline_mode():
    raise util.CommandError("offline mode is not supported; the SQL is in migrations/sql")
if given := context.config.attributes.get("connection"):
    migrate(given)
else:
    try:
        with upgrading(Database.find(), warn=util.warn) as opened:
            migrate(opened)
    except RegistryError as error:
        raise util.CommandError(str(error)) from None
