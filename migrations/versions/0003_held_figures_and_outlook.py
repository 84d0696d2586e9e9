"""Hold doubtful figures apart, and store the outlook."""

from registry.db.scripts import run_scripts

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    run_scripts(__file__, revision)


def downgrade() -> None:
    raise NotImplementedError("going back would lose data; restore the backup instead")
