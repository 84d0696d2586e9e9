"""The entry point of the Python interface."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, Self

from registry.client.context import Context
from registry.client.estimating import Estimating
from registry.client.loading import Loading
from registry.client.recalibrating import Recalibrating
from registry.client.syncing import Syncing
from registry.client.watching import Watching
from registry.db.connection import Database
from registry.progress import Progress

if TYPE_CHECKING:
    from registry.client.alerts import Alerts
    from registry.client.catalog import Catalog
    from registry.client.models import Models
    from registry.client.operations import Operations, Setup


class Registry(Loading, Syncing, Recalibrating, Estimating, Watching):
    """A registry. No two calls use one connection at once, so it can serve many threads."""

    def __init__(self, context: Context, held: ExitStack | None = None) -> None:
        self._context = context
        self._held = held or ExitStack()

    @classmethod
    def connect(
        cls,
        url: str | None = None,
        *,
        progress: Progress | None = None,
        warn: Callable[[str], None] | None = None,
        pool: int | None = None,
    ) -> Self:
        """To `url`, or else to LOSSREG_DATABASE_URL, or else to the embedded server.

        `progress(work, done, total)` follows long calls. `warn(text)` takes the warnings that
        would otherwise be issued as `RegistryWarning`. `pool` keeps up to so many connections
        open, until the end of a `with` block.
        """
        database, held = Database.find(url), ExitStack()
        if database.embedded is None or pool is not None:
            database.connect().close()
        if pool is not None:
            database = held.enter_context(database.pooled(pool))
        return cls(Context(database, progress, warn), held)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._held.close()

    def __repr__(self) -> str:
        return f"<Registry {self._context.database.address.url}>"

    @cached_property
    def catalog(self) -> "Catalog":
        from registry.client.catalog import Catalog

        return Catalog(self._context)

    @cached_property
    def models(self) -> "Models":
        from registry.client.models import Models

        return Models(self._context)

    @cached_property
    def alerts(self) -> "Alerts":
        from registry.client.alerts import Alerts

        return Alerts(self._context)

    @cached_property
    def db(self) -> "Operations":
        from registry.client.operations import Operations

        return Operations(self._context)

    def init(self) -> "Setup":
        """Create or upgrade the schema, with the reference figures and published parameters."""
        from registry.client.operations import initialise

        return initialise(self._context.database)
