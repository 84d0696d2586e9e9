"""Hold losses known only as ranges, and what the public services have told."""

from registry.db.scripts import run_scripts

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_scripts(__file__, revision)


def downgrade() -> None:
    raise NotImplementedError("going back would lose data; restore the backup instead")
