"""Create the schemas catalog, model and api."""

from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None

_SQL = Path(__file__).parents[1] / "sql" / revision


def upgrade() -> None:
    for script in sorted(_SQL.glob("*.sql")):
        op.get_bind().exec_driver_sql(
            script.read_text(encoding="utf-8"), execution_options={"no_parameters": True}
        )


def downgrade() -> None:
    for schema in ("api", "model", "catalog"):
        op.execute(f"DROP SCHEMA {schema} CASCADE")
