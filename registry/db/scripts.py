"""Run the SQL of a migration."""

from pathlib import Path

from alembic import op


def run_scripts(migration: str, revision: str) -> None:
    """Those in `sql/REVISION`, beside the folder of the `migration` file, in order of name."""
    for script in sorted((Path(migration).parents[1] / "sql" / revision).glob("*.sql")):
        op.get_bind().exec_driver_sql(
            script.read_text(encoding="utf-8"), execution_options={"no_parameters": True}
        )
