"""The methods of `Registry` that watch for earthquakes."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from registry.client.context import Context, InputOptions
from registry.errors import DatabaseError, InputError

if TYPE_CHECKING:
    from registry.alerts.records import Alert

_MOST_CONNECTIONS = 16
_LONGEST_INTERVAL = 600
"""In seconds. After 15 minutes with no poll, the watcher counts as silent."""


class Watching:
    _context: Context

    def watch(
        self,
        *,
        once: bool = False,
        every: float = 60,
        min_magnitude: float = 5,
        notify: Path | str | None = None,
        stop: threading.Event | None = None,
        on_alert: Callable[["Alert"], None] | None = None,
        population: Path | str | None = None,
        population_year: int | None = None,
        country_grid: Path | str | None = None,
    ) -> list["Alert"]:
        """Issue and send alerts until `stop` is set, whatever outages come.

        With `once` it polls once, raises if the feed or the database is down, and gives the alerts
        that it issued. `on_alert` gets each as it is stored, in one of several threads.
        """
        from registry.alerts.drafts import Drafter
        from registry.alerts.targets import read_targets
        from registry.alerts.watcher import Watcher

        if not 0 < every <= _LONGEST_INTERVAL:
            raise InputError(f"--every is above 0 and at most {_LONGEST_INTERVAL}, not {every:g}")
        rasters = InputOptions(
            population=population, population_year=population_year, country_grid=country_grid
        )
        issued: list[Alert] = []

        def warn(text: str) -> None:
            with self._context.warnings() as gathered:
                gathered.append(text)

        def announce(alert: "Alert") -> None:
            if once:
                issued.append(alert)
            if on_alert:
                on_alert(alert)

        targets = read_targets(Path(notify)) if notify else []
        with ExitStack() as held:
            context = self._context
            if not once and context.database.pool is None:
                with suppress(DatabaseError):  # if it is down, the targets must still be told
                    pooled = held.enter_context(context.database.pooled(_MOST_CONNECTIONS))
                    context = replace(context, database=pooled)
            drafter = Drafter.of(context.database, context.reader(rasters, None, None))
            watcher = held.enter_context(
                Watcher(drafter, targets, min_magnitude=min_magnitude, warn=warn, on_alert=announce)
            )
            if once:
                watcher.poll()
                watcher.finish_jobs()
            else:
                watcher.run(every, stop or threading.Event())
        return sorted(issued, key=lambda alert: alert.issued_at)

    def send_test_message(self, notify: Path | str) -> dict[str, bool]:
        """Whether each target of the file took it."""
        from concurrent.futures import ThreadPoolExecutor

        from registry.alerts.targets import read_targets
        from registry.alerts.wording import TEST

        targets = read_targets(Path(notify))
        with ThreadPoolExecutor(len(targets)) as pool:
            sent = pool.map(lambda target: target.send(TEST), targets)
            return dict(zip(map(str, targets), sent, strict=True))
